"""Finding rows that sum up other rows, above the data or within it."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.model.arrays import Floats, Ints
from kfc_core.reading.margins.aggregates import MOST_IN_BLOCK, aggregate_rows
from kfc_core.reading.margins.evidence import in_last_digits
from kfc_core.reading.margins.gradebook import describes_assignments
from kfc_core.reading.marks import is_census_code
from kfc_core.reading.numbers import is_missing, read_numbers, read_plain_numbers, trim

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
SEARCHED_WHOLE, SEARCHED_FIRST = 4_000, 1_000  # rows; a longer table is sampled first
SEARCHED_COLUMNS, SEARCHED_NUMBERS = 40, 12
HELD_BY_AN_END = 0.2  # of what the other rows hold


def count_totals_on_top(columns: list[pa.Array]) -> int:
    count = 0
    while count < min(MAX_TOTALS_ON_TOP, len(columns[0]) - 3):
        rest = [column[count:] for column in columns]
        if not (_is_total(rest) or describes_assignments(rest, 0)):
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
    is_near = len(columns[0]) > 10 and sums_the_rest(columns, 0, NEARLY)
    return is_near and 0 not in subtotal_rows(columns)


def subtotal_rows(columns: list[pa.Array]) -> Ints:
    labelled = _labelled_subtotals(columns)
    others, columns = np.delete(np.arange(len(columns[0])), labelled), columns[:SEARCHED_COLUMNS]
    if len(others) > SEARCHED_WHOLE and not _shows_aggregates(columns, others):
        return labelled
    found = others[aggregate_rows(*_numbers_and_keys([c.take(others) for c in columns]))]
    return np.union1d(labelled, found) if _are_named(columns, found) else labelled


def _are_named(columns: list[pa.Array], rows: Ints) -> bool:
    """A region has a name of its own, or a blank for one. The head of a household has neither."""
    for column in columns if len(rows) else ():
        own, others = (
            trim(column.take(rows)),
            trim(column.take(np.delete(np.arange(len(column)), rows))),
        )
        is_text = not read_numbers(others[:SAMPLE]).readable.any()
        is_new = not pc.any(pc.is_in(own, others)).as_py()
        if is_text and (is_new or len(own.unique()) == len(rows) > 2):
            return True
    return False


def _shows_aggregates(columns: list[pa.Array], rows: Ints) -> bool:
    """From a sample: some among the first rows, or a few rows at either end that hold much."""
    first, last = rows[:SEARCHED_FIRST], rows[-MOST_IN_BLOCK:]
    middle = rows[MOST_IN_BLOCK : -MOST_IN_BLOCK : len(rows) // SAMPLE]
    sample = np.concatenate([first, middle, last])
    table, keys = _numbers_and_keys([column.take(sample) for column in columns])
    top, between, bottom = np.split(table, [len(first), -len(last)])
    ends = np.maximum(top[:MOST_IN_BLOCK].sum(axis=0), bottom.sum(axis=0))
    is_even = (between > 0).mean(axis=0) > 0.5  # a sample says little of a column of rare amounts
    if (is_even & (ends > HELD_BY_AN_END * len(rows) * np.abs(between).mean(axis=0))).any():
        return True
    return len(aggregate_rows(top, [key[: len(first)] for key in keys])) > 0


def _numbers_and_keys(columns: list[pa.Array]) -> tuple[Floats, list[Ints]]:
    length = len(columns[0])
    spaced = np.linspace(0, length - 1, 9, dtype=int)
    cells = trim(pa.concat_arrays([column.take(spaced) for column in columns]))
    numeric = read_numbers(cells).readable.reshape(len(columns), -1).mean(axis=1) > 0.5
    numbers = [values_of(columns[p]) for p in np.flatnonzero(numeric)[:SEARCHED_NUMBERS]]
    table = np.array([in_last_digits(values) for values in numbers]).reshape(-1, length).T
    coded = [trim(column).dictionary_encode() for column in columns]
    return table, [c.indices.to_numpy() for c in coded if 1 < len(c.dictionary) < 0.8 * length]


def _labelled_subtotals(columns: list[pa.Array]) -> Ints:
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
    values = _under_its_mark(trim(column))
    return np.where((np.abs(values) < 1e100) & ~is_census_code(values), values, np.nan)


def _under_its_mark(text: pa.Array) -> Floats:
    plain = read_plain_numbers(text, is_missing(text))
    if plain is not None:
        dots = pc.find_substring(text, ".").to_numpy()
        if not (dots > 0).any() or (pc.binary_length(text).to_numpy() - dots != 4)[dots > 0].any():
            return plain  # its points, if any, do not all stand before three digits
    readings = read_numbers(text)
    if not any(readings.votes.values()):
        return np.where(abs(readings.comma) > abs(readings.point), readings.comma, readings.point)
    return readings.comma if readings.votes["comma"] else readings.point
