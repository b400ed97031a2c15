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
    """A record of the files at hand, for a plan or locks that are made on them now."""
    id_name = settings.preparing.id
    unit = ""
    with suppress(KFCError):  # settings that do not work yet can be pinned too
        dataset = space.study.dataset(settings)
        id_name = dataset.key_column.name if dataset.key_column else None
        unit = dataset.unit
    return Basis(space.study.people, settings.reading, id_name, space.digests, unit)


def changed_files(basis: Basis, space: Workspace, *used_by: Settings | None) -> set[str]:
    """The kinds of files that differ from the basis, but for side files that no settings use."""
    unused = {side_file.name for side_file in SIDE_FILES}
    for settings in used_by:
        if settings:
            unused -= {side_file.name for side_file in side_files_turned_on(settings.preparing)}
    kinds = (basis.digests.keys() | space.digests.keys()) - unused
    return {kind for kind in kinds if basis.digests.get(kind) != space.digests.get(kind)}


def rows_now(basis: Basis, space: Workspace, settings: Settings) -> Ints | None:
    """Where each row of the basis is in the table at hand, or -1. None if it is the same table."""
    study = space.study
    is_same_file = basis.people.digest == study.people.digest
    if is_same_file and basis.reading == settings.reading:
        return None
    table = study.own_table(settings)
    # The key must not hold the bare digest, or it would be forgotten along with the old table.
    key = study.key(
        f"rows of {basis.people.digest}", basis.reading, basis.id_name, settings.reading
    )
    new_rows = study.memo(
        key,
        lambda: find_rows(table_of(basis, space), table, basis.id_name),
        lambda rows: rows.nbytes,
    )
    is_unmoved = np.array_equal(new_rows, np.arange(len(table)))
    return None if is_same_file and is_unmoved else new_rows


def table_of(basis: Basis, space: Workspace) -> Table:
    """The table that a plan or locks were made on, read again if it has left the cache."""
    return Study(basis.people, memo=space.study.memo).own_table(Settings(basis.reading))


def plan_now(held: HeldPlan, space: Workspace, settings: Settings) -> Plan:
    """The same plan on the rows at hand. Under other files, nothing about it stays proven."""
    new_rows = rows_now(held.basis, space, settings)
    if new_rows is not None:
        return held.plan.carried(new_rows, len(space.study.own_table(settings)))
    if changed_files(held.basis, space, settings, held.plan.settings):
        return held.plan.outdated()
    return held.plan


def locks_now(locks: Setting, new_rows: Ints | None) -> dict[tuple[int, str], int | None]:
    """For each lock, its row's number in the table at hand, or None if the row is gone.

    A lock is a row's number, counted from 1, and a site. `new_rows` comes from `rows_now`.
    """
    if new_rows is None:
        return {(number, site): number for number, site in locks}
    new_numbers = {old + 1: new + 1 for old, new in enumerate(new_rows.tolist()) if new >= 0}
    return {(number, site): new_numbers.get(number) for number, site in locks}
