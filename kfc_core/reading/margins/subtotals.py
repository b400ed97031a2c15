"""Finding rows within the data that sum up other rows: by their labels, or by their numbers."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.model.arrays import Floats, Ints
from kfc_core.reading.arrow import matches
from kfc_core.reading.margins.aggregates import MOST_IN_BLOCK, aggregate_rows
from kfc_core.reading.margins.cells import values_of
from kfc_core.reading.margins.evidence import in_last_digits
from kfc_core.reading.numbers import read_numbers, trim

SUBTOTAL = r"(?i)^\s*(sub[ -]?)?total\b|\b(sub)?total\s*$|^\s*(zwischensumme|итого|小计|小計)"
SAMPLE = 500  # rows
LABEL_COLUMNS = 4  # a subtotal's label stands in one of this many first columns
SUMMED_COLUMNS = 8  # a labelled total is checked in at most this many columns
ROUNDING = 1e-4  # the share by which a total may miss the sum of its rounded parts

# The search for subtotals that have no such label
SEARCHED_WHOLE = 4_000  # rows; a longer table is searched only if a sample shows cause
SEARCHED_FIRST = 1_000  # the first rows, which are all in that sample
SEARCHED_COLUMNS = 40
SEARCHED_NUMBERS = 12  # columns of numbers
CELLS_TO_TELL_NUMBERS = 9
HELD_BY_AN_END = 0.2  # rows at an end are suspect if they hold this share of what the rest hold


def subtotal_rows(columns: list[pa.Array]) -> Ints:
    labelled = _labelled_subtotals(columns)
    others = np.delete(np.arange(len(columns[0])), labelled)
    columns = columns[:SEARCHED_COLUMNS]
    if len(others) > SEARCHED_WHOLE and not _sample_shows_aggregates(columns, others):
        return labelled
    table, keys = _numbers_and_keys([column.take(others) for column in columns])
    unlabelled = others[aggregate_rows(table, keys)]
    if len(unlabelled) and _have_names_of_their_own(columns, unlabelled):
        return np.union1d(labelled, unlabelled)
    return labelled


def _have_names_of_their_own(columns: list[pa.Array], rows: Ints) -> bool:
    """Whether a column of text sets these rows apart.

    A region has a name of its own, or a blank for one. The head of a household, whose income may
    well be the sum of the others', has neither.
    """
    other_rows = np.delete(np.arange(len(columns[0])), rows)
    for column in columns:
        names = trim(column.take(rows))
        other_names = trim(column.take(other_rows))
        is_text = not read_numbers(other_names[:SAMPLE]).readable.any()
        none_recurs = not pc.any(pc.is_in(names, other_names)).as_py()
        all_differ = len(rows) > 2 and len(names.unique()) == len(rows)
        if is_text and (none_recurs or all_differ):
            return True
    return False


def _sample_shows_aggregates(columns: list[pa.Array], rows: Ints) -> bool:
    """Whether the first rows have aggregates, or a few rows at either end hold very much."""
    first_rows = rows[:SEARCHED_FIRST]
    middle_rows = rows[MOST_IN_BLOCK : -MOST_IN_BLOCK : len(rows) // SAMPLE]
    last_rows = rows[-MOST_IN_BLOCK:]
    sample = np.concatenate([first_rows, middle_rows, last_rows])
    table, keys = _numbers_and_keys([column.take(sample) for column in columns])
    top, middle, bottom = np.split(table, [len(first_rows), -len(last_rows)])

    held_by_an_end = np.maximum(top[:MOST_IN_BLOCK].sum(axis=0), bottom.sum(axis=0))
    suspect_amount = HELD_BY_AN_END * len(rows) * np.abs(middle).mean(axis=0)
    # A sample says little of a column of rare amounts.
    is_mostly_filled = (middle > 0).mean(axis=0) > 0.5
    if (is_mostly_filled & (held_by_an_end > suspect_amount)).any():
        return True
    return len(aggregate_rows(top, [key[: len(first_rows)] for key in keys])) > 0


def _numbers_and_keys(columns: list[pa.Array]) -> tuple[Floats, list[Ints]]:
    """The columns in the form that `aggregate_rows` takes."""
    length = len(columns[0])
    spread_rows = np.linspace(0, length - 1, CELLS_TO_TELL_NUMBERS, dtype=int)
    cells = trim(pa.concat_arrays([column.take(spread_rows) for column in columns]))
    is_numeric = read_numbers(cells).readable.reshape(len(columns), -1).mean(axis=1) > 0.5
    numbers = [
        in_last_digits(values_of(columns[position]))
        for position in np.flatnonzero(is_numeric)[:SEARCHED_NUMBERS]
    ]
    table = np.array(numbers).reshape(-1, length).T

    keys = []
    for column in columns:
        encoded = trim(column).dictionary_encode()
        if 1 < len(encoded.dictionary) < 0.8 * length:  # its values repeat, so they form groups
            keys.append(encoded.indices.to_numpy())
    return table, keys


def _labelled_subtotals(columns: list[pa.Array]) -> Ints:
    """The rows that are labelled as totals, if in some column most of them are indeed sums."""
    length = len(columns[0])
    is_labelled = np.zeros(length, dtype=bool)
    for column in columns[:LABEL_COLUMNS]:
        is_labelled |= matches(column, SUBTOTAL)
    rows = np.flatnonzero(is_labelled)
    if 0 < len(rows) <= length / 2:
        numeric = [column for column in columns if _has_numbers(column, rows[:SAMPLE])]
        if any(_sum_their_blocks(column, rows) for column in numeric[:SUMMED_COLUMNS]):
            return rows
    return rows[:0]


def _has_numbers(column: pa.Array, rows: Ints) -> bool:
    return bool(np.isfinite(values_of(column.take(rows))).any())


def _sum_their_blocks(column: pa.Array, rows: Ints) -> bool:
    """Whether most of these rows sum the rows since the last of them, or those up to the next."""
    values = np.nan_to_num(values_of(column), posinf=0, neginf=0)
    totals = values[rows]
    # The rows cut the column into blocks, of which there is one more than of them.
    starts = np.concatenate([[0], rows + 1])
    ends = np.concatenate([rows, [len(values)]])
    running_sum = np.concatenate([[0], values.cumsum()])
    block_sums = running_sum[ends] - running_sum[starts]
    block_sizes = ends - starts
    blocks_above, blocks_below = slice(None, -1), slice(1, None)
    for blocks in (blocks_above, blocks_below):
        agrees = np.isclose(totals, block_sums[blocks], rtol=ROUNDING) & (totals != 0)
        if agrees.mean() > 0.5 and (block_sizes[blocks][agrees] > 1).any():
            return True
    return False
