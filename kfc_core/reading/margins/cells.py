"""A quick reading of cells, enough to tell a margin from data before the columns are typed."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.model.arrays import Bools, Floats
from kfc_core.reading.marks import is_census_code, is_suppressed
from kfc_core.reading.numbers import is_missing, read_numbers, read_plain_numbers, trim

LARGEST = 1e100  # sums of larger numbers could overflow


class CellKinds:
    """Which cells of some trimmed rows are numbers, and which are words. The rest are gaps.

    Each array has a row for each row, and a column for each column.
    """

    def __init__(self, rows: list[list[str]]) -> None:
        cells = pa.array([cell for row in rows for cell in row], pa.string())
        readings = read_numbers(cells)
        is_word = ~(readings.readable | is_missing(cells) | is_suppressed(cells))
        self.values: Floats = readings.point.reshape(len(rows), -1)
        self.is_number: Bools = readings.readable.reshape(len(rows), -1)
        self.is_word: Bools = is_word.reshape(len(rows), -1)


def cells_of_row(columns: list[pa.Array], row: int) -> list[str]:
    return [column[row].as_py().strip() for column in columns]


def values_of(column: pa.Array) -> Floats:
    """A column's numbers, with NaN for every other cell.

    They are read with the decimal mark that the cells show. If none shows one, 1.234 and 1,234 are
    taken for whole numbers.
    """
    values = _under_its_mark(trim(column))
    return np.where((np.abs(values) < LARGEST) & ~is_census_code(values), values, np.nan)


def _under_its_mark(text: pa.Array) -> Floats:
    plain = read_plain_numbers(text, is_missing(text))
    if plain is not None and not _points_may_mark_thousands(text):
        return plain
    readings = read_numbers(text)
    votes = readings.votes
    if not any(votes.values()):
        return np.where(abs(readings.comma) > abs(readings.point), readings.comma, readings.point)
    return readings.comma if votes["comma"] else readings.point


def _points_may_mark_thousands(text: pa.Array) -> bool:
    """Whether some cells have a point, and each has three characters after it."""
    point_positions = pc.find_substring(text, ".").to_numpy()
    has_point = point_positions > 0
    if not has_point.any():
        return False
    after_point = pc.binary_length(text).to_numpy() - point_positions - 1
    return bool((after_point[has_point] == 3).all())
