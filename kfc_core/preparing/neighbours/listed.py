"""Neighbours from a file: two columns of ids that touch."""

from itertools import combinations

import numpy as np
import pyarrow as pa

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.notices import Notice, counted, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.joining.evidence import is_own_numbering
from kfc_core.preparing.joining.ids import Ids
from kfc_core.preparing.joining.joins import joins
from kfc_core.preparing.joining.matching import Matching
from kfc_core.preparing.joining.sides import JoinSide, with_first_row_restored
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table

MOST_COLUMNS = 6  # the two ends of a pair are looked for in this many of the first
SAMPLE = 2_000  # lines that are enough to judge a column by


def read_neighbours(file: Table, table: Table, choices: Preparation, notices: list[Notice]) -> Ints:
    """The pairs of rows of `table` that the file lists."""
    rows_side = JoinSide.of_rows(table)
    file = with_first_row_restored(file, rows_side)
    notices += file.notices_with_name
    file.check_not_overfull()
    if len(file.columns) < 2:
        raise InputError(
            f"{file.name} has one column, but neighbours need two: a line for each pair of ids "
            "that touch. Add the other."
        )
    pairs_side = JoinSide(file.name, _pairs_of_columns(file, rows_side, choices))
    join = Matching("neighbors", rows_side, pairs_side, choices, is_partial=True).choose(notices)
    pairs = join.rows.reshape(2, -1).T
    is_known = (pairs >= 0).all(axis=1)
    if not is_known.any():
        raise InputError(
            f"No line of {file.name} has two ids of {table.name}: it has {quoted(join.unknown)}. "
            "Give a line for each pair of ids that touch."
        )
    if spare := int((~is_known).sum()):
        warning = (
            f"Left out {counted(spare, 'pair')} of {file.name} with an id that {table.name} lacks."
        )
        notices.append(Notice(warning, f"See {quoted(join.unknown)}."))
    return pairs[is_known]


def _pairs_of_columns(file: Table, rows_side: JoinSide, choices: Preparation) -> list[Ids]:
    """The pairs of columns that could hold the two ends, each pair put end to end as one column.

    Lengths and weights can hold an id now and then. So unless the user names a pair, only the two
    best columns are tried, and those that tie with them.
    """
    columns = list(file.columns.values())[:MOST_COLUMNS]
    if not choices.match("neighbors").other:
        merits = {column: _merit(column, rows_side) for column in columns}
        second_best = sorted(merits.values())[-2]
        columns = [column for column in columns if merits[column] >= second_best]
    return [
        Ids.from_cells(f"{first.name}, {second.name}", pa.concat_arrays([first.text, second.text]))
        for first, second in combinations(columns, 2)
    ]


def _merit(column: Column, rows_side: JoinSide) -> tuple[bool, float]:
    """Whether a column could be one end of the pairs, and about what share of it names a row."""
    ids = Ids.from_cells(column.name, column.text[:SAMPLE])
    is_varied = len(ids.texts) > 1 or len(column.text) < 3
    numbers_the_lines = is_own_numbering(ids) and not ids.repeated
    shares = [float(np.mean(join.rows >= 0)) for join in joins(rows_side.candidates, [ids])]
    return is_varied and not numbers_the_lines, round(max(shares, default=0), 1)
