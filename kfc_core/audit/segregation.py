"""How unevenly each group is spread over the clusters, and whom a new plan moves."""

import numpy as np
import pandas as pd

from kfc_core.audit.before import TODAY, Before, overall_before, same_clusters_before, zone_lines
from kfc_core.audit.burden import extra_distances
from kfc_core.audit.composition import zone_share
from kfc_core.audit.disclosure import who
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.goals.segregation import dissimilarity, index_parts
from kfc_core.model.result import Result
from kfc_core.model.statements import WITHHELD, about, joined
from kfc_core.notices import figure, listing, people_text, percent, quoted
from kfc_core.preparing.dataset import Dataset

DRIVERS = 3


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
    focus, groups = result.problem.focus, result.problem.groups
    names = dataset.cluster_names(result)
    parts = index_parts(result)[:, focus]
    group, unknown = who.in_group(focus), f"Which zones add most to the index is {WITHHELD}."
    if parts.sum() < 5e-4:
        gaps = np.abs(result.counts[:, focus] - groups.shares[focus] * result.sizes)
        if (gaps > 0.01 * result.sizes).any():  # a small zone adds little to the index
            text = f"No zone adds much to the dissimilarity of “{groups.names[focus]}”."
            return about(text, group, instead=unknown)
        text = f"Every zone has about the same share of “{groups.names[focus]}”."
        each = [some for zone in range(len(parts)) for some in zone_share(zone, focus)]
        return about(text, *each, instead=unknown)
    most = np.argsort(-parts, kind="stable")[: min(DRIVERS, max(len(parts) // 2, 1))]
    zones = listing(
        f"{percent(result.counts[zone, focus] / result.sizes[zone])} of {quoted([names[zone]])}"
        for zone in most[parts[most] > 0]
    )
    which = "That zone makes" if np.count_nonzero(parts[most]) == 1 else "Those zones make"
    return about(
        f"“{groups.names[focus]}” is {percent(groups.shares[focus])} of everyone, but in this plan "
        f"{zones}. {which} up {percent(parts[most].sum() / parts.sum())} of the index.",
        group,
        *(some for zone in most[parts[most] > 0] for some in zone_share(zone, focus)),
        instead=unknown,
    )


def longer_trips_sentence(result: Result, unit: str) -> str:
    """Whose trips grow. One that the travel table lacks has no length to compare."""
    assert result.today
    groups, focus = result.problem.groups, result.problem.focus
    (extra, known), people = extra_distances(result, result.today), result.people
    if not (longer := people[extra > 0].sum()):
        if people[~known].any():
            when = "today " if np.isfinite(result.radius) else ""
            return f"No trip grows, of those whose length {when}is known."
        return "Nobody's trip grows."
    grows = (
        f"The trip grows for {people_text(longer)}, by {figure(people @ extra.clip(0) / longer)} "
        f"{unit} on average and {figure(extra.max())} at most"
    )
    said = about(
        f"{grows}, and shrinks for {people_text(people[extra < 0].sum())}.",
        who.LONGER_TRIP,
        who.SHORTER_TRIP,
        instead=about(f"{grows}.", who.LONGER_TRIP, instead=f"Whose trip grows is {WITHHELD}."),
    )
    if not groups.are_protected:
        return said
    members = groups.membership[groups.signature[extra > 0], focus].sum()
    whose = (
        f"“{groups.names[focus]}” is {percent(members / longer)} of those with a longer trip, and "
        f"{percent(groups.shares[focus])} of everyone."
    )
    counted_people = who.LONGER_TRIP, who.LONGER_TRIP.of(focus), who.in_group(focus)
    return joined(said, about(whose, *counted_people))


def zones_before(result: Result) -> Before | None:
    """What each zone is set beside. None if that would be the plan itself."""
    then = overall_before(result) if result.today else same_clusters_before(result)
    return then if result.today or then.moved.any() else None


def zone_table(dataset: Dataset, result: Result) -> pd.DataFrame:
    """A line for each cluster, then for each of today's zones that is gone."""
    names, then = dataset.cluster_names(result), zones_before(result)
    lines: Ints = np.arange(len(names))  # of each earlier zone
    if result.today:
        lines = zone_lines(result, TODAY, result.today)
        gone = np.flatnonzero(lines >= len(names))
        names = [*names, *(dataset.zone_names[zone] for zone in gone)]
    table = pd.DataFrame({"Zone": names})
    if (seats := result.problem.limits.seats) is not None:
        table["Seats"] = pd.Series(seats[result.center_indices]).replace(np.inf, np.nan)
    after = _zone_figures(result, np.arange(result.problem.k), len(names))
    if then is None:
        return table.join(after)
    before = _zone_figures(then.result, lines, len(names))
    for name in after:
        table[f"{name} {then.name}"], table[name] = before[name], after[name]
    earlier = lines[then.result.labels]
    moved = result.people * (earlier != result.labels)
    for way, labels in (("in", result.labels), ("out", earlier)):
        table[f"Moved {way}"] = np.bincount(labels, moved, len(names))
    return table


def _zone_figures(plan: Result, lines: Ints, count: int) -> pd.DataFrame:
    """`lines` has each zone's. Trips that the travel table lacks are left out of the mean."""
    groups, people, known = plan.problem.groups, plan.people, np.isfinite(plan.distances)
    focus, labels = plan.problem.focus, lines[plan.labels]

    def per_head(totals: Floats, heads: Floats = people) -> Floats:
        wholes = np.bincount(labels, heads, count)
        return np.bincount(labels, totals, count) / np.where(wholes > 0, wholes, np.nan)

    table = pd.DataFrame({"People": np.bincount(labels, people, count)})
    if groups.are_protected:
        table["Share in the group"] = per_head(groups.membership[groups.signature, focus])
        table["Part of the index"] = np.bincount(lines, index_parts(plan)[:, focus], count).round(4)
    if plan.reached is not None:
        table["Share within reach"] = per_head(people * plan.reached)
    table["Mean trip"] = per_head(people * np.where(known, plan.distances, 0), people * known)
    return table


def changes_table(dataset: Dataset, result: Result) -> pd.DataFrame:
    """Who changes, from where to where: "From", "To", "Rows", "People", then each group."""
    assert dataset.today is not None and result.switched is not None
    rows, groups = np.flatnonzero(result.switched), dataset.groups
    ways = {
        "From": np.array(dataset.zone_names)[dataset.today.labels[rows]],
        "To": np.array(dataset.cluster_names(result))[result.labels[rows]],
    }
    counts = {"Rows": 1, "People": result.people[rows]}
    if groups.are_protected:
        members = groups.membership[groups.signature[rows]].astype(float)
        counts |= dict(zip(groups.names, members.T, strict=True))
    totals = pd.DataFrame(ways | counts).groupby(["From", "To"], as_index=False).sum()
    return totals.sort_values("People", ascending=False, kind="stable", ignore_index=True)
