"""Plans and locks count the rows of the table that they were made on. This finds those rows now."""

from contextlib import suppress

import numpy as np

from kfc_app.dashboard.work.value import Basis, HeldPlan, Workspace
from kfc_core.errors import KFCError
from kfc_core.model.arrays import Ints
from kfc_core.model.locks import Setting
from kfc_core.preparing.inputs import SIDE_FILES
from kfc_core.preparing.side_tables import side_files_turned_on
from kfc_core.reading.reader import Table
from kfc_core.study.analysis import Study
from kfc_core.study.carrying import find_rows
from kfc_core.study.plans import Plan
from kfc_core.study.settings import Settings


def basis_of(space: Workspace, settings: Settings) -> Basis:
    id_name, unit = settings.preparing.id, ""
    with suppress(KFCError):  # settings that do not work yet can be pinned too
        dataset = space.study.dataset(settings)
        id_name, unit = dataset.key_column.name if dataset.key_column else None, dataset.unit
    return Basis(space.study.people, settings.reading, id_name, space.digests, unit)


def changed_files(basis: Basis, space: Workspace, *used_by: Settings | None) -> set[str]:
    """The kinds of files that differ from the basis, among those that these settings use."""
    kinds = basis.digests.keys() | space.digests.keys()
    in_use = (one for one in used_by if one)
    unused = {side_file.name for side_file in SIDE_FILES}.difference(
        *(_files_beside(one) for one in in_use)
    )
    return {kind for kind in kinds - unused if basis.digests.get(kind) != space.digests.get(kind)}


def rows_now(basis: Basis, space: Workspace, settings: Settings) -> Ints | None:
    """Where the basis's rows are in the table at hand. None if that is the same table."""
    study = space.study
    is_same_file = basis.people.digest == study.people.digest
    if is_same_file and basis.reading == settings.reading:
        return None
    now = study.own_table(settings)
    # Not the bare digest, or this would be forgotten along with the old table.
    key = study.key(
        f"rows of {basis.people.digest}", basis.reading, basis.id_name, settings.reading
    )
    new_rows = study.memo(
        key,
        lambda: find_rows(table_of(basis, space), now, basis.id_name),
        lambda found: found.nbytes,
    )
    is_unmoved = np.array_equal(new_rows, np.arange(len(now)))
    return None if is_same_file and is_unmoved else new_rows


def table_of(basis: Basis, space: Workspace) -> Table:
    return Study(basis.people, memo=space.study.memo).own_table(Settings(basis.reading))


def plan_now(held: HeldPlan, space: Workspace, settings: Settings) -> Plan:
    """The same plan on the rows at hand. Under other files, nothing about it stays proven."""
    if (new_rows := rows_now(held.basis, space, settings)) is not None:
        return held.plan.carried(new_rows, len(space.study.own_table(settings)))
    if changed_files(held.basis, space, settings, held.plan.settings):
        return held.plan.outdated()
    return held.plan


def locks_now(locks: Setting, new_rows: Ints | None) -> dict[tuple[int, str], int | None]:
    """For each lock, its row's number in the table at hand, or None if the row is gone."""
    if new_rows is None:
        return {lock: lock[0] for lock in locks}
    numbers = dict(enumerate((new_rows + 1).tolist(), start=1))
    return {lock: numbers.get(lock[0]) or None for lock in locks}


def _files_beside(settings: Settings) -> set[str]:
    return {side_file.name for side_file in side_files_turned_on(settings.preparing)}
