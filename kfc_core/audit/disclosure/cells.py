"""Which cells of the tables of zones and groups a gate shows.

The gate is asked column by column, the most useful first, and within a column for the most people
first. What is withheld to protect a small figure is then the least loss.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from kfc_core.audit.before import (
    TODAY,
    Before,
    counted_as_moved,
    earlier_zones,
    overall_before,
    zone_lines,
)
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.gate import Gate
from kfc_core.audit.disclosure.who import THIS_PLAN
from kfc_core.audit.segregation import zones_before
from kfc_core.model.arrays import Bools, Floats, Ints, Numbers
from kfc_core.model.result import Result
from kfc_core.model.statements import Who
from kfc_core.study.analysis import Analysis


def largest_first(sizes: Numbers) -> Ints:
    """The order in which to ask for the lines of a table that hold so many people."""
    return np.argsort(-np.asarray(sizes), kind="stable")


def shown_lines(gate: Gate, order: Ints, counted: Sequence[Iterable[Who]]) -> Bools:
    """For each line of a table, whether the gate shows what is counted there. Asks in `order`."""
    shown = np.zeros(len(counted), dtype=bool)
    for line in order.tolist():
        shown[line] = gate.shows(*counted[line])
    return shown


def shown_by_group(result: Result, gate: Gate, part: Who = who.EVERYONE) -> Bools:
    """For each group, whether its size is shown, and how many of it are among `part`."""
    focus = result.problem.focus
    by_size = largest_first(result.problem.groups.sizes)
    focus_first = np.append(focus, by_size[by_size != focus])
    counted = [(who.in_group(group), part.of(group)) for group in range(len(by_size))]
    return shown_lines(gate, focus_first, counted)


def shown_of_groups(result: Result, gate: Gate) -> pd.DataFrame:
    """Whether each figure of `group_table` is shown. The worst extra distance is left out."""
    before = overall_before(result).name
    sizes = shown_by_group(result, gate)
    moves = shown_by_group(result, gate, counted_as_moved(result))
    return pd.DataFrame(
        {
            "People": sizes,
            f"Dissimilarity {before}": sizes & gate.shows(who.placed_otherwise(before)),
            "Dissimilarity": sizes,
            "Moved": moves,
            "Share moved": moves,
            "Mean extra distance": shown_by_group(result, gate, who.other_trip(before)),
        }
    )


@dataclass(frozen=True, eq=False)
class _Side:
    """One of the results whose figures stand side by side in a table of zones."""

    when: str  # the result's name
    suffix: str  # what its columns' names end in
    zones: list[Who]  # the people of each line
    measured: Floats  # on each line, how many people have a trip of known length


def shown_of_zones(result: Result, table: pd.DataFrame, gate: Gate) -> pd.DataFrame:
    """Whether each figure of a `zone_table` is shown. The parts of the index are left out."""
    before = zones_before(result)
    sides = _sides(result, before, len(table))
    order = largest_first(table["People"].to_numpy())
    if before:  # a line that loses figures anyway is the one to lose more, so it is asked last
        has_few = table[["People", "Moved in", "Moved out"]].map(gate.is_few).any(axis=1)
        order = order[np.argsort(has_few.to_numpy()[order], kind="stable")]

    def shown_shares(side: _Side, part: Who) -> Bools:
        return shown_lines(gate, order, [(zone, zone & part) for zone in side.zones])

    def shown_movers(side: _Side, movers: Who) -> Bools:
        # Where a zone holds few, even a 0 would tell of them all.
        holds_few = table[f"People{side.suffix}"].map(gate.is_few).to_numpy()
        return shown_lines(gate, order, [[zone & movers] for zone in side.zones]) & ~holds_few

    shown = {}
    for side in sides:
        shows_people = shown_shares(side, who.EVERYONE)
        has_few_trips = np.array([gate.is_few(people) for people in side.measured])
        shown[f"People{side.suffix}"] = shows_people
        shown[f"Mean trip{side.suffix}"] = shows_people & ~has_few_trips
    for side in sides:
        if "Share in the group" in table:
            members = who.in_group(result.problem.focus)
            shown[f"Share in the group{side.suffix}"] = shown_shares(side, members)
        if "Share within reach" in table:
            reached = who.within_reach(side.when)
            shown[f"Share within reach{side.suffix}"] = shown_shares(side, reached)
    if before:
        now, earlier = sides
        shown["Moved in"] = shown_movers(now, who.placed_otherwise(before.name))
        shown["Moved out"] = shown_movers(earlier, who.placed_otherwise(before.name))
    return pd.DataFrame(shown)


def _sides(result: Result, before: Before | None, lines: int) -> list[_Side]:
    """The result's own side of a table of so many lines, and then the side of its "before"."""
    zones = [who.in_zone(line) for line in range(lines)]
    sides = [_Side(THIS_PLAN, "", zones, _people_measured(result, result.labels, lines))]
    if before:
        earlier = before.result
        line_of_row = zone_lines(result, before.name, earlier)[earlier.labels]
        measured = _people_measured(earlier, line_of_row, lines)
        zones = earlier_zones(result, before, lines)
        sides.append(_Side(before.name, f" {before.name}", zones, measured))
    return sides


def _people_measured(result: Result, line_of_row: Ints, lines: int) -> Floats:
    people = np.where(np.isfinite(result.distances), result.people, 0.0)
    return np.bincount(line_of_row, people, lines).astype(float)


def shown_of_feature(analysis: Analysis, name: str, values: Floats, gate: Gate) -> Bools:
    """For each cluster, whether a feature's mean there is shown, or its commonest category."""
    result = analysis.result
    k = result.problem.k
    if not gate.withholds:
        return np.ones(k, dtype=bool)
    has_two_values = bool(((values == values.min()) | (values == values.max())).all())
    groups = _groups_behind_mean(analysis, name, has_two_values)
    counted = [
        [who.in_zone(zone), *(who.in_zone(zone).of(group) for group in groups)] for zone in range(k)
    ]
    are_counts_shown = shown_lines(gate, largest_first(result.sizes), counted)
    shown = are_counts_shown & gate.can_describe(result.labels, k)
    if name in analysis.dataset.categories:
        commonest = _people_by_value(result, values).max(axis=1)
        shown[[gate.is_few(people) for people in commonest]] = False
    elif has_two_values:  # the mean is then a share, which tells how many have each
        shown[[any(map(gate.is_few, row)) for row in _people_by_value(result, values)]] = False
    return shown | (result.sizes == 0)


def _groups_behind_mean(analysis: Analysis, feature: str, has_two_values: bool) -> list[int]:
    """The protected groups that are values of this feature, so that their counts make its mean."""
    is_banded = any(bands.column == feature for bands in analysis.settings.preparing.bands)
    if is_banded and not has_two_values:  # a band holds many values
        return []
    keys = analysis.dataset.groups.keys
    return [group for group, (column, _) in enumerate(keys) if column == feature]


def _people_by_value(result: Result, values: Floats) -> Floats:
    """Clusters x the different values: people."""
    codes, _ = pd.factorize(values)
    people = np.zeros((result.problem.k, codes.max() + 1))
    np.add.at(people, (result.labels, codes), result.people)
    return people


def flow_of(result: Result, row: int) -> Who:
    """Everyone who goes from the same zone today to the same new one as this row."""
    assert result.today
    from_there = who.in_zone(result.today.labels[row], TODAY)
    return from_there & who.in_zone(result.labels[row]) & who.placed_otherwise(TODAY)
