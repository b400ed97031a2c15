"""How unevenly each group is spread over the clusters, and whom a new plan moves."""

import numpy as np
import pandas as pd

from kfc_core.audit.before import TODAY, Before, overall_before, same_clusters_before, zone_lines
from kfc_core.audit.burden import extra_distances
from kfc_core.audit.composition import zone_share
from kfc_core.audit.disclosure import who
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.goals.segregation import dissimilarity, index_parts
from kfc_core.model.result import Result
from kfc_core.model.statements import WITHHELD, about, joined
from kfc_core.notices import figure, listing, people_text, percent, quoted
from kfc_core.preparing.dataset import Dataset

MOST_DRIVERS = 3  # zones that are named for adding most to the index
PRINTS_AS_ZERO = 5e-4  # an index under this is 0.000
DRIVERS_WITHHELD = f"Which zones add most to the index is {WITHHELD}."


def segregation_sentence(result: Result) -> str:
    """The dissimilarity index of the group in focus, which is the one that the JSON gives."""
    focus = result.problem.focus
    name = result.problem.groups.names[focus]
    start = f"The dissimilarity of “{name}” (0 is even, 1 is apart)"
    after = f"{dissimilarity(result)[focus]:.3f}"
    if result.today is None:
        return f"{start} is {after}."
    return f"{start} is {dissimilarity(result.today)[focus]:.3f} today and {after} in this plan."


