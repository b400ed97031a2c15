"""Locks as a CSV, which lists those that a remedy releases, and which a later run can take."""

import re

import numpy as np
import pandas as pd

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.model.locks import SITE, Setting, lock_table
from kfc_core.notices import Remedy, quoted
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.joining.ids import Ids
from kfc_core.preparing.joining.joins import join
from kfc_core.preparing.joining.spellings import TEXT_MARK
from kfc_core.reading.columns import Column
from kfc_core.reading.options import ReadOptions
from kfc_core.reading.reader import File, read_table
from kfc_core.saving.export import frame_to_csv
from kfc_core.study.locking import are_for_this_table, wanted_locks
from kfc_core.study.request import Request

ROW_NUMBER = "row number"  # the first column's heading, where no id tells the rows apart
# The blank cells of released locks must not be taken for a title or for footnotes.
LAYOUT = ReadOptions(header_row=1, skip_after_header=0, footer_rows=0)


def locks_after(remedy: Remedy, dataset: Dataset, request: Request) -> pd.DataFrame | None:
    """The `lock_table` that this remedy leaves. None if it is not about this table's locks."""
    if "locks" not in remedy.changes:
        return None
    if not are_for_this_table(dataset, request.locks, request.locks_table):
        return None
    before = wanted_locks(dataset, request.locks)
    after = {} if "lock" in remedy.changes else wanted_locks(dataset, remedy.changes["locks"])
    numbers = [number for number in sorted(before) if 1 <= number <= len(dataset.table)]
    sites = pd.Series([before[number] for number in numbers], _ids(dataset, numbers))
    return lock_table(sites, ~np.isin(numbers, list(after)))


def _ids(dataset: Dataset, numbers: list[int]) -> pd.Index:
    key = dataset.key_column
    if key is None or key.missing.any() or key.distinct < len(dataset.table):
        return pd.Index(numbers, name=ROW_NUMBER)
    return pd.Index(key.cells(np.array(numbers, dtype=int) - 1), name=key.name)


def dump_locks(locks: pd.DataFrame) -> bytes:
    return frame_to_csv(locks.reset_index(allow_duplicates=True))


def load_locks(file: File, dataset: Dataset) -> Setting:
    """The locks of a file whose first column names rows. A row with a blank site is free."""
    table = read_table(file, LAYOUT)
    table.check_not_overfull()
    ids, *others = table.columns.values()
    if not others:
        raise InputError(
            f"{file.name} (--lock) has one column, but needs each row's id, and then its site."
        )
    sites = next((column for column in others if column.name == SITE), others[0])
    cells = sites.cells(np.arange(len(table)))
    lines = np.flatnonzero([bool(cell.strip()) for cell in cells])
    locks: dict[int, str] = {}
    for line, row in zip(lines, _rows_named(ids, lines, dataset, file.name), strict=True):
        site = re.sub(TEXT_MARK, r"\1", cells[line].strip())
        if locks.setdefault(row + 1, site) != site:
            raise InputError(
                f"{file.name} (--lock) sends {quoted(ids.cells(np.array([line])))} to both "
                f"{quoted([locks[row + 1], site])}. Keep one."
            )
    return tuple(sorted(locks.items()))


def _own_ids(heading: str, dataset: Dataset, file_name: str) -> Ids:
    """The ids of the dataset's table that a column with this heading refers to."""
    table = dataset.table
    if heading == ROW_NUMBER:
        return Ids.from_texts(ROW_NUMBER, map(str, range(1, len(table) + 1)))
    column = table.columns.get(heading, dataset.key_column)
    if column is None:
        raise InputError(
            f"{file_name} (--lock) starts with the column {quoted([heading])}, which {table.name} "
            f"lacks. Start it with a column of ids, or with “{ROW_NUMBER}”, counted from 1."
        )
    return Ids.of(column)


def _rows_named(ids: Column, lines: Ints, dataset: Dataset, file_name: str) -> list[int]:
    """The row of the dataset's table that each of these lines names."""
    table = dataset.table
    own_ids = _own_ids(ids.name, dataset, file_name)
    wanted = ids.cells(lines)
    if repeated := set(own_ids.repeated).intersection(wanted):
        raise InputError(
            f"{file_name} (--lock) names {quoted(sorted(repeated))}, which several rows of "
            f"{table.name} share. Name the rows by a column of ids."
        )
    rows = join(own_ids, Ids.from_texts(ids.name, wanted)).rows if wanted else lines
    if unknown := [name for name, row in zip(wanted, rows, strict=True) if row < 0]:
        raise InputError(
            f"{file_name} (--lock) names {quoted(unknown)}, which is no "
            f"{quoted([own_ids.name])} of {table.name}. Mend or remove that line."
        )
    return rows.tolist()
