"""Who is displaced, and the next best choices of sites to close: as lines, and as JSON."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from kfc_core.audit import closures, next_best
from kfc_core.model.arrays import Ints
from kfc_core.model.result import Result
from kfc_core.notices import figure, people_text, percent, quoted
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.analysis import Analysis

LISTED_GROUPS = 10
KINDS = {closures.DISPLACED: "displaced", closures.OTHERS: "others"}  # their keys in JSON
# The keys for the figures of `movers_table`, in its order.
FIGURES = "people", "share", "longer_trips", "mean_trip_today", "mean_trip"
# Without the flag, a goal that does not redraw today's plan would choose all its sites afresh.
TAKING_UP = "To take one up, give its sites to --close-sites, with --close-any 0."

Figures = dict[str, float]


def closure_fields(dataset: Dataset, result: Result) -> dict[str, Any]:
    """The keys of `--json` for a plan beside today's sites. Without those, there are none."""
    if result.displaced is None or not dataset.sites:
        return {}
    fields = _sites_and_movers(dataset, result)
    if result.problem.limits.close_any:
        fields["runners_up"] = [
            {"objective": other.objective} | _sites_and_movers(dataset, other)
            for other in result.runners_up
        ]
    return fields


def _sites_and_movers(dataset: Dataset, result: Result) -> dict[str, Any]:
    def named(sites: Ints) -> list[str]:
        assert dataset.sites
        names = dataset.sites.ids or dataset.sites.keys  # as in "centers"
        return [names[site] for site in sites]

    movers = {
        KINDS[kind]: everyone | {"groups": by_group}
        for kind, everyone, by_group in _movers(result, dataset.unit)
    }
    return {
        "closed_sites": named(result.closed_sites),
        "opened_sites": named(result.opened_sites),
        "displaced": movers["displaced"]["people"],
        "movers": movers,
    }


def _movers(result: Result, unit: str) -> Iterator[tuple[str, Figures, dict[str, Figures]]]:
    """The displaced, and then the others who move: the figures of everyone, and of each group."""
    table = closures.movers_table(result, unit)
    for kind in KINDS:
        (_, everyone), *groups = (
            (group, dict(zip(FIGURES, figures, strict=True)))
            for who, group, *figures in table.itertuples(index=False)
            if who == kind
        )
        yield kind, everyone, dict(groups)


def displaced_lines(result: Result, unit: str) -> list[str]:
    """The trips of the displaced and of the others who move, with a line for each group."""
    if not closures.displaces(result):
        return []
    lines = closures.displaced_sentences(result, unit)
    for kind, _, by_group in _movers(result, unit):
        moving = [group for group, figures in by_group.items() if figures["people"]]
        moving.sort(key=lambda group: -by_group[group]["share"])
        if moving:
            lines.append(f"{kind}, by group:")
        lines += [_group_line(group, by_group[group], unit) for group in moving[:LISTED_GROUPS]]
        if len(moving) > LISTED_GROUPS:
            lines.append(f"  And {len(moving) - LISTED_GROUPS:,} more; --json lists every group.")
    return lines


def _group_line(group: str, figures: Figures, unit: str) -> str:
    line = (
        f"  {quoted([group])}: {people_text(figures['people'])}, or {percent(figures['share'])} of "
        f"it. The trip grows for {people_text(figures['longer_trips'])}."
    )
    if np.isnan(figures["mean_trip"]):  # the travel table lacks their trips
        return line
    today, planned = figure(figures["mean_trip_today"]), figure(figures["mean_trip"])
    return f"{line} The mean is {today} {unit} today and {planned} in this plan."


def choice_lines(analysis: Analysis) -> list[str]:
    """The result beside its runners-up, where the solver chose the sites to close."""
    dataset, result = analysis.dataset, analysis.result
    was_chosen = result.problem.limits.close_any and not result.origin
    if not was_chosen or next_best.only_choice_sentence(result):  # the first lines say that
        return []
    if analysis.is_of_given_plan:
        return [next_best.NOT_KEPT]
    if not result.runners_up:
        return [next_best.no_choices_note(result)]
    lines = ["The best choices of sites to close:"]
    for rank, plan in enumerate([result, *result.runners_up], 1):
        lines.append(f"  {rank}. {_choice_line(dataset, plan)}")
    return [*lines, f"{next_best.choices_note(result)} {TAKING_UP}"]


def _choice_line(dataset: Dataset, plan: Result) -> str:
    goal, groups = plan.problem.goal, plan.problem.groups
    closed, _ = closures.site_changes(dataset, plan)
    displaced, others = (groups.people_in(kind.rows) for kind in closures.movers(plan))
    line = (
        f"{quoted(closed, len(closed))}. {goal.measure}: "
        f"{goal.text(plan.plain_objective, dataset.unit)}. Displaced: {people_text(displaced)}. "
        f"Others who move: {people_text(others)}."
    )
    if found := closures.most_displaced(plan):
        group, share = found
        name, size = quoted([groups.names[group]]), people_text(groups.sizes[group])
        line += f" Displaced most: {name}, {percent(share)} of its {size}."
    return line
