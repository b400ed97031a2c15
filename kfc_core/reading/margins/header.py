"""Finding the header among titles, comments and rows of units."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa

from kfc_core.model.arrays import Bools, Floats
from kfc_core.reading.marks import BOUNDED, is_suppressed
from kfc_core.reading.numbers import is_missing, read_numbers

HEAD_ROWS = 300
MAX_TITLE_ROWS = 60
MAX_HEADER_ROWS = 4
COLUMN_NUMBER = re.compile(r"(?:[(\[-]|col\.? ?)?(\d{1,4})[)\].]?(?: ?=.*)?", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """Positions among the non-empty rows."""

    row: int | None  # None: the file has no header
    data: int  # the first row of data
    upper: tuple[int, ...] = ()  # rows of group names that complete the header's, nearest first


class Head:
    """The first non-empty rows, with the kind of each cell."""

    def __init__(self, rows: list[list[str]]) -> None:
        self.rows = rows
        cells = pa.array([cell for row in rows for cell in row], pa.string())
        readings = read_numbers(cells)
        self.values = readings.point.reshape(len(rows), -1)
        self.number: Bools = readings.readable.reshape(len(rows), -1)
        self.word: Bools = ~self.number & ~(is_missing(cells) | is_suppressed(cells)).reshape(
            len(rows), -1
        )
        self.filled = np.array([sum(map(bool, row)) for row in rows])
        self.wide = self.filled >= max(min(2, self.filled.max()), 0.5 * np.median(self.filled))
        body = np.flatnonzero(self.wide)
        if len(with_numbers := np.flatnonzero(self.wide & self.number.any(axis=1))) >= 3:
            body = body[body <= with_numbers[-1]]  # notes may follow
        body = body[len(body) // 2 :]
        numbers, words = self.number[body].sum(axis=0), self.word[body].sum(axis=0)
        self.numeric: Bools = (numbers > 0) & (numbers >= words)
        self.seen = [Counter(column) for column in zip(*rows, strict=True)]

    def recurring(self, row: int) -> int:
        """Its words that come up again in their column, as data does and names do not."""
        columns = np.flatnonzero(self.word[row] & ~self.numeric)
        return sum(self.seen[column][self.rows[row][column]] > 2 for column in columns)

    def names_numbers(self, row: int) -> bool:
        """Whether it has a word in a column of numbers, other than a mark such as "<5" or "N"."""
        return any(
            self.seen[column][cell := self.rows[row][column]] == 1 and not BOUNDED.fullmatch(cell)
            for column in np.flatnonzero(self.word[row] & self.numeric)
        )

    def is_names(self, row: int) -> bool:
        words = int((self.word[row] & self.numeric).sum())
        numbers = self.values[row][self.number[row]]
        if self.recurring(row) and (len(numbers) or not words):
            return False
        if words and words >= len(numbers):
            return True
        # Names that are numbers: years, or a count such as 0, 1, 2.
        steps = {b - a for a, b in pairwise(numbers)}
        years = len(numbers) > 1 and _are_years(numbers)
        counting = len(numbers) > 2 and steps == {1} and numbers[0] in (0, 1)
        if counting or (years and len(steps) == 1 and 0 not in steps):
            below = self.values[row + 1 : row + 2, self.number[row]]
            return bool(words or not (np.abs(below - numbers) <= (0 if counting else 60)).all())
        return words > 0 and bool(self.word[row + 1 :, self.word[row] & self.numeric].sum() == 0)


def find_header(head: Head) -> Header:
    rows = [
        row
        for row in np.flatnonzero(head.wide).tolist()
        if not (head.rows[row][0].startswith("# ") and head.filled[row] < head.filled.max())
    ][:MAX_TITLE_ROWS] or [0]
    if (series := _series_header(head, rows[0])) is not None:
        return Header(series, series + 1)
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
    while len(block) < MAX_HEADER_ROWS and _continues_header(head, block[-1] + 1):
        block.append(block[-1] + 1)
    data = block[-1] + 1
    while block[0] > max(0, first - 2) and _holds_group_names(head, block[0] - 1):
        block.insert(0, block[0] - 1)
    names = max(block, key=lambda row: _name_quality(head.rows[row]))
    while names + 1 in block and _names_the_gaps(head, names + 1):
        names += 1
    data += _numbers_the_columns(head, data)
    return Header(names, data, tuple(row for row in reversed(block) if row < names))


def _series_header(head: Head, first_wide: int) -> int | None:
    """Such as ",pupils": pandas and R leave the ids unnamed, so it is as narrow as a title."""
    above = [row for row in range(first_wide) if not head.rows[row][0] and head.rows[row][1]]
    if head.filled.max() != 2 or not above:
        return None
    row, name = above[-1], head.rows[above[-1]][1]
    if head.number[row, 1] and name != "0" and not _are_years(head.values[row, 1:2]):
        return None  # pandas calls a series without a name 0
    if head.numeric.any():
        return None if head.is_names(first_wide) else row
    return row if " " not in name or head.seen[1][head.rows[first_wide][1]] > 1 else None


def _holds_group_names(head: Head, row: int) -> bool:
    numbers = head.values[row][head.number[row]]
    years = len(numbers) != 1 and _are_years(numbers)
    return any(head.rows[row][1:]) and years


def _are_years(numbers: Floats) -> bool:
    return all(1900 <= n <= 2100 and n % 1 == 0 for n in numbers)


def _names_the_gaps(head: Head, row: int) -> bool:
    """Whether it names columns that the row above leaves to a merged cell, or names alike."""
    above, own = head.rows[row - 1], head.rows[row]
    spanned = [
        position
        for position in range(1, len(own))
        if above[position] in ("", above[position - 1]) and any(above[:position])
    ]
    return (
        any(own[p] and own[p - 1] not in ("", own[p]) for p in spanned) and _name_quality(own) > 1
    )


def _numbers_the_columns(head: Head, row: int) -> bool:
    """Such as (1), (2), (3), or A, B, 1, 2."""
    if row >= len(head.rows) - 1:
        return False
    cells = head.rows[row]
    found = {p: int(m[1]) for p, cell in enumerate(cells) if (m := COLUMN_NUMBER.fullmatch(cell))}
    places, numbers = list(found), list(found.values())
    if len(found) < 2 or numbers != list(range(numbers[0], numbers[0] + len(found))):
        return False
    letters = [p for p, cell in enumerate(cells) if cell and p not in found]
    if numbers[0] > places[0] + 1 or any(len(cells[p].strip("()[]")) > 1 for p in letters):
        return False
    if head.recurring(row):
        return False
    if all(not cells[p][0].isdigit() and cells[p][0] != "-" for p in places):
        return True
    if (head.word[row + 1 :, places].mean(axis=0) > 0.8).any():
        return True
    # Among columns of numbers only, it must stand well apart from the data.
    below = np.where(head.number[row + 1 :, places], np.abs(head.values[row + 1 :, places]), np.inf)
    apart = below.min(axis=0) > 3 * np.array(numbers)
    return len(below) >= 8 and (len(found) >= 6 or (len(found) >= 3 and apart.mean() >= 0.5))


def _first_data_row(head: Head, first: int) -> int:
    while first > 0 and head.number[first - 1].any():
        first -= 1
    return first


def _continues_header(head: Head, row: int) -> bool:
    if row >= len(head.rows) - 1 or head.recurring(row):
        return False
    # Years under a merged name, with nothing in the columns of text.
    years = head.number[row].sum() > 1 and _are_years(head.values[row][head.number[row]])
    if (
        years
        and _names_the_gaps(head, row)
        and not _are_years(head.values[row + 1][head.number[row]])
    ):
        return True
    only_dashes = not "".join(head.rows[row]).strip("-–—")
    return only_dashes or (head.names_numbers(row) and not head.number[row].any())


def _name_quality(row: list[str]) -> int:
    return len({cell for cell in row if cell and not re.fullmatch(r"[(\[].*[)\]]|-+", cell)})
