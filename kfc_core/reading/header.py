"""Finding the header among titles, comments and rows of units."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa

from kfc_core.model.arrays import Bools
from kfc_core.reading.numbers import is_missing, read_numbers

HEAD_ROWS = 300
MAX_TITLE_ROWS = 60


@dataclass(frozen=True)
class Header:
    """Positions among the non-empty rows."""

    row: int | None  # None: the file has no header
    data: int  # the first row of data
    upper: int | None = None  # a row of group names that completes the header's names


class Head:
    """The first non-empty rows, with the kind of each cell."""

    def __init__(self, rows: list[list[str]]) -> None:
        self.rows = rows
        cells = pa.array([cell for row in rows for cell in row], pa.string())
        readings = read_numbers(cells)
        self.values = readings.point.reshape(len(rows), -1)
        self.number: Bools = readings.readable.reshape(len(rows), -1)
        self.word: Bools = ~self.number & ~is_missing(cells).reshape(len(rows), -1)
        self.filled = np.array([sum(map(bool, row)) for row in rows])
        self.wide = self.filled >= max(min(2, self.filled.max()), 0.5 * np.median(self.filled))
        body = np.flatnonzero(self.wide)
        body = body[len(body) // 2 :]
        numbers, words = self.number[body].sum(axis=0), self.word[body].sum(axis=0)
        self.numeric: Bools = (numbers > 0) & (numbers >= words)
        self.seen = [Counter(column) for column in zip(*rows, strict=True)]

    def recurring(self, row: int) -> int:
        """Its words that come up again in their column, as data does and names do not."""
        columns = np.flatnonzero(self.word[row] & ~self.numeric)
        return sum(self.seen[column][self.rows[row][column]] > 2 for column in columns)

    def is_names(self, row: int) -> bool:
        words = int((self.word[row] & self.numeric).sum())
        numbers = self.values[row][self.number[row]]
        if self.recurring(row) and (len(numbers) or not words):
            return False
        if words and words >= len(numbers):
            return True
        # Names that are numbers: years, or a count such as 0, 1, 2.
        steps = {b - a for a, b in pairwise(numbers)}
        years = len(numbers) > 1 and all(1900 <= n <= 2100 and n % 1 == 0 for n in numbers)
        counting = len(numbers) > 2 and steps == {1} and numbers[0] in (0, 1)
        if counting or (years and len(steps) == 1 and 0 not in steps):
            below = self.values[row + 1 : row + 2, self.number[row]]
            return bool(words or not (np.abs(below - numbers) <= (0 if counting else 60)).all())
        return words > 0 and bool(self.word[row + 1 :, self.word[row] & self.numeric].sum() == 0)


def find_header(head: Head) -> Header:
    rows = [
        row
        for row in np.flatnonzero(head.wide[:MAX_TITLE_ROWS]).tolist()
        if not (head.rows[row][0].startswith("# ") and head.filled[row] < head.filled.max())
    ] or [0]
    if not head.numeric.any():
        first = max(rows[:5], key=lambda row: head.filled[row])
        return Header(first, first + 1)
    # Lines such as "Exported,2024" are narrower than the header that follows them.
    first = rows[0]
    for row in rows:
        widest = (head.filled[rows[0] : row] < head.filled[row]).all()
        wordy = row == first or head.word[row, head.numeric].any() or not head.is_names(first)
        if widest and wordy and head.is_names(row):
            first = row
            if head.filled[row] >= np.median(head.filled):
                break
    if not head.is_names(first):
        return Header(None, _first_data_row(head, first))
    block = [first]
    while len(block) < 3 and _continues_header(head, block[-1] + 1):
        block.append(block[-1] + 1)
    if first > 0 and any(head.rows[first - 1][1:]) and not head.number[first - 1].any():
        block.insert(0, first - 1)
    names = max(block, key=lambda row: _name_quality(head.rows[row]))
    repeated = len(set(head.rows[names])) < len(head.rows[names])
    return Header(names, block[-1] + 1, names - 1 if repeated and names > block[0] else None)


def _first_data_row(head: Head, first: int) -> int:
    while first > 0 and head.number[first - 1].any():
        first -= 1
    return first


def _continues_header(head: Head, row: int) -> bool:
    if row >= len(head.rows) - 1 or head.recurring(row):
        return False
    only_dashes = not "".join(head.rows[row]).strip("-–—")
    return only_dashes or bool(head.word[row, head.numeric].any() and not head.number[row].any())


def _name_quality(row: list[str]) -> int:
    return len({cell for cell in row if cell and not re.fullmatch(r"[(\[].*[)\]]|-+", cell)})