def drivers_sentence(dataset: Dataset, result: Result) -> str:
    """The zones that add most to the index of the group in focus."""
    focus = result.problem.focus
    groups = result.problem.groups
    parts = index_parts(result)[:, focus]
    if parts.sum() < PRINTS_AS_ZERO:
        return _no_drivers(result)
    count = min(MOST_DRIVERS, max(len(parts) // 2, 1))
    largest = np.argsort(-parts, kind="stable")[:count]
    drivers = largest[parts[largest] > 0]
    names = dataset.cluster_names(result)
    shares = listing(
        f"{percent(result.counts[zone, focus] / result.sizes[zone])} of {quoted([names[zone]])}"
        for zone in drivers
    )
    subject = "That zone makes" if len(drivers) == 1 else "Those zones make"
    return about(
        f"“{groups.names[focus]}” is {percent(groups.shares[focus])} of everyone, but in this plan "
        f"{shares}. {subject} up {percent(parts[drivers].sum() / parts.sum())} of the index.",
        who.in_group(focus),
        *(people for zone in drivers for people in zone_share(zone, focus)),
        instead=DRIVERS_WITHHELD,
    )


def _no_drivers(result: Result) -> str:
    """The sentence for an index that is all but 0."""
    focus = result.problem.focus
    groups = result.problem.groups
    gaps = np.abs(result.counts[:, focus] - groups.shares[focus] * result.sizes)
    if (gaps > 0.01 * result.sizes).any():  # a small zone may differ, and yet add little
        text = f"No zone adds much to the dissimilarity of “{groups.names[focus]}”."
        return about(text, who.in_group(focus), instead=DRIVERS_WITHHELD)
    return about(
        f"Every zone has about the same share of “{groups.names[focus]}”.",
        *(people for zone in range(len(gaps)) for people in zone_share(zone, focus)),
        instead=DRIVERS_WITHHELD,
    )


def longer_trips_sentence(result: Result, unit: str) -> str:
    """Whose trips are longer than today. One that the travel table lacks cannot be compared."""
    assert result.today
    people = result.people
    extra, is_known = extra_distances(result, result.today)
    longer = people[extra > 0].sum()
    if not longer:
        if not people[~is_known].any():
            return "Nobody's trip grows."
        when = "today " if np.isfinite(result.radius) else ""
        return f"No trip grows, of those whose length {when}is known."
    grows = (
        f"The trip grows for {people_text(longer)}, by {figure(people @ extra.clip(0) / longer)} "
        f"{unit} on average and {figure(extra.max())} at most"
    )
    sentence = about(
        f"{grows}, and shrinks for {people_text(people[extra < 0].sum())}.",
        who.LONGER_TRIP,
        who.SHORTER_TRIP,
        instead=about(f"{grows}.", who.LONGER_TRIP, instead=f"Whose trip grows is {WITHHELD}."),
    )
    if not result.problem.groups.are_protected:
        return sentence
    return joined(sentence, _share_of_longer_trips(result, extra > 0))


def _share_of_longer_trips(result: Result, is_longer: Bools) -> str:
    focus = result.problem.focus
    groups = result.problem.groups
    members = groups.membership[groups.signature[is_longer], focus].sum()
    share = members / result.people[is_longer].sum()
    return about(
        f"“{groups.names[focus]}” is {percent(share)} of those with a longer trip, and "
        f"{percent(groups.shares[focus])} of everyone.",
        who.LONGER_TRIP,
        who.LONGER_TRIP.of(focus),
        who.in_group(focus),
    )


def zones_before(result: Result) -> Before | None:
    """What `zone_table` sets each zone beside. None if that would be the result itself."""
    if result.today:
        return overall_before(result)
    before = same_clusters_before(result)
    return before if before.moved.any() else None


def zone_table(dataset: Dataset, result: Result) -> pd.DataFrame:
    """A line for each cluster, then for each of today's zones that is gone."""
    names = dataset.cluster_names(result)
    earlier_lines: Ints = np.arange(len(names))  # each earlier zone's line
    if result.today:
        earlier_lines = zone_lines(result, TODAY, result.today)
        gone = np.flatnonzero(earlier_lines >= len(names))
        names = [*names, *(dataset.zone_names[zone] for zone in gone)]
    table = pd.DataFrame({"Zone": names})
    seats = result.problem.limits.seats
    if seats is not None:
        table["Seats"] = pd.Series(seats[result.center_indices]).replace(np.inf, np.nan)
    figures = _zone_figures(result, np.arange(result.problem.k), len(names))
    before = zones_before(result)
    if before is None:
        return table.join(figures)

    earlier_figures = _zone_figures(before.result, earlier_lines, len(names))
    for column in figures:
        table[f"{column} {before.name}"] = earlier_figures[column]
        table[column] = figures[column]
    earlier_labels = earlier_lines[before.result.labels]
    moved = np.where(earlier_labels != result.labels, result.people, 0.0)
    table["Moved in"] = np.bincount(result.labels, moved, len(names))
    table["Moved out"] = np.bincount(earlier_labels, moved, len(names))
    return table


def _zone_figures(result: Result, lines: Ints, count: int) -> pd.DataFrame:
    """One result's figures in a table of `count` lines, where `lines` has each zone's line.

    Trips that the travel table lacks are left out of the mean.
    """
    groups = result.problem.groups
    focus = result.problem.focus
    people = result.people
    line_of_row = lines[result.labels]

    def per_head(amounts: Floats, heads: Floats = people) -> Floats:
        totals = np.bincount(line_of_row, heads, count)
        return np.bincount(line_of_row, amounts, count) / np.where(totals > 0, totals, np.nan)

    table = pd.DataFrame({"People": np.bincount(line_of_row, people, count)})
    if groups.are_protected:
        table["Share in the group"] = per_head(groups.membership[groups.signature, focus])
        parts = index_parts(result)[:, focus]
        table["Part of the index"] = np.bincount(lines, parts, count).round(4)
    if result.reached is not None:
        table["Share within reach"] = per_head(np.where(result.reached, people, 0.0))
    is_known = np.isfinite(result.distances)
    travel = people * np.where(is_known, result.distances, 0)
    table["Mean trip"] = per_head(travel, heads=np.where(is_known, people, 0.0))
    return table


def changes_table(dataset: Dataset, result: Result) -> pd.DataFrame:
    """Who changes, from where to where: "From", "To", "Rows", "People", then each group."""
    assert dataset.today is not None and result.switched is not None
    groups = dataset.groups
    rows = np.flatnonzero(result.switched)
    columns = {
        "From": np.array(dataset.zone_names)[dataset.today.labels[rows]],
        "To": np.array(dataset.cluster_names(result))[result.labels[rows]],
        "Rows": 1,
        "People": result.people[rows],
    }
    if groups.are_protected:
        members = groups.membership[groups.signature[rows]].astype(float)
        columns.update(zip(groups.names, members.T, strict=True))
    totals = pd.DataFrame(columns).groupby(["From", "To"], as_index=False).sum()
    return totals.sort_values("People", ascending=False, kind="stable", ignore_index=True)
