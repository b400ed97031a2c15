"""The protected attributes of the rows in use, and the groups that the bounds apply to."""

import pandas as pd

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.groups import Groups
from kfc_core.notices import Notice, Remedy, listing, people_text, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.people.grouping import group_sizes, merge_small

SMALL_GROUP = 5
Attributes = dict[str, pd.Categorical]


def attributes_in_use(
    everyone: Attributes, rows: Ints, people: Floats | None, choices: Preparation
) -> tuple[Attributes, list[Notice]]:
    attributes, notices = {}, []
    for name, all_rows in everyone.items():
        used = all_rows[rows].remove_unused_categories()
        attributes[name], merged = merge_small(used, choices.merge_under, people)
        notices += _group_notices(name, group_sizes(attributes[name], people), merged, choices)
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


def _group_notices(
    name: str, sizes: pd.Series, merged: list[str], choices: Preparation
) -> list[Notice]:
    notices = []
    if merged:
        notices.append(Notice(f"In “{name}”, “Other” now holds {quoted(merged, 8)}."))
    if (sizes > 0).sum() == 1:
        notices.append(Notice(f"Everyone is in one group of “{name}”, so its bounds do nothing."))
    elif len(tiny := sizes[sizes < SMALL_GROUP]):
        who = listing(f"“{group}” ({people_text(size)})" for group, size in tiny.items())
        remedy = Remedy("Merge into “Other”", {"merge_under": SMALL_GROUP}, "--merge-under 5")
        said = f"Very small groups in “{name}” are kept as they are: {who}."
        # Merging them all would leave one group, and so no bounds.
        helps = choices.merge_under < SMALL_GROUP and len(tiny) < len(sizes)
        notices.append(Notice(said, "", remedy if helps else None))
    return notices
