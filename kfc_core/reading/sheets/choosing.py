"""Telling a sheet of data from a cover, a list of contents or a codebook."""

import re
from itertools import islice, pairwise
from typing import Any, NamedTuple

from python_calamine import CalamineSheet

SAMPLE_ROWS = 200
TABLE_ROWS = 20
NOTES = re.compile(
    r"\b(notes?|read ?me|about|cover|contents?|toc|index|info(rmation)?|intro(duction)?|"
    r"meta ?data|dictionary|codebook|definitions?|glossary|legend|instructions?|variables?|"
    r"documentation|methodology|sources?|inhalt|hinweise|erläuterungen|sommaire|notas)\b",
    re.IGNORECASE,
)
NUMBER = re.compile(r"[-+(]?[$€£]? ?\d[\d.,' ]*[%)€+-]?")


class Merit(NamedTuple):
    """In the order in which sheets are compared."""

    plainly_data: bool
    has_numbers: bool
    numbers: float
    cells: int


def merit(sheet: CalamineSheet) -> Merit:
    if sheet.start is None:
        return Merit(False, False, 0, 0)
    rows = list(islice(sheet.iter_rows(), sheet.start[0], sheet.start[0] + SAMPLE_ROWS))
    columns = [[cell for cell in column if cell != ""] for column in zip(*rows, strict=True)]
    filled = sum(map(len, columns))
    numbers = sum(map(_measurements, columns))
    prose = sum(isinstance(c, str) and c.count(" ") >= 4 for column in columns for c in column)
    named_notes = bool(NOTES.search(sheet.name.replace("_", " ")))
    large = sheet.height >= TABLE_ROWS and sheet.width >= 2 and numbers >= TABLE_ROWS / 2
    plainly = large and not named_notes and numbers >= filled / 4 and prose < len(rows) / 2
    weight = sheet.height / len(rows) / (20 if named_notes else 1)
    return Merit(plainly, numbers > prose / 2, numbers * weight, sheet.height * sheet.width)


def _measurements(column: list[Any]) -> int:
    """Its numbers, unless they only count the rows, as a list of notes or tables does."""
    stored = [cell for cell in column if type(cell) in (int, float)]
    if len(stored) > 3 and all(b - a == 1 for a, b in pairwise(stored)):
        return 0
    return len(stored) + sum(isinstance(c, str) and bool(NUMBER.fullmatch(c)) for c in column)
