"""Finding a row that sums up the whole table, above the data or below it."""

import re

import numpy as np
import pyarrow as pa

from kfc_core.reading.arrow import any_equals
from kfc_core.reading.margins.cells import cells_of_row, values_of
from kfc_core.reading.margins.gradebook import describes_assignments
from kfc_core.reading.margins.subtotals import ROUNDING, SAMPLE, SUMMED_COLUMNS, subtotal_rows
from kfc_core.reading.numbers import read_numbers, trim

# Labels that a row of totals or of averages may have.
SUMMARY = re.compile(
    r"((grand|sub|column)[ -]?)?(totals?|totale|totaal|totaux|sum|summe|suma|gesamt|insgesamt|mean|"
    r"average|median|moyenne|overall)\b( ?[:(].*| (all|of|for|général)\b.*| \w+)?|"
    r"итого|всего|合计|总计|合計|総数|総計|합계",
    re.IGNORECASE,
)
# Labels that are enough as a row's first word. "Total Energies", "Median" and "All Saints" are not.
SURELY_A_TOTAL = re.compile(
    r"(grand )?(totals?|totale|totaal|gesamt|insgesamt|overall):?|total,? (all|of|for) .*|"
    r"(state|nation|city|county|district)(-?wide|(wide|al)? totals?)|"
    r"all (areas|ages|persons|people|groups|races|students|schools|districts|counties|states|"
    r"regions|countries)|итого|всего|合计|总计|合計|総数|総計|합계",
    re.IGNORECASE,
)
MAX_TOTALS_ON_TOP = 5
FEWEST_DATA_ROWS = 3  # so many rows are left, whatever is taken for totals on top
FEWEST_PARTS = 5  # a total is the sum of at least this many values other than 0
# The other rows may add up to the total this many times: once for states, and once for counties.
LEVELS = (1, 2, 3)
FEWEST_ROWS_FOR_LEVELS = 20
NEARLY = 0.03  # a total can leave out a territory, or hold rows that are suppressed


def count_totals_on_top(columns: list[pa.Array]) -> int:
    """How many of the first rows are totals, or describe a gradebook's assignments."""
    count = 0
    while count < min(MAX_TOTALS_ON_TOP, len(columns[0]) - FEWEST_DATA_ROWS):
        rest = [column[count:] for column in columns]
        if not (_starts_with_total(rest) or describes_assignments(rest, 0)):
            break
        count += 1
    return count


def _starts_with_total(columns: list[pa.Array]) -> bool:
    """Whether the first row is a total, by its label or by its numbers."""
    cells = cells_of_row(columns, 0)
    is_number = read_numbers(pa.array(cells)).readable
    if not is_number.any():
        return False
    word_columns = [column for column, cell in enumerate(cells) if cell and not is_number[column]]
    for column in word_columns:
        label = cells[column]
        if SUMMARY.fullmatch(label) or SURELY_A_TOTAL.fullmatch(label):
            if any_equals(trim(columns[column][1:SAMPLE]), label):
                return False  # one of many: subtotals, or a value like any other
            if column == word_columns[0] and SURELY_A_TOTAL.fullmatch(label):
                return True
    return sums_the_rest(columns, 0)


def sums_the_rest(columns: list[pa.Array], row: int, tolerance: float = ROUNDING) -> bool:
    """Whether a row is the sum of the others, whatever its label, such as the country's name.

    That takes two columns that agree, or one whose total is too large to agree by chance.
    """
    readings = read_numbers(trim(pa.array([column[row].as_py() for column in columns])))
    stated = np.fmax(readings.point, readings.comma)
    evidence = 0
    for position in np.flatnonzero(stated > 0)[:SUMMED_COLUMNS]:
        if _sample_rules_out(columns[position], stated[position]):
            continue
        values = np.nan_to_num(values_of(columns[position]))
        total, parts = values[row], np.delete(values, row)
        if np.count_nonzero(parts) < FEWEST_PARTS or parts.min() < 0 or parts.max() >= total:
            continue
        levels = LEVELS if len(parts) >= FEWEST_ROWS_FOR_LEVELS else LEVELS[:1]
        if np.isclose(parts.sum(), total * np.array(levels), rtol=tolerance, atol=0).any():
            is_beyond_chance = total >= 100 and tolerance == ROUNDING
            evidence += 2 if is_beyond_chance else 1
    return evidence >= 2


def _sample_rules_out(column: pa.Array, total: float) -> bool:
    """Whether the first cells show already that this is no total. Most columns end here unread."""
    sample = np.nan_to_num(values_of(column[:SAMPLE]))
    # The sample may hold the total itself, and its parts once for each of three levels.
    return bool(sample.min() < 0 or sample.sum() > 4.01 * total)


def may_be_total_on_top(columns: list[pa.Array]) -> bool:
    """Whether the first row is nearly the sum of the rest.

    That is too unsure to skip the row: the largest of a sorted list can be as large as the rest.
    """
    is_near = len(columns[0]) > 10 and sums_the_rest(columns, 0, NEARLY)
    return is_near and 0 not in subtotal_rows(columns)
