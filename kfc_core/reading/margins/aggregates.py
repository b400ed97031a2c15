"""Finding rows that only their numbers show to be sums of others, such as regions among states.

`table` holds the columns of numbers. To drop a person is worse than to keep a region, so a match
counts only for its surprise less the bits of all the ways that were tried to find one.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from kfc_core.model.arrays import Floats, Ints
from kfc_core.reading.margins.evidence import agrees, slack, surprise

BEYOND_CHANCE = 21  # bits
MOST_LEVELS = 4  # such as divisions, regions and the nation
MOST_IN_BLOCK, FEWEST_IN_REST = 100, 5
TERRITORIES, TERRITORIES_SHARE = 5, 0.25  # the most rows, and people, that are in no total
NONE = np.arange(0)


@dataclass(frozen=True)
class _Matches:
    """Rows that equal, in one column, the sum of `order[start:end]`."""

    rows: Ints
    order: Ints
    starts: Ints
    ends: Ints
    misses: int  # tries that found no match


def aggregate_rows(table: Floats, keys: list[Ints]) -> Ints:
    """`keys` number the values of columns that might name a row's region."""
    kept = np.arange(len(table))
    for _ in range(MOST_LEVELS):
        found = max(_findings(table[kept], [key[kept] for key in keys]), key=len, default=NONE)
        if not len(found):
            break
        kept = np.delete(kept, found)
    return np.delete(np.arange(len(table)), kept)


def _findings(table: Floats, keys: list[Ints]) -> Iterator[Ints]:
    counts = np.flatnonzero((table.min(axis=0) >= 0) & (table.max(axis=0) >= 16))
    down = np.arange(len(table))
    for order in (down, down[::-1]):
        for column in counts.tolist():
            yield order[_leading_block(table[order], column)]
            yield _proven(table, _before_members(table[order, column], order))
    for matches in chain.from_iterable(_among_members(table[:, counts], key) for key in keys):
        yield _proven(table, matches)


def _before_members(values: Floats, order: Ints) -> _Matches:
    running = values.cumsum()
    ends = np.searchsorted(running, running + values + slack(values, 16), side="right")
    sizes = ends - np.arange(len(values)) - 1
    rows, free = [], 0
    for row in np.flatnonzero(agrees(values, running[ends - 1] - running, sizes)).tolist():
        if row >= free:
            rows.append(row)
            free = ends[row]
    found = np.array(rows, dtype=int)
    misses = len(values) - len(found) - sizes[found].sum()
    return _Matches(order[found], order, found + 1, ends[found], misses)


def _among_members(table: Floats, key: Ints) -> Iterator[_Matches]:
    order = np.argsort(key, kind="stable")
    starts = np.flatnonzero(np.diff(key[order], prepend=-1))
    sizes, grouped = np.diff(starts, append=len(key)), table[order]
    largest, sums = np.maximum.reduceat(grouped, starts), np.add.reduceat(grouped, starts)
    # Of two equal rows, either could be the region.
    matched = agrees(largest, sums - largest, sizes[:, None] - 1) & (sizes[:, None] > 2)
    for column in np.flatnonzero(matched.any(axis=0)):
        first, found = np.lexsort((-table[:, column], key)), matched[:, column]
        misses = int((sizes > 2).sum() - found.sum())
        yield _Matches(
            first[starts[found]], first, starts[found] + 1, (starts + sizes)[found], misses
        )


def _proven(table: Floats, matches: _Matches) -> Ints:
    """Matches that fill the table vouch for each other. A stray one must stand alone."""
    rows, order, starts, ends = matches.rows, matches.order, matches.starts, matches.ends
    if not len(rows):
        return NONE
    totals, sizes = table[rows], ends - starts
    running = table[order].cumsum(axis=0)
    agreed = agrees(totals, running[ends - 1] - running[starts - 1], sizes[:, None])
    alone = BEYOND_CHANCE + np.log2(len(rows) + matches.misses)
    is_pattern = sizes.sum() + len(rows) > len(table) / 2 and len(rows) >= matches.misses / 4
    at_most = (np.log2(np.abs(totals) + 1) * agreed).sum(axis=1)
    bits = np.zeros(len(rows))
    for n in np.flatnonzero((sizes > 1) & (is_pattern | (at_most >= alone))):
        bits[n] = surprise(table[order[starts[n] : ends[n]]], totals[n], table)
    bits -= np.log2(sizes) / 2  # a run could have ended a little sooner or later
    choosing = 1 + np.log2(1 + matches.misses / len(rows)) + 1.5 * (matches.misses > 0)
    if not is_pattern or (bits - choosing).sum() < BEYOND_CHANCE:
        return rows[bits >= alone]
    additive = agreed.mean(axis=0) > 0.5
    fits = agreed[:, additive].mean(axis=1) > 0.5
    return rows[fits & ((matches.misses < 2) | (bits >= 5 + np.log2(1 + matches.misses)))]


def _leading_block(table: Floats, column: int) -> Ints:
    """The first rows, if they add up to all the others once for each level among them."""
    values = table[:, column]
    blocks = values[: min(MOST_IN_BLOCK, len(values) // 3)].cumsum()[:, None]
    rests = values.sum() - blocks
    gaps = rests - blocks / np.arange(1, MOST_LEVELS + 1)
    near = (gaps >= -slack(rests, len(values))) & (gaps < TERRITORIES_SHARE * rests)
    tries = np.argwhere(near & (values[: len(blocks), None] > 0)) + 1
    for tried, (size, levels) in enumerate(tries.tolist(), start=1):
        block, rest = table[:size], table[size:]
        total = block.sum(axis=0) / levels
        # In no total: nothing, the last few rows, or any one row.
        left_out = np.concatenate([[0], values[::-1][:TERRITORIES].cumsum(), values[size:]])
        misses = np.abs(left_out - gaps[size - 1, levels - 1])
        way = int(misses.argmin())
        if misses[way] > slack(total[column], len(rest)):
            continue
        is_last = way <= TERRITORIES
        members = rest[: len(rest) - way] if is_last else np.delete(rest, way - TERRITORIES - 1, 0)
        bits = surprise(members, total, table)
        # A nation among its regions is a second coincidence.
        nation = int(block[:, column].argmax())
        if levels > 1:
            bits += surprise(np.delete(block, nation, 0), block[nation] * (levels - 1), table)
        ways = (way + 1) ** 2 if is_last else len(left_out)
        is_enough = np.count_nonzero(members[:, column]) >= FEWEST_IN_REST
        if is_enough and bits >= BEYOND_CHANCE + np.log2(tried**2 * ways):
            return np.arange(size)
    return NONE
