"""How unevenly each group is spread over the clusters, and whom a new plan moves."""

import numpy as np
import pandas as pd

from kfc_core.audit.burden import extra_distances
from kfc_core.model.arrays import Floats
from kfc_core.model.goals.segregation import dissimilarity, index_parts
from kfc_core.model.result import Result
from kfc_core.notices import figure, listing, people_text, percent, quoted
from kfc_core.preparing.dataset import Dataset

DRIVERS = 3


def segregation_table(result: Result) -> pd.DataFrame:
    """A row for each group. Without a plan in force it has only "People" and "Dissimilarity"."""
    groups = result.problem.groups
    table = pd.DataFrame({"Group": groups.names, "People": groups.sizes})
    if result.today is None or result.switched is None:
        return table.assign(Dissimilarity=dissimilarity(result))
    members = groups.membership[groups.signature]
    longer, known = extra_distances(result, result.today)
    moved = result.switched.astype(float) @ members
    return table.assign(
        **{
            "Dissimilarity today": dissimilarity(result.today),
            "Dissimilarity": dissimilarity(result),
            "People who change": moved,
            "Share who change": _ratio(moved, groups.sizes),
            "Mean change of trip": _ratio(longer @ members, known.astype(float) @ members),
        }
    )


def segregation_sentence(result: Result) -> str:
    """Of the group in focus, as in the JSON."""
    focus = result.problem.focus
    after = f"{dissimilarity(result)[focus]:.3f}"
    said = f"The dissimilarity of “{result.problem.groups.names[focus]}” (0 is even, 1 is apart)"
    if result.today is None:
        return f"{said} is {after}."
    return f"{said} is {dissimilarity(result.today)[focus]:.3f} today and {after} in this plan."


def drivers_sentence(dataset: Dataset, result: Result) -> str:
    """The zones that add most to the index."""
    focus, groups, names = result.problem.focus, result.problem.groups, site_names(dataset, result)
    parts = index_parts(result)[:, focus]
    if parts.sum() < 5e-4:
        gaps = np.abs(result.counts[:, focus] - groups.shares[focus] * result.sizes)
        if (gaps > 0.01 * result.sizes).any():  # a small zone adds little to the index
            return f"No zone adds much to the dissimilarity of “{groups.names[focus]}”."
        return f"Every zone has about the same share of “{groups.names[focus]}”."
    most = np.argsort(-parts, kind="stable")[: min(DRIVERS, max(len(parts) // 2, 1))]
    zones = listing(
        f"{percent(result.counts[zone, focus] / result.sizes[zone])} of {quoted([names[zone]])}"
        for zone in most[parts[most] > 0]
    )
    which = "That zone makes" if np.count_nonzero(parts[most]) == 1 else "Those zones make"
    return (
        f"“{groups.names[focus]}” is {percent(groups.shares[focus])} of everyone, but in this plan "
        f"{zones}. {which} up {percent(parts[most].sum() / parts.sum())} of the index."
    )


def longer_trips_sentence(result: Result, unit: str) -> str:
    """Whose trips grow. One of today's that the travel table lacks has no length to compare."""
    assert result.today
    groups, focus = result.problem.groups, result.problem.focus
    (extra, known), people = extra_distances(result, result.today), result.people
    if not (longer := people[extra > 0].sum()):
        if people[~known].any():
            return "No trip grows, of those whose length today is known."
        return "Nobody's trip grows."
    said = (
        f"The trip grows for {people_text(longer)}, by {figure(people @ extra.clip(0) / longer)} "
        f"{unit} on average and {figure(extra.max())} at most, and shrinks for "
        f"{people_text(people[extra < 0].sum())}."
    )
    if not groups.are_protected:
        return said
    members = groups.membership[groups.signature[extra > 0], focus].sum()
    return (
        f"{said} “{groups.names[focus]}” is {percent(members / longer)} of those with a longer "
        f"trip, and {percent(groups.shares[focus])} of everyone."
    )


def zone_table(dataset: Dataset, result: Result) -> pd.DataFrame:
    """Today's zones and the plan's, the largest part of the index first."""
    assert result.today
    focus, columns = result.problem.focus, {}
    for when, plan, names in (
        (" today", result.today, site_names(dataset, result.today)),
        ("", result, site_names(dataset, result)),
    ):
        share = np.where(plan.sizes > 0, _ratio(plan.counts[:, focus], plan.sizes), np.nan)
        figures = {
            "People": plan.sizes,
            "Share in the group": share,
            "Part of the index": index_parts(plan)[:, focus].round(4),
        }
        for name, values in figures.items():
            columns[name + when] = pd.Series(values, plan.center_indices, dtype=float)
        columns["Zone" + when] = pd.Series(names, plan.center_indices)
    table = pd.DataFrame(columns)
    table["Zone"] = table["Zone today"].combine_first(table["Zone"])
    order = ["Zone", *(name + when for name in figures for when in (" today", ""))]
    return table[order].sort_values("Part of the index", ascending=False, ignore_index=True)


def site_names(dataset: Dataset, result: Result) -> list[str]:
    """Of each cluster: its site's, or else its number."""
    if dataset.sites:
        return [dataset.sites.names[center] for center in result.center_indices]
    return [f"Cluster {number + 1}" for number in range(result.problem.k)]


def changes_table(dataset: Dataset, result: Result) -> pd.DataFrame:
    """Who changes, from where to where: "From", "To", "Rows", "People", then each group."""
    assert dataset.today is not None and result.switched is not None
    rows, groups = np.flatnonzero(result.switched), dataset.groups
    ways = {
        "From": np.array(dataset.zone_names)[dataset.today.labels[rows]],
        "To": np.array(site_names(dataset, result))[result.labels[rows]],
    }
    table = pd.DataFrame(ways | {"Rows": 1, "People": result.people[rows]})
    if groups.are_protected:
        table[groups.names] = groups.membership[groups.signature[rows]].astype(float)
    totals = table.groupby(["From", "To"], as_index=False).sum()
    return totals.sort_values("People", ascending=False, kind="stable", ignore_index=True)


def _ratio(parts: Floats, wholes: Floats) -> Floats:
    return np.divide(parts, wholes, out=np.zeros(len(parts)), where=wholes > 0)
