"""Finding a gradebook's rows that describe its assignments."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.model.arrays import Floats
from kfc_core.reading.numbers import is_missing, read_numbers, trim

SCORE = r"(points?|pts|scores?|marks?|grades?)\.?"
FULL_MARKS = re.compile(
    rf"\W*((total |max(imum|\.)? )?({SCORE} (possible|available)|(possible|available) {SCORE})|"
    rf"(max(imum|\.)?|full|total|perfect|highest possible) ?{SCORE}|(total|max(imum|\.)?) possible|"
    rf"maximum|{SCORE} max(imum)?|((marked|graded|{SCORE}) )?out of)( ?\(.*\))?\W*",
    re.IGNORECASE,
)
POSTING = {"manual posting", "automatic posting", "muted"}
CLASS_SIZE = 500


def describes_assignments(columns: list[pa.Array], row: int) -> bool:
    """Such as "Points Possible", or Canvas's "Manual Posting". `row` is the first or the last."""
    written = [column[row].as_py().strip() for column in columns]
    if not any(cell.lower() in POSTING or FULL_MARKS.fullmatch(cell) for cell in written):
        return False
    cells = pa.array(written)
    scores = read_numbers(cells)
    words = np.flatnonzero(~scores.readable & ~is_missing(cells)).tolist()
    texts = [written[position] for position in words]
    if not scores.readable.any():
        return all(text.lower() in POSTING for text in texts) and words[0] > 0
    label = texts[0]
    if not FULL_MARKS.fullmatch(label):
        return False
    start, end = (max(0, row - CLASS_SIZE), row) if row else (1, CLASS_SIZE)
    others = [trim(column[start:end]) for column in columns]
    if any(pc.any(pc.equal(others[p], cells[p])).as_py() for p in words):
        return False  # a value like any other, or a member of a section
    # Max Marks may be a pupil. Extra credit can lift a few pupils above full marks.
    beaten = [
        (_either_mark(others[p]) > score).mean() > 0.2
        for p, score in enumerate(_either_mark(cells))
        if scores.readable[p]
    ]
    return "possible" in label.lower() or sum(beaten) < len(beaten) / 2


def _either_mark(cells: pa.Array) -> Floats:
    readings = read_numbers(cells)
    return np.fmin(readings.point, readings.comma)
