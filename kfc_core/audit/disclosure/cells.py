"""Which cells of the tables of zones and groups a gate shows.

The gate is asked column by column, the most useful first, and within a column for the most people
first. What is withheld to protect a small figure is then the least loss.
"""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from kfc_core.audit.before import TODAY, counted_as_moved, earlier_zones, overall_before, zone_lines
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.gate import Gate
from kfc_core.audit.disclosure.who import THIS_PLAN
from kfc_core.audit.segregation import zones_before
from kfc_core.model.arrays import Bools, Floats, Ints, Numbers
from kfc_core.model.result import Result
from kfc_core.model.statements import Who
from kfc_core.study.analysis import Analysis


def largest_first(sizes: Numbers) -> Ints:
    return np.argsort(-np.asarray(sizes), kind="stable")


def shown_lines(gate: Gate, order: Ints, counted: Sequence[Iterable[Who]]) -> Bools:
    """For each line of a table, whether the gate shows what is counted there. Asks in `order`."""
    shown = np.zeros(len(counted), dtype=bool)
    for line in order.tolist():
        shown[line] = gate.shows(*counted[line])
    return shown


def shown_by_group(result: Result, gate: Gate, part: Who = who.EVERYONE) -> Bools:
    """For each group, whether its size is shown, and how many of it are among `part`."""
    order, focus = largest_first(result.problem.groups.sizes), result.problem.focus
    counted = [(who.in_group(group), part.of(group)) for group in range(len(order))]
    return shown_lines(gate, np.append(focus, order[order != focus]), counted)


def shown_of_groups(result: Result, gate: Gate) -> pd.DataFrame:
    """True or false for each figure of `group_table`, but for a group's worst extra distance."""
    before, sizes = overall_before(result).name, shown_by_group(result, gate)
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


def shown_of_zones(result: Result, table: pd.DataFrame, gate: Gate) -> pd.DataFrame:
    """True or false for each figure of `table`, a `zone_table`, but for its parts of the index."""
    then, count, focus = zones_before(result), len(table), result.problem.focus
    order, shown = largest_first(table["People"].to_numpy()), {}
    if then:  # a line that loses figures anyway is the one to lose more
        has_few = table[["People", "Moved in", "Moved out"]].map(gate.is_few).any(axis=1)
        order = order[np.argsort(has_few.to_numpy()[order], kind="stable")]
    # For each plan: what its columns' names end in, its name, itself, and the people of each line.
    sides = [("", THIS_PLAN, result, [who.in_zone(line) for line in range(count)])]
    if then:
        sides.append((f" {then.name}", then.name, then.result, earlier_zones(result, then, count)))

    def ask(zones: list[Who], part: Who) -> Bools:
        return shown_lines(gate, order, [(zone, zone & part) for zone in zones])

    for end, name, plan, zones in sides:
        shown[f"People{end}"] = ask(zones, who.EVERYONE)
        lines = plan.labels if plan is result else zone_lines(result, name, plan)[plan.labels]
        measured = np.bincount(lines, plan.people * np.isfinite(plan.distances), count)
        has_few_trips = np.array([gate.is_few(people) for people in measured])
        shown[f"Mean trip{end}"] = shown[f"People{end}"] & ~has_few_trips
    for end, name, _, zones in sides:
        if "Share in the group" in table:
            shown[f"Share in the group{end}"] = ask(zones, who.in_group(focus))
        if "Share within reach" in table:
            shown[f"Share within reach{end}"] = ask(zones, who.within_reach(name))
    if then:
        moving = who.placed_otherwise(then.name)
        for way, (end, _, _, zones) in zip(("in", "out"), sides, strict=True):
            is_few = table[f"People{end}"].map(gate.is_few).to_numpy()  # a 0 would tell of them all
            movers = [[zone & moving] for zone in zones]
            shown[f"Moved {way}"] = shown_lines(gate, order, movers) & ~is_few
    return pd.DataFrame(shown)


def shown_of_feature(analysis: Analysis, name: str, values: Floats, gate: Gate) -> Bools:
    """For each cluster, whether a feature's mean there is shown, or its commonest category."""
    result, groups, k = analysis.result, analysis.dataset.groups, analysis.result.problem.k
    if not gate.withholds:
        return np.ones(k, dtype=bool)
    is_category = name in analysis.dataset.categories
    is_yes_or_no = bool(((values == values.min()) | (values == values.max())).all())
    # Where a feature's values are protected groups too, its mean is made of their counts.
    is_banded = any(bands.column == name for bands in analysis.settings.preparing.bands)
    own = [group for group, (column, _) in enumerate(groups.keys) if column == name]
    if is_banded and not is_yes_or_no:
        own = []
    counted = [[who.in_zone(zone).of(g) for g in (None, *own)] for zone in range(k)]
    shown = shown_lines(gate, largest_first(result.sizes), counted)
    shown &= gate.can_describe(result.labels, k)
    if is_category or is_yes_or_no:  # the mean of a feature with two values is a share
        kinds = pd.factorize(values)[0]
        people = np.zeros((k, kinds.max() + 1))
        np.add.at(people, (result.labels, kinds), result.people)
        told = people.max(axis=1, keepdims=True) if is_category else people
        shown &= [not any(map(gate.is_few, counts)) for counts in told]
    return shown | (result.sizes == 0)


def flow_of(result: Result, row: int) -> Who:
    """Everyone who goes from the same zone today to the same new one as this row."""
    assert result.today
    start, end = result.today.labels[row], result.labels[row]
    return who.in_zone(start, TODAY) & who.in_zone(end) & who.placed_otherwise(TODAY)
