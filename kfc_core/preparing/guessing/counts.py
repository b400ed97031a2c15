"""Guessing which columns count people: the groups of one attribute, and their total."""

from itertools import combinations

import numpy as np

from kfc_core.model.arrays import Floats
from kfc_core.preparing.guessing.names import says
from kfc_core.preparing.guessing.row_names import looks_like_id
from kfc_core.preparing.guessing.vocabulary import (
    ANY_GROUP,
    AREA,
    GROUPS,
    IDENTIFIER,
    MEASURE,
    OTHER,
    POPULATION,
    SITE,
    TOTAL,
)
from kfc_core.preparing.places.coordinates import find_coordinates
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table

MOST_COUNTS = 12  # groups of one attribute
MOST_CANDIDATES = 60  # columns that are tried as counts
SAMPLE = 2_000  # rows that are enough to see whether columns add up
NOISE = 1e-9

# The columns of an attribute's groups, and that of their total if there is one.
CountsAndTotal = tuple[list[Column], Column | None]


def could_count(column: Column, table: Table) -> bool:
    """Whether a column could hold numbers of people, and not shares, money, codes or places."""
    if column.numbers is None or says(column, MEASURE) or "%" in column.name + column.how:
        return False
    values = column.numbers[np.isfinite(column.numbers)]
    if not len(values) or values.min() < 0 or values.max() <= 1:
        return False
    if says(column, POPULATION):
        return True
    is_coordinate = column in (find_coordinates(table.columns.values()) or ())
    is_money = says(column, {"income"}) and np.median(values) > 5_000
    if is_coordinate or is_money:
        return False
    is_code = says(column, IDENTIFIER | AREA | SITE) or looks_like_id(column)
    return not is_code or says(column, ANY_GROUP)


def total_among(candidates: list[Column], eagerly: bool) -> Column | None:
    """The largest column that is named as a population; `eagerly`, also as a "total" or such."""
    total_words = POPULATION | TOTAL if eagerly else POPULATION
    totals = [
        column
        for column in candidates
        if says(column, total_words) and not says(column, ANY_GROUP | OTHER)
    ]
    return max(totals, key=lambda column: people_in([column]).sum(), default=None)


def counts_among(candidates: list[Column], total: Column | None, eagerly: bool) -> CountsAndTotal:
    """One attribute's groups, and the total if they fit in it.

    It goes by the columns' names, then by which add up, and `eagerly` takes any whole numbers.
    """
    parts = [column for column in candidates if column is not total]
    sums = [(run, whole) for whole in candidates for run in runs_adding_up(candidates, whole)]
    for group_words in GROUPS:
        if by_name := _counts_named(group_words, parts, total, sums):
            return by_name
    if sums:
        return next(((run, whole) for run, whole in sums if whole is total), sums[0])
    if not eagerly:
        return [], total
    whole_numbers = [column for column in parts if not has_fractions(column)]
    if total:
        return fitting_in(whole_numbers, total), total
    if 1 < len(whole_numbers) <= MOST_COUNTS:
        return whole_numbers, None
    return [], None


def runs_adding_up(candidates: list[Column], whole: Column) -> list[list[Column]]:
    """Each run of neighbouring columns whose sum is `whole`."""
    others = [column for column in candidates if column is not whole]
    if len(others) < 2:
        return []
    target = people_in([whole])[:SAMPLE]
    samples = [people_in([column])[:SAMPLE] for column in others]
    running = np.cumsum([0 * target, *samples], axis=0)  # the sums before each column
    running_totals = running.sum(axis=1)
    target_total = target.sum()

    def adds_up(start: int, end: int) -> bool:
        # The totals are quick to compare, and rule out nearly every run.
        if not np.isclose(running_totals[end] - running_totals[start], target_total, rtol=NOISE):
            return False
        return np.allclose(running[end] - running[start], target, rtol=NOISE)

    return [
        others[start:end]
        for start, end in combinations(range(len(running)), 2)
        if 1 < end - start <= MOST_COUNTS and adds_up(start, end)
    ]


def fitting_in(columns: list[Column], total: Column) -> list[Column]:
    """The columns that together stay within the total, taken in their order.

    That leaves out any that overlaps those before it, as “Hispanic” does the races.
    """
    kept: list[Column] = []
    room = np.where(total.missing | total.unreadable, np.inf, people_in([total]) * (1 + NOISE))
    for column in columns:
        if len(kept) < MOST_COUNTS and (people_in([*kept, column]) <= room).all():
            kept.append(column)
    return kept


def people_in(columns: list[Column]) -> Floats:
    """Each row's sum of these columns, with a gap as 0."""
    return np.nansum([column.numbers for column in columns if column.numbers is not None], axis=0)


def has_fractions(column: Column) -> bool:
    return bool((people_in([column]) % 1).any())


def _counts_named(
    group_words: set[str],
    parts: list[Column],
    total: Column | None,
    sums: list[tuple[list[Column], Column]],
) -> CountsAndTotal | None:
    """The counts of the attribute whose groups have these words, if the table has them."""
    named = [column for column in parts if says(column, group_words)]
    if not named:
        return None
    for run, whole in sums:
        if any(column in run for column in named):
            return run, whole
    others = [column for column in parts if says(column, OTHER) and column not in named]
    named += others[:1]
    if total and (fitting := fitting_in(named, total)):
        return fitting, total
    if len(named) > 1:
        return named[:MOST_COUNTS], None
    return None
