"""Columns from a second table, such as counts or a plan, added to the rows that they are for."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pyarrow as pa

from kfc_core.model.arrays import Ints
from kfc_core.notices import Notice, counted, kept_with_errors, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.joining.ids import Ids
from kfc_core.preparing.joining.joins import Join
from kfc_core.preparing.joining.matching import Matching
from kfc_core.preparing.joining.repeats import check_unique
from kfc_core.preparing.joining.sides import JoinSide, with_first_row_restored
from kfc_core.reading.columns import Column
from kfc_core.reading.limits import STANDARD
from kfc_core.reading.reader import Table, fold


def with_columns_of(other: Table, table: Table, what: str, choices: Preparation) -> Table:
    """`table`, with every column of `other` but its ids. `what` names the join, for --match."""
    own_side = JoinSide.of_rows(table)
    other = with_first_row_restored(other, own_side)
    notices = [*table.notices, *other.notices_with_name]
    with kept_with_errors(notices):
        STANDARD.check_shape(0, len(table.columns) + len(other.columns))
        other.check_not_overfull()
        other_side = JoinSide.of_any(other)
        join = Matching(what, own_side, other_side, choices).choose(notices)
        _check_one_line_per_row(join, other_side)
    columns = _all_columns(table, other, join, notices)
    notices += _unmatched_notices(table, other, join)
    return replace(table, columns=columns, notices=tuple(notices))


def _check_one_line_per_row(join: Join, other_side: JoinSide) -> None:
    """Refuses two lines for the same row, even if they spell its id differently."""
    matched_lines = np.flatnonzero(join.rows >= 0)
    if len(matched_lines) > join.rows_matched:
        in_own_spelling = np.full(len(join.rows), "", dtype=object)
        in_own_spelling[matched_lines] = join.own.at(join.rows[matched_lines])
        check_unique(Ids.from_texts(join.other.name, in_own_spelling), other_side)


def _all_columns(
    table: Table, other: Table, join: Join, notices: list[Notice]
) -> dict[str, Column]:
    """The columns of both tables. One whose name is taken gets its file's name after it."""
    matched_lines = np.flatnonzero(join.rows >= 0)
    line_of_row = np.full(len(table), -1)
    line_of_row[join.rows[matched_lines]] = matched_lines
    columns = dict(table.columns)
    renamed = []
    for name, column in other.columns.items():
        if name == join.other.name:
            continue
        while fold(name) in map(fold, columns):
            name += f" ({PurePath(other.name).stem})"
        if name != column.name:
            renamed.append(name)
        columns[name] = _rearranged(column, name, line_of_row)
    if renamed:
        warning = (
            f"{table.name} has columns of the same names, so those of {other.name} are "
            f"{quoted(renamed)}."
        )
        notices.append(Notice(warning))
    return columns


def _rearranged(column: Column, name: str, line_of_row: Ints) -> Column:
    """The column in the order of the table's rows, with a gap where `line_of_row` is -1."""
    is_absent = line_of_row < 0
    text = column.text.take(pa.array(line_of_row, mask=is_absent)).fill_null("")
    missing = column.missing[line_of_row] | is_absent
    numbers = None
    if column.numbers is not None:
        numbers = np.where(is_absent, np.nan, column.numbers[line_of_row])
    return replace(column, name=name, text=text, missing=missing, numbers=numbers)


def _unmatched_notices(table: Table, other: Table, join: Join) -> list[Notice]:
    notices = []
    if len(join.lacking):
        warning = (
            f"{other.name} has nothing for {counted(len(join.lacking), 'row')} of {table.name}, "
            "so its columns are empty there."
        )
        notices.append(Notice(warning, f"See {quoted(join.own.at(join.lacking))}."))
    if spare := int((join.rows < 0).sum()):
        warning = f"Left out {counted(spare, 'row')} of {other.name} that {table.name} lacks."
        notices.append(Notice(warning, f"See {quoted(join.unknown)}."))
    return notices
