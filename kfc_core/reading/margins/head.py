"""A grid's first rows, and what each of them looks like: names, or data."""

from collections import Counter
from itertools import pairwise

import numpy as np

from kfc_core.model.arrays import Bools, Floats
from kfc_core.reading.caps import BOUNDED
from kfc_core.reading.margins.cells import CellKinds

HEAD_ROWS = 300
NEAR_YEARS = 60  # years that are this close to those below them are data like those


class Head(CellKinds):
    """The first non-empty rows of a grid. A `row` is a position among them."""

    def __init__(self, rows: list[list[str]]) -> None:
        super().__init__(rows)
        self.rows = rows
        self.filled_cells = np.array([sum(map(bool, row)) for row in rows])  # in each row
        # A row is wide if it has too many cells for a title or a note.
        enough_cells = max(min(2, self.filled_cells.max()), 0.5 * np.median(self.filled_cells))
        self.is_wide: Bools = self.filled_cells >= enough_cells
        self.is_numeric_column: Bools = self._numeric_columns()
        # For each column, how often each cell occurs in it.
        self.occurrences = [Counter(column) for column in zip(*rows, strict=True)]

    def _numeric_columns(self) -> Bools:
        """Which columns hold numbers, judged on the later wide rows, which are surely data."""
        body = np.flatnonzero(self.is_wide)
        with_numbers = np.flatnonzero(self.is_wide & self.is_number.any(axis=1))
        if len(with_numbers) >= 3:
            body = body[body <= with_numbers[-1]]  # notes may follow
        later_half = body[len(body) // 2 :]
        numbers = self.is_number[later_half].sum(axis=0)
        words = self.is_word[later_half].sum(axis=0)
        return (numbers > 0) & (numbers >= words)

    def numbers_in(self, row: int) -> Floats:
        return self.values[row][self.is_number[row]]

    def words_over_numbers(self, row: int) -> Bools:
        """In which columns of numbers this row has a word."""
        return self.is_word[row] & self.is_numeric_column

    def has_recurring_words(self, row: int) -> bool:
        """Whether a word of the row comes up again in its column, as data does and names do not."""
        columns = np.flatnonzero(self.is_word[row] & ~self.is_numeric_column)
        return any(self.occurrences[column][self.rows[row][column]] > 2 for column in columns)

    def names_a_numeric_column(self, row: int) -> bool:
        """Whether the row has a word in a column of numbers, other than a mark like "<5" or "N"."""
        for column in np.flatnonzero(self.words_over_numbers(row)):
            cell = self.rows[row][column]
            if self.occurrences[column][cell] == 1 and not BOUNDED.fullmatch(cell):
                return True
        return False

    def looks_like_names(self, row: int) -> bool:
        """Whether the row could be the header."""
        over_numbers = self.words_over_numbers(row)
        word_count = int(over_numbers.sum())
        numbers = self.numbers_in(row)
        if self.has_recurring_words(row) and (len(numbers) or not word_count):
            return False
        if word_count and word_count >= len(numbers):
            return True
        # Names can be numbers, unless the next row has much the same ones.
        if _count_up(numbers):
            return word_count > 0 or not self._next_row_is_within(0, row)
        if _are_evenly_spaced_years(numbers):
            return word_count > 0 or not self._next_row_is_within(NEAR_YEARS, row)
        has_words_below = self.is_word[row + 1 :, over_numbers].any()
        return word_count > 0 and not has_words_below

    def _next_row_is_within(self, distance: float, row: int) -> bool:
        """Whether each number in the row has one this close right below it."""
        below = self.values[row + 1 : row + 2, self.is_number[row]]
        return bool((np.abs(below - self.numbers_in(row)) <= distance).all())


def are_years(numbers: Floats) -> bool:
    """Whether every number could be a year. That is also so if there are none."""
    return all(1900 <= number <= 2100 and number % 1 == 0 for number in numbers)


def _steps(numbers: Floats) -> set[float]:
    return {after - before for before, after in pairwise(numbers)}


def _count_up(numbers: Floats) -> bool:
    """Whether the numbers are 0, 1, 2 and so on, or 1, 2, 3 and so on."""
    return len(numbers) > 2 and numbers[0] in (0, 1) and _steps(numbers) == {1}


def _are_evenly_spaced_years(numbers: Floats) -> bool:
    if len(numbers) < 2 or not are_years(numbers):
        return False
    steps = _steps(numbers)
    return len(steps) == 1 and 0 not in steps
