"""Finding rows that sum up other rows, above the data or within it."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.model.arrays import Floats, Ints
from kfc_core.reading.marks import is_census_code
from kfc_core.reading.numbers import read_numbers, trim

SUMMARY = re.compile(
    r"((grand|sub|column)[ -]?)?(totals?|totale|totaal|totaux|sum|summe|suma|gesamt|insgesamt|mean|"
    r"average|median|moyenne|overall)\b( ?[:(].*| (all|of|for|général)\b.*| \w+)?|"
    r"итого|всего|合计|总计|合計|総数|総計|합계",
    re.IGNORECASE,
)
# These say enough as a row's first word; "Total Energies", "Median" and "All Saints" do not.
WHOLE = re.compile(
    r"(grand )?(totals?|totale|totaal|gesamt|insgesamt|overall):?|total,? (all|of|for) .*|"
    r"(state|nation|city|county|district)(-?wide|(wide|al)? totals?)|"
    r"all (areas|ages|persons|people|groups|races|students|schools|districts|counties|states|"
    r"regions|countries)|итого|всего|合计|总计|合計|総数|総計|합계",
    re.IGNORECASE,
)
SUBTOTAL = r"(?i)^\s*(sub[ -]?)?total\b|\b(sub)?total\s*$|^\s*(zwischensumme|итого|小计|小計)"
SAMPLE = 500
MAX_TOTALS_ON_TOP = 5
LABEL_COLUMNS = 4  # a subtotal's label stands in one of the first columns
SUMMED_COLUMNS = 8
LEVELS = (1, 2, 3)  # a nation's total is half the sum of its states and their counties
ROUNDING = 1e-4
NEARLY = 0.03  # a total can leave out a territory, or hold rows that are suppressed


def count_totals_on_top(columns: list[pa.Array]) -> int:
    count = 0
    while count < min(MAX_TOTALS_ON_TOP, len(columns[0]) - 3):
        if not _is_total([column[count:] for column in columns]):
            break
        count += 1
    return count


def _is_total(columns: list[pa.Array]) -> bool:
    row = [column[0].as_py().strip() for column in columns]
    readable = read_numbers(pa.array(row)).readable
    if not readable.any():
        return False
    words = [position for position, cell in enumerate(row) if cell and not readable[position]]
    for position in words:
        if SUMMARY.fullmatch(label := row[position]) or WHOLE.fullmatch(label):
            if pc.any(pc.equal(trim(columns[position][1:SAMPLE]), label)).as_py():
                return False  # one of many: subtotals, or a value like any other
            if position == words[0] and WHOLE.fullmatch(label):
                return True
    return sums_the_rest(columns, 0)


def sums_the_rest(columns: list[pa.Array], row: int, within: float = ROUNDING) -> bool:
    """Whatever its label, such as the country's name: by two columns, or one beyond chance."""
    cells = read_numbers(trim(pa.array([column[row].as_py() for column in columns])))
    stated, evidence = np.fmax(cells.point, cells.comma), 0
    for position in np.flatnonzero(stated > 0)[:SUMMED_COLUMNS]:
        # Most rows fail on a sample, without the whole column being read.
        sample = np.nan_to_num(values_of(columns[position][:SAMPLE]))
        if sample.min() < 0 or sample.sum() > 4.01 * stated[position]:
            continue
        values = np.nan_to_num(values_of(columns[position]))
        total, rest = values[row], np.delete(values, row)
        if np.count_nonzero(rest) < 5 or rest.min() < 0 or rest.max() >= total:
            continue
        levels = LEVELS if len(rest) >= 20 else LEVELS[:1]
        if np.isclose(rest.sum(), total * np.array(levels), within, 0).any():
            evidence += 2 if total >= 100 and within == ROUNDING else 1
    return evidence >= 2


def may_be_total_on_top(columns: list[pa.Array]) -> bool:
    """Too unsure to skip the row: the largest of a sorted list can be as large as the rest."""
    return len(columns[0]) > 10 and sums_the_rest(columns, 0, NEARLY)


def subtotal_rows(columns: list[pa.Array]) -> Ints:
    """Rows labelled as totals that do sum the rows since the last one, or up to the next."""
    length = len(columns[0])
    labelled = np.zeros(length, dtype=bool)
    for column in columns[:LABEL_COLUMNS]:
        labelled |= pc.match_substring_regex(column, SUBTOTAL).to_numpy(zero_copy_only=False)
    rows = np.flatnonzero(labelled)
    if not 0 < len(rows) <= length / 2:
        return rows[:0]
    numeric = [c for c in columns if np.isfinite(values_of(c.take(rows[:SAMPLE]))).any()]
    edges = np.concatenate([[-1], rows, [length]])
    for column in numeric[:SUMMED_COLUMNS]:
        values = np.nan_to_num(values_of(column), posinf=0, neginf=0)
        running = np.concatenate([[0], values.cumsum()])
        blocks, sizes = running[edges[1:]] - running[edges[:-1] + 1], np.diff(edges) - 1
        for side in (slice(None, -1), slice(1, None)):
            agrees = np.isclose(values[rows], blocks[side], ROUNDING) & (values[rows] != 0)
            if agrees.mean() > 0.5 and (sizes[side][agrees] > 1).any():
                return rows
    return rows[:0]


def values_of(column: pa.Array) -> Floats:
    """Under the decimal mark that its cells show; with none shown, 1.234 and 1,234 are whole."""
    readings = read_numbers(trim(column))
    if not any(readings.votes.values()):
        values = np.where(abs(readings.comma) > abs(readings.point), readings.comma, readings.point)
    else:
        values = readings.comma if readings.votes["comma"] else readings.point
    return np.where((np.abs(values) < 1e100) & ~is_census_code(values), values, np.nan)
