"""The protected attributes of the rows in use, and the groups that the bounds apply to."""

from dataclasses import replace

import pandas as pd

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.groups import Groups
from kfc_core.notices import Notice, Remedy, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.people.small_groups import (
    HANDFUL,
    Merged,
    group_sizes,
    least_group,
    merge_small,
    too_small,
)

Attributes = dict[str, pd.Categorical]  # each row's group, by the name of the attribute


def attributes_in_use(
    of_every_row: Attributes, rows: Ints, people: Floats | None, choices: Preparation
) -> tuple[Attributes, list[Notice]]:
    """The attributes of these rows, with small groups merged if that is asked; and warnings."""
    unmerged = {
        name: values[rows].remove_unused_categories() for name, values in of_every_row.items()
    }
    attributes = {}
    notices = []
    for name, values in unmerged.items():
        merged = merge_small(values, choices, people)
        attributes[name] = merged.values
        if merged.taken_in:
            taken_in = quoted(merged.taken_in, 8)
            notices.append(Notice(f"In “{name}”, “{merged.into}” now holds {taken_in}."))
        sizes = group_sizes(merged.values, people)
        notices += _size_notices(name, sizes, unmerged, people, choices)
    return attributes, notices


def groups_of(attributes: Attributes, row_count: int, combine: bool) -> Groups:
    """The groups to bound: those of each attribute, and with `combine` their intersections."""
    bounded = dict(attributes)
    if combine and len(attributes) > 1:
        bounded[" × ".join(attributes)] = combinations(list(attributes.values()))
    return Groups.from_columns(bounded) if bounded else Groups.everyone(row_count)


def combinations(attributes: list[pd.Categorical]) -> pd.Categorical:
    """The intersections that occur, as one attribute."""
    frame = pd.DataFrame(dict(enumerate(attributes)))
    grouped = frame.groupby(list(frame), observed=True)
    intersections = grouped.size().index.to_frame().itertuples(index=False)
    names = [" + ".join(groups) for groups in intersections]
    if len(set(names)) < len(names):  # "a + b" with "c", and "a" with "b + c"
        names = [f"{name} ({number})" for number, name in enumerate(names, start=1)]
    return pd.Categorical.from_codes(grouped.ngroup().to_numpy(), names)


def _size_notices(
    name: str, sizes: pd.Series, unmerged: Attributes, people: Floats | None, choices: Preparation
) -> list[Notice]:
    """A warning if this attribute has only one group, or very small ones."""
    if (sizes > 0).sum() == 1:
        return [Notice(f"Everyone is in one group of “{name}”, so its bounds do nothing.")]
    least = least_group(sizes.sum())
    tiny = sizes[sizes < least]
    if tiny.empty:
        return []
    # Where every group is small, or they are the bands of a quantity, "Other" would mean nothing.
    is_banded = any(bands.column == name for bands in choices.bands)
    remedy = None
    if sizes.max() >= HANDFUL and not is_banded:
        remedy = _merging_remedy(name, unmerged, people, choices, least)
    return [Notice(too_small(f"in “{name}”", tiny), remedy=remedy)]


def _merging_remedy(
    name: str, unmerged: Attributes, people: Floats | None, choices: Preparation, least: int
) -> Remedy | None:
    """A merge that leaves this attribute no tiny group, and no attribute with a single group."""
    merge_under = max(least, choices.merge_under)
    for merge_leftover in (False, True):
        trial = replace(choices, merge_under=merge_under, merge_leftover=merge_leftover)
        after = {other: merge_small(values, trial, people) for other, values in unmerged.items()}
        has_tiny_group = group_sizes(after[name].values, people).min() < least
        if has_tiny_group or _leaves_a_single_group(unmerged, after):
            continue
        changes = {"merge_under": merge_under, "merge_leftover": merge_leftover}
        flag = f"--merge-under {merge_under}"
        if merge_leftover:
            label = f"Merge {quoted(after[name].taken_in, 3)}"
            return Remedy(label, changes, f"{flag} --merge-leftover")
        return Remedy(f"Merge into “{after[name].into}”", changes, flag)
    return None


def _leaves_a_single_group(before: Attributes, after: dict[str, Merged]) -> bool:
    """Whether merging has left one group to an attribute that had several."""
    return any(
        len(values.categories) > 1 and len(after[name].values.categories) <= 1
        for name, values in before.items()
    )
