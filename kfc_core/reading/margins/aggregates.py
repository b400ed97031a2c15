"""Finding rows that only their numbers show to be sums of others, such as regions among states.

Such a row is an *aggregate*, and the rows that it sums are its *members*. Throughout, `table` holds
the columns of numbers. Three arrangements are sought, the first two also from the bottom up:

- a block of all the aggregates, before all the members;
- each aggregate right before its own members;
- each aggregate anywhere, sharing the value of some column with its members.

To drop a person is worse than to keep a region. So a match counts only for its surprise, less the
bits of all the ways that were tried to find one.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kfc_core.model.arrays import Floats, Ints
from kfc_core.reading.margins.evidence import agrees, slack, surprise

BEYOND_CHANCE = 21  # bits
MOST_LEVELS = 4  # such as divisions, regions and the nation
SMALLEST_COUNTS = 16  # a column with no value this large has too many sums by chance
USUAL_MEMBERS = 16  # stands in for their number, where rounding is allowed for before it is known
MOST_IN_BLOCK = 100  # aggregates
FEWEST_AFTER_BLOCK = 5  # members other than 0
# Territories are rows that are in no total. There are at most this many, with this share of people.
MOST_TERRITORIES = 5
TERRITORIES_SHARE = 0.25
NO_ROWS = np.arange(0)


@dataclass(frozen=True)
class _Matches:
    """Rows that equal a sum of others in one column.

    The members of `rows[i]` are `order[starts[i] : ends[i]]`.
    """

    rows: Ints
    order: Ints
    starts: Ints
    ends: Ints
    misses: int  # how many tries found no match

    def members(self, match: int) -> Ints:
        return self.order[self.starts[match] : self.ends[match]]


def aggregate_rows(table: Floats, keys: list[Ints]) -> Ints:
    """The rows that are aggregates, of any level.

    Each of `keys` numbers the values of a column that might name a row's region.
    """
    kept = np.arange(len(table))
    for _ in range(MOST_LEVELS):
        findings = _findings(table[kept], [key[kept] for key in keys])
        largest_finding = max(findings, key=len, default=NO_ROWS)
        if not len(largest_finding):
            break
        kept = np.delete(kept, largest_finding)
    return np.delete(np.arange(len(table)), kept)


def _findings(table: Floats, keys: list[Ints]) -> Iterator[Ints]:
    """The aggregates that each arrangement shows, in each column that could hold counts."""
    holds_counts = (table.min(axis=0) >= 0) & (table.max(axis=0) >= SMALLEST_COUNTS)
    count_columns = np.flatnonzero(holds_counts)
    downward = np.arange(len(table))
    for order in (downward, downward[::-1]):
        for column in count_columns.tolist():
            yield order[_leading_block(table[order], column)]
            yield _proven(table, _matches_before_members(table[order, column], order))
    for key in keys:
        for matches in _matches_among_members(table[:, count_columns], key):
            yield _proven(table, matches)


def _matches_before_members(values: Floats, order: Ints) -> _Matches:
    """The rows whose value is the sum of a run of the next rows. `values` are in this `order`."""
    running_sum = values.cumsum()
    # For each row, the longest run after it whose sum is no more than the row's own value.
    most_at_end = running_sum + values + slack(values, USUAL_MEMBERS)
    ends = np.searchsorted(running_sum, most_at_end, side="right")
    sizes = ends - np.arange(len(values)) - 1
    is_match = agrees(values, running_sum[ends - 1] - running_sum, sizes)

    outermost = []
    first_free_row = 0  # the rows before it are members of an earlier match
    for row in np.flatnonzero(is_match).tolist():
        if row >= first_free_row:
            outermost.append(row)
            first_free_row = ends[row]
    rows = np.array(outermost, dtype=int)
    misses = len(values) - len(rows) - sizes[rows].sum()
    return _Matches(order[rows], order, starts=rows + 1, ends=ends[rows], misses=misses)


def _matches_among_members(table: Floats, key: Ints) -> Iterator[_Matches]:
    """For each column, the rows that are the sum of the other rows that have their key."""
    by_key = np.argsort(key, kind="stable")
    starts = np.flatnonzero(np.diff(key[by_key], prepend=-1))  # of each group of one key
    sizes = np.diff(starts, append=len(key))
    grouped = table[by_key]
    largest = np.maximum.reduceat(grouped, starts)
    sum_of_rest = np.add.reduceat(grouped, starts) - largest
    is_large_enough = sizes > 2  # of two equal rows, either could be the region
    is_match = agrees(largest, sum_of_rest, sizes[:, None] - 1) & is_large_enough[:, None]
    for column in np.flatnonzero(is_match.any(axis=0)):
        order = np.lexsort((-table[:, column], key))  # by key, and in each group the largest first
        groups = is_match[:, column]
        yield _Matches(
            rows=order[starts[groups]],
            order=order,
            starts=starts[groups] + 1,
            ends=(starts + sizes)[groups],
            misses=int(is_large_enough.sum() - groups.sum()),
        )


def _proven(table: Floats, matches: _Matches) -> Ints:
    """The matched rows that are beyond chance, once all the columns are looked at.

    Matches that fill the table are a pattern, and vouch for each other. A stray one must stand
    alone.
    """
    rows, misses = matches.rows, matches.misses
    if not len(rows):
        return NO_ROWS
    totals = table[rows]
    sizes = matches.ends - matches.starts
    running_sum = table[matches.order].cumsum(axis=0)
    member_sums = running_sum[matches.ends - 1] - running_sum[matches.starts - 1]
    agreed = agrees(totals, member_sums, sizes[:, None])  # for each match, in each column

    enough_alone = BEYOND_CHANCE + np.log2(len(rows) + misses)
    fill_the_table = sizes.sum() + len(rows) > len(table) / 2
    is_pattern = fill_the_table and len(rows) >= misses / 4
    # The surprise is slow to work out, so it is skipped where a quick bound shows it too small.
    most_bits = (np.log2(np.abs(totals) + 1) * agreed).sum(axis=1)
    is_worth_weighing = (sizes > 1) & (is_pattern | (most_bits >= enough_alone))
    bits = np.zeros(len(rows))
    for match in np.flatnonzero(is_worth_weighing).tolist():
        bits[match] = surprise(table[matches.members(match)], totals[match], table)
    bits -= np.log2(sizes) / 2  # a run could have ended a little sooner or later

    if not is_pattern or (bits - _bits_of_choosing(matches)).sum() < BEYOND_CHANCE:
        return rows[bits >= enough_alone]
    is_additive_column = agreed.mean(axis=0) > 0.5
    fits_pattern = agreed[:, is_additive_column].mean(axis=1) > 0.5
    if misses < 2:
        return rows[fits_pattern]
    return rows[fits_pattern & (bits >= 5 + np.log2(1 + misses))]


def _bits_of_choosing(matches: _Matches) -> float:
    """What each match of a pattern pays for having been picked from among the tries."""
    bits = 1 + np.log2(1 + matches.misses / len(matches.rows))
    if matches.misses > 0:
        bits += 1.5
    return bits


def _leading_block(table: Floats, column: int) -> Ints:
    """The first rows, if they add up to all the others once for each level among them."""
    values = table[:, column]
    # Below, each size of the block has a row, and each number of levels a column.
    block_sums = values[: min(MOST_IN_BLOCK, len(values) // 3)].cumsum()[:, None]
    rest_sums = values.sum() - block_sums
    surplus = rest_sums - block_sums / np.arange(1, MOST_LEVELS + 1)  # what no total holds
    rounding = slack(rest_sums, len(values))
    is_near = (surplus >= -rounding) & (surplus < TERRITORIES_SHARE * rest_sums)
    ends_above_zero = values[: len(block_sums), None] > 0
    tries = np.argwhere(is_near & ends_above_zero) + 1

    for tried, (size, levels) in enumerate(tries.tolist(), start=1):
        block, rest = table[:size], table[size:]
        total = block.sum(axis=0) / levels
        found = _without_territories(rest, column, total[column], surplus[size - 1, levels - 1])
        if found is None:
            continue
        members, ways = found
        bits = surprise(members, total, table)
        if levels > 1:  # a nation among its regions is a second coincidence
            nation = int(block[:, column].argmax())
            bits += surprise(np.delete(block, nation, 0), block[nation] * (levels - 1), table)
        has_enough_members = np.count_nonzero(members[:, column]) >= FEWEST_AFTER_BLOCK
        if has_enough_members and bits >= BEYOND_CHANCE + np.log2(tried**2 * ways):
            return np.arange(size)
    return NO_ROWS


def _without_territories(
    rest: Floats, column: int, total: float, surplus: float
) -> tuple[Floats, int] | None:
    """The rows that sum to `total`, once those that hold the `surplus` are left out.

    What is left out is nothing, the last few rows, or any one row. The second result counts the
    ways that this choice stands for. None means that no choice fits.
    """
    values = rest[:, column]
    sums_of_last_rows = np.concatenate([[0], values[::-1][:MOST_TERRITORIES].cumsum()])
    left_out = np.concatenate([sums_of_last_rows, values])
    errors = np.abs(left_out - surplus)
    best = int(errors.argmin())
    if errors[best] > slack(total, len(rest)):
        return None
    if best < len(sums_of_last_rows):
        return rest[: len(rest) - best], (best + 1) ** 2
    return np.delete(rest, best - len(sums_of_last_rows), 0), len(left_out)
