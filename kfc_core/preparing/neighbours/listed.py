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
from kfc_core.preparing.joining.matching import Matching, Side, lost_its_first_row
from kfc_core.reading.reader import Table

MOST_COLUMNS, SAMPLE = 6, 2_000


def read_neighbours(file: Table, table: Table, choices: Preparation, notices: list[Notice]) -> Ints:
    """Pairs of rows of `table`."""
    own = Side.of_rows(table)
    file = file.with_header_as_row() if lost_its_first_row(file, own) else file
    notices += file.notices_with_name
    file.check_not_overfull()
    if len(file.columns) < 2:
        raise InputError(
            f"{file.name} has one column, but neighbours need two: a line for each pair of ids "
            "that touch. Add the other."
        )
    both_ends = _both_ends(file, own, choices)
    matching = Matching("neighbors", own, Side(file.name, both_ends), choices, is_partial=True)
    found = matching.choose(notices)
    pairs = found.rows.reshape(2, -1).T
    is_known = (pairs >= 0).all(axis=1)
    if not is_known.any():
        raise InputError(
            f"No line of {file.name} has two ids of {table.name}: it has {quoted(found.unknown)}. "
            "Give a line for each pair of ids that touch."
        )
    if spare := int((~is_known).sum()):
        said = (
            f"Left out {counted(spare, 'pair')} of {file.name} with an id that {table.name} lacks."
        )
        notices.append(Notice(said, f"See {quoted(found.unknown)}."))
    return pairs[is_known]


def _both_ends(file: Table, own: Side, choices: Preparation) -> list[Ids]:
    """Pairs of columns, each as one. Lengths and weights can hold an id now and then."""
    columns = list(file.columns.values())[:MOST_COLUMNS]
    merits = {}
    for column in columns:
        ids = Ids.from_cells(column.name, column.text[:SAMPLE])
        known = max((np.mean(one.rows >= 0) for one in joins(own.candidates, [ids])), default=0)
        is_varied = len(ids.texts) > 1 or len(file) < 3
        numbers_lines = is_own_numbering(ids) and not ids.repeated
        merits[column] = is_varied and not numbers_lines, round(float(known), 1)
    if not choices.match("neighbors").other:
        columns = [c for c in columns if merits[c] >= sorted(merits.values())[-2]]
    return [
        Ids.from_cells(f"{first.name}, {second.name}", pa.concat_arrays([first.text, second.text]))
        for first, second in combinations(columns, 2)
    ]
