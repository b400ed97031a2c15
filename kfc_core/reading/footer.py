"""Finding totals and footnotes below the data."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.reading.numbers import read_numbers, trim

MAX_FOOTER_ROWS = 40
SUMMARY = re.compile(
    r"((grand|sub|column)[ -]?)?(totals?|totale|totaal|totaux|sum|summe|suma|gesamt|insgesamt|mean|"
    r"average|median|moyenne|overall)\b( ?[:(].*| (all|of|for|général)\b.*| \w+)?|итого|合计|合計",
    re.IGNORECASE,
)
NOTE = re.compile(r"[*†]|# |\w+( \w+)? ?:( |$)")


def count_footer_rows(columns: list[pa.Array]) -> int:
    """`columns` start at the first row of data, and have no empty rows."""
    count, length = 0, len(columns[0])
    while count < min(MAX_FOOTER_ROWS, length - 1):
        end = length - count - 1
        if not _is_footer([column[end].as_py().strip() for column in columns], columns, end):
            break
        count += 1
    return count


def _is_footer(row: list[str], columns: list[pa.Array], end: int) -> bool:
    readings = read_numbers(pa.array(row))
    filled = [position for position, cell in enumerate(row) if cell]
    words = [position for position in filled if not readings.readable[position]]
    above = [trim(column[max(0, end - 500) : end]) for column in columns]
    fresh = [p for p in words if not pc.any(pc.equal(above[p], row[p])).as_py()]
    if words and fresh == words and len(row) > 1:
        label, leads = row[words[0]], words[0] == filled[0]
        if SUMMARY.fullmatch(label) and (len(words) == 1 or " " not in label):
            numbers = [position for position in filled if position not in words]
            return leads or len(filled) < len(row) or _is_sum(columns, end, numbers)
        if filled == [0] or (leads and NOTE.match(label) and len(filled) < len(row)):
            return True
    return not words and len(filled) < len(row) and _is_sum(columns, end, filled)


def _is_sum(columns: list[pa.Array], end: int, filled: list[int]) -> bool:
    """Whether each of these cells is the sum of its column."""
    for position in filled:
        readings = read_numbers(trim(columns[position][: end + 1]))
        values = np.nan_to_num(readings.comma if readings.votes["comma"] else readings.point)
        if np.count_nonzero(values[:-1]) < 3 or not np.isclose(values[-1], values[:-1].sum(), 1e-6):
            return False
    return True
