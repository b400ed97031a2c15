"""A protected attribute that probably counts people, and so names nobody's group."""

import numpy as np
import pandas as pd
import shapely

from kfc_core.notices import Notice, Remedy, quoted
from kfc_core.preparing.choices import Preparation, as_flag
from kfc_core.preparing.guessing.names import says, words
from kfc_core.preparing.guessing.suggest_areas import (
    AREA,
    GROUPS,
    MOST_CANDIDATES,
    OTHER,
    POPULATION,
    could_count,
    fitting_in,
    naming_column,
    people_in,
    runs_adding_up,
    total_among,
)
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table

HOUSEHOLD = 20  # up to this, a count may be one person's children
GROWS_WITH = 0.3  # the correlation with the total, of ranks, that marks a part of it
LEVELS = {"low", "lower", "middle", "high", "higher"}
GRADED = {"income", "ses"}  # these name a group only with a level
OF_GROUPS = OTHER.union(*GROUPS, {"or", "and", "not", "non", "in", "above", "below"})
NO_COUNT = Remedy("It is no count", {"as_labels": True}, "--as-labels")


def likely_counts_notice(column: Column, table: Table, choices: Preparation) -> Notice | None:
    if choices.as_labels or not (found := _as_counts(column, table, choices)):
        return None
    counts, total = tuple(c.name for c in found[0]), found[1].name if found[1] else None
    said = (
        f"“{column.name}” looks like a count of people in each area, but it is protected as a "
        "label. That mixes areas with high and low counts, and not the people in them. "
        "If it is no count, say so (--as-labels)."
    )
    if len(counts) < 2 and not total:
        return Notice(
            f"{said} Give it as a count (--counts), with each area's total (--weight).",
            denial=NO_COUNT,
        )
    in_use = *choices.protected, *(name for names in choices.counts for name in names)
    if others := [name for name in in_use if name not in (column.name, total, *counts)]:
        said += f" Counts would also take the place of {quoted(others)}."
    changes = {"protected": (), "bands": (), "group_bounds": (), "focus": None, "weight": total}
    flags = {"protected": "", "counts": counts or None, "weight": total}
    remedy = Remedy(
        f"Count the people in {quoted(counts or [total], 3)}",
        changes | {"counts": (counts,) if counts else ()},
        " ".join(as_flag(name, value) for name, value in flags.items() if value is not None),
    )
    return Notice(said, "", remedy, denial=NO_COUNT)


def _as_counts(
    column: Column, table: Table, choices: Preparation
) -> tuple[list[Column], Column | None] | None:
    """The groups that it is one of, and their total. It may be that total itself."""
    if column.numbers is None or column.distinct <= 2 or not could_count(column, table):
        return None
    label = naming_column(table)
    are_areas = choices.use_shapes or bool(label and says(label, AREA - {"name"}))
    are_areas |= table.geometries is not None and (shapely.area(table.geometries) > 0).any()
    if not are_areas and np.nanmax(column.numbers) <= HOUSEHOLD:
        return None
    candidates = [c for c in table.columns.values() if could_count(c, table)][:MOST_CANDIDATES]
    total = table.column(choices.weight) if choices.weight else total_among(candidates, False)
    kin = _named_alike(column, candidates)
    for whole in candidates:
        if are_areas or kin or says(whole, POPULATION):  # not marks, with their sum
            for run in runs_adding_up(candidates, whole):
                if column in run:
                    return run, whole
    if column is total:
        return ([], total) if are_areas else None
    if (people_in([column]) % 1).any() or (kin and np.allclose(people_in(kin), 100, atol=2)):
        return None  # a rate, or percentages
    total = total or (total_among(candidates, True) if kin else None)
    if total and column in (fitting := fitting_in(kin or [column], total)):
        return (fitting, total) if kin or (are_areas and _grows_with(column, total)) else None
    return (kin, None) if len(kin) > 1 or (kin and are_areas) else None


def _named_alike(column: Column, candidates: list[Column]) -> list[Column]:
    """It, then its attribute's other groups: "high_white" has "high_other", not "middle_other"."""

    def qualifiers(one: Column) -> set[str]:
        return set(words(one.name)) - OF_GROUPS - (LEVELS if says(one, GRADED) else set())

    def kinds(one: Column) -> set[int]:
        void = set() if says(one, LEVELS) else GRADED
        return {number for number, kind in enumerate(GROUPS) if says(one, kind - void)}

    alike = [c for c in candidates if c is not column and qualifiers(c) == qualifiers(column)]
    own = kinds(column)
    if not own and says(column, OTHER):
        own = next(filter(None, map(kinds, alike)), set())
    rest = [c for c in alike if own & kinds(c) or (says(c, OTHER) and not kinds(c))]
    return [column, *rest] if own else []


def _grows_with(column: Column, total: Column) -> bool:
    """A district's number may be under the total too, but does not rise with it."""
    ranks = pd.DataFrame({"part": column.numbers, "total": total.numbers}).corr("spearman")
    return bool(ranks.iloc[0, 1] > GROWS_WITH)
