"""Groups of very few people: the warning on them, and merging them into "Other"."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from kfc_core.model.arrays import Floats
from kfc_core.model.constants import HANDFUL
from kfc_core.model.statements import private
from kfc_core.notices import listing, people_text
from kfc_core.preparing.choices import Preparation

OTHER = "Other"
SMALL_GROUP = 5  # people; a group is very small under this in any table


class Merged(NamedTuple):
    """An attribute whose small groups have been merged."""

    values: pd.Categorical
    into: str  # the name of the group that took them in
    taken_in: list[str]


def group_sizes(values: pd.Categorical, people: Floats | None) -> pd.Series:
    """The people in each group. `people` are those of each row, or None for one each."""
    sizes = np.bincount(values.codes, weights=people, minlength=len(values.categories))
    return pd.Series(sizes, index=values.categories)


def least_group(population: float) -> int:
    """The size under which a group is very small. In a class, six are a fair part of everyone."""
    return HANDFUL if population >= 20 * HANDFUL else SMALL_GROUP


def too_small(where: str, tiny: pd.Series) -> str:
    """The warning on these groups, given by name and size."""
    groups = listing(f"“{group}” ({people_text(size)})" for group, size in tiny.items())
    opening = f"Very small groups {where} are treated like the rest"
    return private(f"{opening}: {groups}.", instead=f"{opening}.")


def merge_small(values: pd.Categorical, choices: Preparation, people: Floats | None) -> Merged:
    """Puts the groups that are under `choices.merge_under` into one."""
    sizes = group_sizes(values, people)
    is_merged = (sizes < choices.merge_under) | (sizes.index == OTHER)
    into = OTHER
    merged = list(sizes.index[is_merged])
    is_still_small = is_merged.any() and sizes[is_merged].sum() < choices.merge_under
    if choices.merge_leftover and is_still_small and (~is_merged).sum() > 1:
        next_smallest = sizes[~is_merged].idxmin()
        into = f"{next_smallest} or other"
        merged.insert(0, next_smallest)
    taken_in = [name for name in merged if name != into]
    if not taken_in:
        return Merged(values, into, taken_in)
    if into not in values.categories:
        values = values.add_categories(into)
    return Merged(values.remove_categories(taken_in).fillna(into), into, taken_in)
