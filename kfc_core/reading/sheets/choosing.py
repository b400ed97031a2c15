"""Telling a sheet of data from a cover, a list of contents or a codebook."""

import re
from itertools import islice, pairwise
from typing import Any, NamedTuple

from python_calamine import CalamineSheet

SAMPLE_ROWS = 200
TABLE_ROWS = 20  # a sheet with fewer rows is not plainly data
NOTES_DISCOUNT = 20  # the numbers of a sheet that is named like notes count this much less
NAME_OF_NOTES = re.compile(
    r"\b(notes?|read ?me|about|cover|contents?|toc|index|info(rmation)?|intro(duction)?|"
    r"meta ?data|dictionary|codebook|definitions?|glossary|legend|instructions?|variables?|"
    r"documentation|methodology|sources?|inhalt|hinweise|erläuterungen|sommaire|notas)\b",
    re.IGNORECASE,
)
NUMBER = re.compile(r"[-+(]?[$€£]? ?\d[\d.,' ]*[%)€+-]?")


class Merit(NamedTuple):
    """How much a sheet looks like data. Sheets are compared by these fields, in this order."""

    plainly_data: bool
    has_numbers: bool  # more than a page of prose would have
    numbers: float  # an estimate for the whole sheet
    cells: int


def merit(sheet: CalamineSheet) -> Merit:
    if sheet.start is None:
        return Merit(plainly_data=False, has_numbers=False, numbers=0, cells=0)
    first_row = sheet.start[0]
    rows = list(islice(sheet.iter_rows(), first_row, first_row + SAMPLE_ROWS))
    columns = [[cell for cell in column if cell != ""] for column in zip(*rows, strict=True)]
    filled = sum(map(len, columns))
    numbers = sum(map(_count_measurements, columns))
    sentences = sum(_is_sentence(cell) for column in columns for cell in column)

    is_named_like_notes = NAME_OF_NOTES.search(sheet.name.replace("_", " ")) is not None
    is_large = sheet.height >= TABLE_ROWS and sheet.width >= 2 and numbers >= TABLE_ROWS / 2
    is_numeric = numbers >= filled / 4 and sentences < len(rows) / 2
    weight = sheet.height / len(rows)  # from the sample to the whole sheet
    if is_named_like_notes:
        weight /= NOTES_DISCOUNT
    return Merit(
        plainly_data=is_large and is_numeric and not is_named_like_notes,
        has_numbers=numbers > sentences / 2,
        numbers=numbers * weight,
        cells=sheet.height * sheet.width,
    )


def _is_sentence(cell: object) -> bool:
    return isinstance(cell, str) and cell.count(" ") >= 4


def _count_measurements(column: list[Any]) -> int:
    """The numbers in a column, unless they only count its rows, as in a list of notes or tables."""
    stored = [cell for cell in column if type(cell) in (int, float)]
    if len(stored) > 3 and all(after - before == 1 for before, after in pairwise(stored)):
        return 0
    typed = [cell for cell in column if isinstance(cell, str) and NUMBER.fullmatch(cell)]
    return len(stored) + len(typed)
