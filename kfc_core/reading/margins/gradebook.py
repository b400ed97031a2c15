"""Finding a gradebook's rows that describe its assignments."""

import re

import numpy as np
import pyarrow as pa

from kfc_core.model.arrays import Bools, Floats
from kfc_core.reading.arrow import any_equals
from kfc_core.reading.margins.cells import cells_of_row
from kfc_core.reading.numbers import is_missing, read_numbers, trim

SCORE = r"(points?|pts|scores?|marks?|grades?)\.?"
# The label of a row of full marks, such as "Points Possible", "Max score" or "Out of".
FULL_MARKS = re.compile(
    rf"\W*((total |max(imum|\.)? )?({SCORE} (possible|available)|(possible|available) {SCORE})|"
    rf"(max(imum|\.)?|full|total|perfect|highest possible) ?{SCORE}|(total|max(imum|\.)?) possible|"
    rf"maximum|{SCORE} max(imum)?|((marked|graded|{SCORE}) )?out of)( ?\(.*\))?\W*",
    re.IGNORECASE,
)
POSTING = {"manual posting", "automatic posting", "muted"}  # Canvas has a row of these
CLASS_SIZE = 500  # the row is compared with about this many pupils
ABOVE_FULL_MARKS = 0.2  # the share of pupils whom extra credit can lift above full marks


def describes_assignments(columns: list[pa.Array], row: int) -> bool:
    """Whether the first or the last row is one like "Points Possible" or "Manual Posting"."""
    cells = cells_of_row(columns, row)
    if not any(cell.lower() in POSTING or FULL_MARKS.fullmatch(cell) for cell in cells):
        return False
    text = pa.array(cells)
    is_score = read_numbers(text).readable
    word_columns = np.flatnonzero(~is_score & ~is_missing(text)).tolist()
    if not is_score.any():
        has_only_posting = all(cells[column].lower() in POSTING for column in word_columns)
        return has_only_posting and word_columns[0] > 0

    label = cells[word_columns[0]]
    if not FULL_MARKS.fullmatch(label):
        return False
    pupils = _pupils_beside(columns, row)
    if any(any_equals(pupils[column], cells[column]) for column in word_columns):
        return False  # a value like any other, or a member of a section
    # "Max Marks" may be a pupil's name, so such a label is not enough.
    return "possible" in label.lower() or _are_full_marks(_scores(text), is_score, pupils)


def _pupils_beside(columns: list[pa.Array], row: int) -> list[pa.Array]:
    """The cells of the rows below the first row, or above the last."""
    if row == 0:
        return [trim(column[1:CLASS_SIZE]) for column in columns]
    return [trim(column[max(0, row - CLASS_SIZE) : row]) for column in columns]


def _are_full_marks(scores: Floats, is_score: Bools, pupils: list[pa.Array]) -> bool:
    """Whether few pupils beat these scores, in most assignments."""
    is_often_beaten = [
        (_scores(pupils[column]) > scores[column]).mean() > ABOVE_FULL_MARKS
        for column in np.flatnonzero(is_score)
    ]
    return sum(is_often_beaten) < len(is_often_beaten) / 2


def _scores(cells: pa.Array) -> Floats:
    """The cells as numbers, under whichever decimal mark gives the smaller one."""
    readings = read_numbers(cells)
    return np.fmin(readings.point, readings.comma)
