"""Finding totals and footnotes below the data."""

import re

import numpy as np
import pyarrow as pa

from kfc_core.model.arrays import Bools
from kfc_core.reading.arrow import any_equals
from kfc_core.reading.margins.cells import CellKinds, cells_of_row, values_of
from kfc_core.reading.margins.gradebook import describes_assignments
from kfc_core.reading.margins.totals import SUMMARY, sums_the_rest
from kfc_core.reading.marks import SUPPRESSED
from kfc_core.reading.numbers import MISSING, read_numbers, trim

MAX_NOTE_ROWS = 20_000
MAX_NOTE_CELLS = 1_000_000
MAX_TOTAL_ROWS = 40
FIRST_ROWS = 10  # these show which columns hold numbers, however long the notes are
ROWS_ABOVE = 500  # a cell that also occurs in this many rows above it is data
NOTE = re.compile(r"[*†]|# |\w+( \w+)? ?:( |$)")  # how a footnote starts
LABELLED_NOTE = re.compile(r"\w+( \w+)?: ")  # such as "Source: "
GAPS = (*MISSING, "*", "**")  # a row that starts with one of these is no note


def count_footer_rows(columns: list[pa.Array]) -> int:
    """How many rows at the end are totals or notes.

    `columns` start at the first row of data, and have no empty rows.
    """
    length = len(columns[0])
    most_notes = min(MAX_NOTE_ROWS, MAX_NOTE_CELLS // len(columns))
    end = length  # of the data
    for _ in range(MAX_TOTAL_ROWS):  # notes and totals may alternate
        end -= _count_notes([column[:end] for column in columns], most_notes - (length - end))
        if end <= 1:
            break
        if not (_is_footer(columns, end - 1) or describes_assignments(columns, end - 1)):
            break
        end -= 1
    if end > 1 and sums_the_rest([column[:end] for column in columns], end - 1):
        end -= 1
    return length - end


def _count_notes(columns: list[pa.Array], most: int) -> int:
    """How many of the last rows have next to no numbers, and no value that the data above has."""
    length = len(columns[0])
    if len(columns) < 2 or length < 2 or most < 1:
        return 0
    is_numeric_column = _numeric_columns(columns)
    tail = _last_rows_without_numbers(columns, is_numeric_column, most)
    if not tail:
        return 0
    values_above = [set(cells.to_pylist()) for cells in _cells_above(columns, length - len(tail))]
    count = 0
    for from_the_end, row in enumerate(reversed(tail), start=1):
        if any(cell and cell in values for cell, values in zip(row, values_above, strict=True)):
            break
        if _reads_as_note(row, is_numeric_column):
            count = from_the_end  # the rows below a note go with it
    return count


def _numeric_columns(columns: list[pa.Array]) -> Bools:
    kinds = CellKinds(_rows(columns, 0, FIRST_ROWS))
    starts_with_numbers = kinds.is_number[:3].sum(axis=0) >= kinds.is_word[:3].sum(axis=0)
    return kinds.is_number.any(axis=0) & starts_with_numbers


def _last_rows_without_numbers(
    columns: list[pa.Array], is_numeric_column: Bools, most: int
) -> list[list[str]]:
    """The last rows that could be notes, up to about `most`, but never the first row of all.

    They are read from the end in batches that double, as most tables have none.
    """
    length = len(columns[0])
    tail: list[list[str]] = []  # the last row first
    while len(tail) < min(length - 1, most):
        end = length - len(tail)
        batch = _rows(columns, max(1, end - 1 - len(tail)), end)
        kinds = CellKinds(batch)
        for position in reversed(range(len(batch))):
            row = batch[position]
            is_number, is_word = kinds.is_number[position], kinds.is_word[position]
            if not _could_be_note(row, is_number, is_word, is_numeric_column):
                return tail[::-1]
            tail.append(row)
    return tail[::-1]


def _could_be_note(
    row: list[str], is_number: Bools, is_word: Bools, is_numeric_column: Bools
) -> bool:
    """Whether the row lacks the numbers of data. A note that its commas split may show one."""
    if not is_numeric_column.any():
        return not any(row[1:])
    numbers = int((is_number & is_numeric_column).sum())
    if numbers != 1:
        return numbers == 0
    if any(_is_prose(row[column]) for column in np.flatnonzero(is_word & is_numeric_column)):
        return True
    return bool(is_word[0] and LABELLED_NOTE.match(row[0]) and not all(row))


def _reads_as_note(row: list[str], is_numeric_column: Bools) -> bool:
    """Whether a row without numbers is written as a note is, and not as a person with gaps."""
    filled = [cell for cell in row if cell]
    if not filled or filled[0].lower() in GAPS:
        return False
    if len(filled) == 1 and (row[0] or _is_prose(filled[0])):
        return True
    if any(_is_prose(row[column]) for column in np.flatnonzero(is_numeric_column)):
        return True
    return bool(NOTE.match(filled[0]) and filled[0].strip("*"))


def _is_prose(cell: str) -> bool:
    return cell.count(" ") >= 2


def _is_footer(columns: list[pa.Array], row: int) -> bool:
    """Whether this last row is a total or a note: by its label, or by being the sum of the rest."""
    cells = cells_of_row(columns, row)
    is_number = read_numbers(pa.array(cells)).readable
    # These three lists hold positions of columns.
    numbers = np.flatnonzero(is_number).tolist()
    words = [
        column
        for column, cell in enumerate(cells)
        if cell and not is_number[column] and cell.lower() not in SUPPRESSED
    ]
    filled = sorted(numbers + words)
    has_gaps = len(filled) < len(cells)
    if not words:
        return bool(numbers) and has_gaps and _are_column_sums(columns, row, numbers)

    above = _cells_above(columns, row)
    if len(cells) == 1 or any(any_equals(above[column], cells[column]) for column in words):
        return False
    label = cells[words[0]]
    label_comes_first = words[0] == filled[0]
    if SUMMARY.fullmatch(label) and (len(words) == 1 or " " not in label):
        return label_comes_first or has_gaps or _are_column_sums(columns, row, numbers)
    return filled == [0] or (label_comes_first and has_gaps and NOTE.match(label) is not None)


def _are_column_sums(columns: list[pa.Array], row: int, positions: list[int]) -> bool:
    """Whether, in each column at these positions, the row holds the sum of the rows above."""
    for position in positions:
        values = np.nan_to_num(values_of(columns[position][: row + 1]))
        stated, parts = values[-1], values[:-1]
        if np.count_nonzero(parts) < 3 or not np.isclose(stated, parts.sum(), rtol=1e-6):
            return False
    return True


def _rows(columns: list[pa.Array], start: int, end: int) -> list[list[str]]:
    cells_by_column = [trim(column[start:end]).to_pylist() for column in columns]
    return [list(row) for row in zip(*cells_by_column, strict=True)]


def _cells_above(columns: list[pa.Array], row: int) -> list[pa.Array]:
    return [trim(column[max(0, row - ROWS_ABOVE) : row]) for column in columns]
