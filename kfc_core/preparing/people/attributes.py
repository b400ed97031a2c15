"""The protected attributes of the rows in use, and the groups that the bounds apply to."""

from dataclasses import replace

import pandas as pd

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.groups import Groups
from kfc_core.model.statements import private
from kfc_core.notices import Notice, Remedy, listing, people_text, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.people.grouping import HANDFUL, SMALL_GROUP, group_sizes, merge_small

Attributes = dict[str, pd.Categorical]


def attributes_in_use(
    everyone: Attributes, rows: Ints, people: Floats | None, choices: Preparation
) -> tuple[Attributes, list[Notice]]:
    used = {name: values[rows].remove_unused_categories() for name, values in everyone.items()}
    attributes, notices = {}, []
    for name, values in used.items():
        attributes[name], into, merged = merge_small(values, choices, people)
        if merged:
            notices.append(Notice(f"In “{name}”, “{into}” now holds {quoted(merged, 8)}."))
        notices += _size_notices(name, group_sizes(attributes[name], people), used, people, choices)
    return attributes, notices


def groups_of(attributes: Attributes, rows: int, combine: bool) -> Groups:
    constrained = dict(attributes)
    if combine and len(attributes) > 1:
        constrained[" × ".join(attributes)] = combinations(list(attributes.values()))
    return Groups.from_columns(constrained) if constrained else Groups.everyone(rows)


def combinations(attributes: list[pd.Categorical]) -> pd.Categorical:
    """The intersections that occur, as one attribute."""
    frame = pd.DataFrame(dict(enumerate(attributes)))
    grouped = frame.groupby(list(frame), observed=True)
    names = [" + ".join(key) for key in grouped.size().index.to_frame().itertuples(index=False)]
    if len(set(names)) < len(names):  # "a + b" with "c", and "a" with "b + c"
        names = [f"{name} ({number})" for number, name in enumerate(names, start=1)]
    return pd.Categorical.from_codes(grouped.ngroup().to_numpy(), names)


def _size_notices(
    name: str, sizes: pd.Series, unmerged: Attributes, people: Floats | None, choices: Preparation
) -> list[Notice]:
    if (sizes > 0).sum() == 1:
        return [Notice(f"Everyone is in one group of “{name}”, so its bounds do nothing.")]
    if not len(tiny := sizes[sizes < (least := least_group(sizes.sum()))]):
        return []
    # Where every group is small, or they are the bands of a quantity, "Other" would mean nothing.
    helps = sizes.max() >= HANDFUL and all(bands.column != name for bands in choices.bands)
    remedy = _merging(name, unmerged, people, choices, least) if helps else None
    return [Notice(too_small(f"in “{name}”", tiny), "", remedy)]


def least_group(population: float) -> int:
    """In a class, a group of six is a fair part of everyone."""
    return HANDFUL if population >= 20 * HANDFUL else SMALL_GROUP


def too_small(where: str, tiny: pd.Series) -> str:
    who = listing(f"“{group}” ({people_text(size)})" for group, size in tiny.items())
    said = f"Very small groups {where} are treated like the rest"
    return private(f"{said}: {who}.", f"{said}.")


def _merging(
    name: str, attributes: Attributes, people: Floats | None, choices: Preparation, least: int
) -> Remedy | None:
    """One that leaves this attribute no tiny group, and no attribute with a single group."""
    under = max(least, choices.merge_under)
    for leftover in (False, True):
        trial = replace(choices, merge_under=under, merge_leftover=leftover)
        after = {n: merge_small(values, trial, people) for n, values in attributes.items()}
        values, into, merged = after[name]
        if group_sizes(values, people).min() >= least and all(
            len(after[n][0].categories) > 1 for n in attributes if len(attributes[n].categories) > 1
        ):
            return Remedy(
                f"Merge {quoted(merged, 3)}" if leftover else f"Merge into “{into}”",
                {"merge_under": under, "merge_leftover": leftover},
                f"--merge-under {under}" + " --merge-leftover" * leftover,
            )
    return None
