"""Neighbours from a file: two columns of ids that touch."""

from itertools import combinations

import pyarrow as pa

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.notices import Notice, counted, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.joining.ids import Ids
from kfc_core.preparing.joining.matching import Matching, Side, lost_its_first_row
from kfc_core.reading.reader import Table

FIRST_COLUMNS = 6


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
    both_ends = [
        Ids.from_cells(f"{first.name}, {second.name}", pa.concat_arrays([first.text, second.text]))
        for first, second in combinations(list(file.columns.values())[:FIRST_COLUMNS], 2)
    ]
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
