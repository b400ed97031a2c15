"""Columns from a second table, such as counts or a plan, added to the rows that they are for."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pyarrow as pa

from kfc_core.notices import Notice, counted, kept_with_errors, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.joining.ids import Ids
from kfc_core.preparing.joining.matching import Matching, Side, check_unique, lost_its_first_row
from kfc_core.reading.columns import Column
from kfc_core.reading.limits import STANDARD
from kfc_core.reading.reader import Table, fold


def with_columns_of(other: Table, table: Table, what: str, choices: Preparation) -> Table:
    own = Side.of_rows(table)
    other = other.with_header_as_row() if lost_its_first_row(other, own) else other
    notices = [*table.notices, *other.notices_with_name]
    with kept_with_errors(notices):
        STANDARD.check_shape(0, len(table.columns) + len(other.columns))
        other.check_not_overfull()
        side = Side.of_any(other)
        found = Matching(what, own, side, choices).choose(notices)
        used = np.flatnonzero(found.rows >= 0)
        if len(used) > found.found:
            spelled_alike = np.full(len(other), "", dtype=object)
            spelled_alike[used] = found.own.at(found.rows[used])
            check_unique(Ids.from_texts(found.other.name, spelled_alike), side)
    source = np.full(len(table), -1)
    source[found.rows[used]] = used
    columns, renamed = dict(table.columns), []
    for name, column in other.columns.items():
        if name == found.other.name:
            continue
        while fold(name) in map(fold, columns):
            name += f" ({PurePath(other.name).stem})"
        renamed += [name] * (name != column.name)
        columns[name] = _rearranged(column, name, source)
    if renamed:
        said = f"{table.name} has columns of the same names, so those of {other.name} are"
        notices.append(Notice(f"{said} {quoted(renamed)}."))
    if len(found.lacking):
        said = f"{other.name} has nothing for {counted(len(found.lacking), 'row')} of {table.name},"
        ids = quoted(found.own.at(found.lacking))
        notices.append(Notice(f"{said} so its columns are empty there.", f"See {ids}."))
    if spare := len(other) - len(used):
        said = f"Left out {counted(spare, 'row')} of {other.name} that {table.name} lacks."
        notices.append(Notice(said, f"See {quoted(found.unknown)}."))
    return replace(table, columns=columns, notices=tuple(notices))


def _rearranged(column: Column, name: str, source: np.ndarray) -> Column:
    is_absent = source < 0
    text = column.text.take(pa.array(source, mask=is_absent)).fill_null("")
    numbers = (
        None if column.numbers is None else np.where(is_absent, np.nan, column.numbers[source])
    )
    missing = column.missing[source] | is_absent
    return replace(column, name=name, text=text, missing=missing, numbers=numbers)
