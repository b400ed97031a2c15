"""Finding totals and footnotes below the data."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.model.arrays import Bools
from kfc_core.reading.margins.gradebook import describes_assignments
from kfc_core.reading.margins.totals import SUMMARY, sums_the_rest, values_of
from kfc_core.reading.marks import SUPPRESSED, is_suppressed
from kfc_core.reading.numbers import MISSING, is_missing, read_numbers, trim

MAX_NOTE_ROWS, MAX_NOTE_CELLS = 20_000, 1_000_000
MAX_TOTAL_ROWS = 40
FIRST_ROWS = 10  # these show which columns hold numbers, however long the notes are
NOTE = re.compile(r"[*†]|# |\w+( \w+)? ?:( |$)")


def count_footer_rows(columns: list[pa.Array]) -> int:
    """`columns` start at the first row of data, and have no empty rows."""
    end = length = len(columns[0])
    most = min(MAX_NOTE_ROWS, MAX_NOTE_CELLS // len(columns))
    for _ in range(MAX_TOTAL_ROWS):
        end -= _count_notes([column[:end] for column in columns], most - (length - end))
        row = [column[end - 1].as_py().strip() for column in columns] if end > 1 else []
        if not row or not (
            _is_footer(row, columns, end - 1) or describes_assignments(columns, end - 1)
        ):
            break
        end -= 1
    if end > 1 and sums_the_rest([column[:end] for column in columns], end - 1):
        end -= 1
    return length - end


def _count_notes(columns: list[pa.Array], most: int) -> int:
    """The last rows that have next to no numbers, and no value that the data above has."""
    length = len(columns[0])
    if len(columns) < 2 or length < 2 or most < 1:
        return 0
    first = _cells(columns, 0, FIRST_ROWS)
    numbers, words = _kinds(first)
    numeric = numbers.any(axis=0) & (numbers[:3].sum(axis=0) >= words[:3].sum(axis=0))
    tail: list[list[str]] = []
    while len(tail) < min(length - 1, most):
        end = length - len(tail)
        rows = _cells(columns, max(1, end - 1 - len(tail)), end)
        loose = [_is_loose(*row, numeric) for row in zip(rows, *_kinds(rows), strict=True)]
        kept = len(rows) - next(
            (n for n, is_so in enumerate(reversed(loose)) if not is_so), len(rows)
        )
        tail[:0] = rows[kept:]
        if kept:
            break
    if not tail:
        return 0
    start = length - len(tail)
    seen = [set(trim(column[max(0, start - 500) : start]).to_pylist()) for column in columns]
    count = 0
    for number, row in enumerate(reversed(tail), start=1):
        if any(cell and cell in values for cell, values in zip(row, seen, strict=True)):
            break
        filled = [cell for cell in row if cell]
        prose = any(cell.count(" ") >= 2 for cell in np.array(row, dtype=object)[numeric])
        alone = len(filled) == 1 and (row[0] or filled[0].count(" ") >= 2)
        if filled and (alone or prose or (NOTE.match(filled[0]) and filled[0].strip("*"))):
            count = number if filled[0].lower() not in (*MISSING, "*", "**") else count
    return count


def _cells(columns: list[pa.Array], start: int, end: int) -> list[list[str]]:
    return [
        list(row) for row in zip(*(trim(c[start:end]).to_pylist() for c in columns), strict=True)
    ]


def _kinds(rows: list[list[str]]) -> tuple[Bools, Bools]:
    """Which cells are numbers, and which are words."""
    cells = pa.array([cell for row in rows for cell in row], pa.string())
    numbers = read_numbers(cells).readable
    words = ~(numbers | is_missing(cells) | is_suppressed(cells))
    return numbers.reshape(len(rows), -1), words.reshape(len(rows), -1)


def _is_loose(row: list[str], numbers: Bools, words: Bools, numeric: Bools) -> bool:
    """Whether the row could be a note. One that its commas split may show a year or a number."""
    if not numeric.any():
        return not any(row[1:])
    count = int((numbers & numeric).sum())
    prose = any(row[position].count(" ") >= 2 for position in np.flatnonzero(words & numeric))
    return count == 0 or (
        count == 1
        and (prose or bool(words[0] and re.match(r"\w+( \w+)?: ", row[0]) and not all(row)))
    )


def _is_footer(row: list[str], columns: list[pa.Array], end: int) -> bool:
    readings = read_numbers(pa.array(row))
    filled = [position for position, cell in enumerate(row) if cell]
    words = [position for position in filled if not readings.readable[position]]
    words = [position for position in words if row[position].lower() not in SUPPRESSED]
    filled = [p for p in filled if p in words or readings.readable[p]]
    above = [trim(column[max(0, end - 500) : end]) for column in columns]
    fresh = [p for p in words if not pc.any(pc.equal(above[p], row[p])).as_py()]
    if words and fresh == words and len(row) > 1:
        label, leads = row[words[0]], words[0] == filled[0]
        if SUMMARY.fullmatch(label) and (len(words) == 1 or " " not in label):
            numbers = [position for position in filled if position not in words]
            return leads or len(filled) < len(row) or _is_sum(columns, end, numbers)
        if filled == [0] or (leads and NOTE.match(label) and len(filled) < len(row)):
            return True
    return not words and 0 < len(filled) < len(row) and _is_sum(columns, end, filled)


def _is_sum(columns: list[pa.Array], end: int, filled: list[int]) -> bool:
    """Whether each of these cells is the sum of its column."""
    for position in filled:
        values = np.nan_to_num(values_of(columns[position][: end + 1]))
        if np.count_nonzero(values[:-1]) < 3 or not np.isclose(values[-1], values[:-1].sum(), 1e-6):
            return False
    return True
