"""A protected attribute that probably counts people, and so names nobody's group."""

import numpy as np
import pandas as pd
import shapely

from kfc_core.notices import Notice, Remedy, quoted
from kfc_core.options.kinds import as_flag
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.guessing.counts import (
    MOST_CANDIDATES,
    CountsAndTotal,
    could_count,
    fitting_in,
    has_fractions,
    people_in,
    runs_adding_up,
    total_among,
)
from kfc_core.preparing.guessing.names import says, words
from kfc_core.preparing.guessing.row_names import rows_are_named_as_areas
from kfc_core.preparing.guessing.vocabulary import ANY_GROUP, GROUPS, OTHER, POPULATION
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table

HOUSEHOLD = 20  # up to this, a count may be one person's children
GROWS_WITH = 0.3  # a column whose ranks correlate more with the total's is a part of it
LEVELS = {"low", "lower", "middle", "high", "higher"}
GRADED = {"income", "ses"}  # these name a group only with a level
# The words that make up the name of a group, as opposed to those that qualify it.
GROUP_NAME_WORDS = ANY_GROUP | OTHER | {"or", "and", "not", "non", "in", "above", "below"}
NO_COUNT = Remedy("It is no count", {"as_labels": True}, "--as-labels")


def likely_counts_notice(column: Column, table: Table, choices: Preparation) -> Notice | None:
    """A warning if this protected column seems to count people, with a remedy where one is seen."""
    if choices.as_labels:
        return None
    guess = _as_counts(column, table, choices)
    if guess is None:
        return None
    count_columns, total_column = guess
    counts = tuple(count.name for count in count_columns)
    total = total_column.name if total_column else None
    warning = (
        f"“{column.name}” looks like a count of people in each area, but it is protected as a "
        "label. That mixes areas with high and low counts, and not the people in them. "
        "If it is no count, say so (--as-labels)."
    )
    if len(counts) < 2 and not total:
        warning += " Give it as a count (--counts), with each area's total (--weight)."
        return Notice(warning, denial=NO_COUNT)
    in_use = [*choices.protected, *(name for names in choices.counts for name in names)]
    if displaced := [name for name in in_use if name not in (column.name, total, *counts)]:
        warning += f" Counts would also take the place of {quoted(displaced)}."
    return Notice(warning, remedy=_counting_remedy(counts, total), denial=NO_COUNT)


def _counting_remedy(counts: tuple[str, ...], total: str | None) -> Remedy:
    """Puts these counts and this weight in the place of the protected attributes."""
    changes = {
        "protected": (),
        "bands": (),
        "group_bounds": (),
        "focus": None,
        "weight": total,
        "counts": (counts,) if counts else (),
    }
    flags = [as_flag("protected", "")]
    if counts:
        flags.append(as_flag("counts", counts))
    if total is not None:
        flags.append(as_flag("weight", total))
    return Remedy(f"Count the people in {quoted(counts or [total], 3)}", changes, " ".join(flags))


def _as_counts(column: Column, table: Table, choices: Preparation) -> CountsAndTotal | None:
    """The counts that this column is one of, and their total. It may be that total itself."""
    if column.numbers is None or column.distinct <= 2 or not could_count(column, table):
        return None
    are_areas = _rows_are_areas(table, choices)
    if not are_areas and np.nanmax(column.numbers) <= HOUSEHOLD:
        return None
    candidates = [other for other in table.columns.values() if could_count(other, table)]
    candidates = candidates[:MOST_CANDIDATES]
    if choices.weight:
        total: Column | None = table.column(choices.weight)
    else:
        total = total_among(candidates, eagerly=False)
    named_groups = _groups_named_like(column, candidates)

    for whole in candidates:
        # Marks add up too, so a sum needs some other sign that it is one of people.
        if are_areas or named_groups or says(whole, POPULATION):
            for run in runs_adding_up(candidates, whole):
                if column in run:
                    return run, whole
    if column is total:
        return ([], total) if are_areas else None
    if has_fractions(column) or _are_percentages(named_groups):
        return None

    if named_groups and not total:
        total = total_among(candidates, eagerly=True)
    fitting = fitting_in(named_groups or [column], total) if total else []
    if total and column in fitting:
        is_part_of_total = named_groups or (are_areas and _grows_with(column, total))
        return (fitting, total) if is_part_of_total else None
    if len(named_groups) > 1 or (named_groups and are_areas):
        return named_groups, None
    return None


def _rows_are_areas(table: Table, choices: Preparation) -> bool:
    if choices.use_shapes or rows_are_named_as_areas(table):
        return True
    return table.geometries is not None and bool((shapely.area(table.geometries) > 0).any())


def _are_percentages(columns: list[Column]) -> bool:
    return bool(columns) and np.allclose(people_in(columns), 100, atol=2)


def _groups_named_like(column: Column, candidates: list[Column]) -> list[Column]:
    """The column and the other groups of its attribute; nothing if it is not named as a group.

    "high_white" goes with "high_other", but not with "middle_other".
    """
    qualifiers = _qualifiers(column)
    alike = [
        other for other in candidates if other is not column and _qualifiers(other) == qualifiers
    ]
    attributes = _attributes_named(column)
    if not attributes and says(column, OTHER):  # it is of the first attribute beside it
        attributes = next((named for named in map(_attributes_named, alike) if named), set())
    if not attributes:
        return []

    def is_of_the_attribute(other: Column) -> bool:
        its_attributes = _attributes_named(other)
        if its_attributes:
            return not its_attributes.isdisjoint(attributes)
        return says(other, OTHER)

    return [column, *filter(is_of_the_attribute, alike)]


def _qualifiers(column: Column) -> set[str]:
    """The words of a count's name that are not its group's: "high" in "high_white"."""
    qualifiers = set(words(column.name)) - GROUP_NAME_WORDS
    return qualifiers - LEVELS if says(column, GRADED) else qualifiers


def _attributes_named(column: Column) -> set[int]:
    """The positions in `GROUPS` of the attributes that have a group in this column's name."""
    ignored = set() if says(column, LEVELS) else GRADED
    return {
        position
        for position, group_words in enumerate(GROUPS)
        if says(column, group_words - ignored)
    }


def _grows_with(column: Column, total: Column) -> bool:
    """A district's number may be under the total too, but does not rise with it."""
    correlations = pd.DataFrame({"part": column.numbers, "total": total.numbers}).corr("spearman")
    return bool(correlations.iloc[0, 1] > GROWS_WITH)
