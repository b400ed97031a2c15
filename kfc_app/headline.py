"""The headline figures, worded once for the dashboard and the report."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from kfc_core.audit.before import NEAREST, TODAY, baseline_name, overall_before
from kfc_core.audit.cautions import wrong_question
from kfc_core.audit.composition import evenness, in_extreme_cells, in_worst_cell
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.who import THIS_PLAN
from kfc_core.audit.within_reach import group_reach, people_reached, reach_text, results_beside
from kfc_core.model.goals import CHANGES, COVERAGE, MEAN, RADIUS, SEGREGATION, Goal
from kfc_core.model.goals.segregation import dissimilarity
from kfc_core.model.result import Result
from kfc_core.model.statements import MARK, Who, about, joined, public
from kfc_core.notices import figure, increase, people_text, percent, shorten
from kfc_core.study.analysis import Analysis


@dataclass(frozen=True)
class Headline:
    """A tile. A report prints its value and comparison only if they say whom they rest on."""

    name: str
    value: str
    against: str
    meaning: str


VIOLATION = "Largest violation (people)"
UNIT_MEANINGS = {
    "percentile": "On each feature, people are lined up evenly from percentile 0 to 100.",
    "rank": "On each feature, people are lined up evenly from 0 to 1: 0.1 is 10 percentile points.",
    "minmax": "Each feature runs from 0 at its lowest value to 1 at its highest.",
    "standard": "Each feature is measured in its own standard deviations.",
}


def change(after: float, before: float) -> str:
    rise = increase(after, before)
    if abs(rise) < 1e-9:
        return "no change"
    if math.isinf(rise):
        return "up from 0"
    size = percent(abs(rise))
    return size if size.startswith("under") else ("+" if rise > 0 else "−") + size


def beside(after: float, before: float, name: str, shown: str = "") -> str:
    """It reads on from the figure above it: "down 8.3% from 84,631 without the floor"."""
    rise = increase(after, before)
    if abs(rise) < 1e-9:
        return f"same as {name}"
    size = "" if math.isinf(rise) else f" {percent(abs(rise))}"
    return f"{'up' if rise > 0 else 'down'}{size} from {shown or figure(before)} {name}"


def headlines(result: Result, unit: str) -> list[Headline]:
    """Fairness, the goal's own figure, the next most telling distance, and who is moved."""
    goal = result.problem.goal
    if goal is COVERAGE:
        return _of_coverage(result, unit)
    first = _violation(result) if result.problem.groups.are_protected else _sizes(result)
    if goal.redraws:
        if goal is SEGREGATION and not result.problem.has_bounds:
            first = _cost(result, RADIUS, unit) if result.border is None else _border(result)
        if result.problem.groups.are_protected:
            return [_segregation(result), _switched(result), first, _cost(result, MEAN, unit)]
        return [first, _switched(result), _cost(result, MEAN, unit), _cost(result, RADIUS, unit)]
    second = _cost(result, RADIUS if goal is MEAN else MEAN, unit)
    last = _moved(result) if result.switched is None else _switched(result)
    return [first, _cost(result, goal, unit), second, last]


def tiles(analysis: Analysis) -> list[Headline]:
    """Where the wrong question was asked, a violation of 0 would read as an all-clear."""
    return [
        replace(item, value="not measured", against="")
        if item.name == VIOLATION and wrong_question(analysis)
        else item
        for item in headlines(analysis.result, analysis.dataset.unit)
    ]


def _of_coverage(result: Result, unit: str) -> list[Headline]:
    """Everyone's reach, that of two telling groups, and what else the plan costs."""
    last = _cost(result, MEAN, unit) if result.switched is None else _switched(result)
    if np.count_nonzero(result.problem.groups.sizes) < 2:
        return [_reached(result, unit), *(_cost(result, g, unit) for g in (COVERAGE, RADIUS)), last]
    name, then = next(reversed(results_beside(result).items()), ("in this plan", result))
    assert result.coverage is not None and then.coverage is not None
    left_out = int(np.nanargmin(then.coverage))
    others = np.where(np.arange(len(result.coverage)) == left_out, np.nan, result.coverage)
    return [
        _reached(result, unit),
        last,
        _group_reach(result, left_out, f"Of all groups, this one is least reached {name}."),
        _group_reach(
            result, int(np.nanargmin(others)), "Of the other groups, it is least reached."
        ),
    ]


def _reached(result: Result, unit: str) -> Headline:
    people, everyone = people_reached(result), result.problem.groups.population
    others = results_beside(result)
    against = (beside(people, people_reached(plan), name) for name, plan in others.items())
    meaning = "whose trip to their own site is at most this long."
    return Headline(
        f"People within {reach_text(result.problem, unit)}",
        about(figure(people), who.within_reach()),
        about(
            "; ".join(against) or f"{percent(people / everyone)} of {figure(everyone)}",
            who.within_reach(),
            *map(who.within_reach, others),
        ),
        about(
            f"Those of all {figure(everyone)} {meaning}", who.EVERYONE, instead=f"Those {meaning}"
        ),
    )


def _group_reach(result: Result, group: int, why: str) -> Headline:
    def share(plan: Result) -> str:
        assert plan.coverage is not None
        return percent(plan.coverage[group])

    groups, others, now = result.problem.groups, results_beside(result), group_reach(group)
    against = "; ".join(f"{share(plan)} {name}" for name, plan in others.items())
    then = [some for name in others for some in group_reach(group, name)]
    name = f"“{shorten(groups.names[group], 28)}” within reach"
    return Headline(
        about(name, *now, instead="A group within reach"),  # its name says that it is least reached
        about(share(result), *now),
        about(against or f"of {people_text(groups.sizes[group])}", *now, *then),
        f"The share of the group that is within reach. {why}",
    )


def _violation(result: Result) -> Headline:
    before = overall_before(result)
    now = figure(round(result.max_violation, 2) or result.max_violation)
    then = figure(round(before.result.max_violation, 2))
    return Headline(
        VIOLATION,
        _miss(now, result, THIS_PLAN),
        joined(_miss(then, before.result, before.name), before.name),
        "The most people by which any cluster has too many or too few of a group.",
    )


def _miss(shown: str, plan: Result, name: str) -> str:
    """A violation's decimals give its cluster's count away, but "under 1" gives nothing."""
    instead = "under 1" if plan.max_violation < 1 else MARK
    return about(shown, *in_worst_cell(plan, name), instead=instead)


def _segregation(result: Result) -> Headline:
    before = overall_before(result)
    then, now = (float(dissimilarity(one)[result.problem.focus]) for one in (before.result, result))
    groups, group = result.problem.groups, who.in_group(result.problem.focus)
    whose = (
        ""
        if len(groups.keys) == 2
        else f": {shorten(str(groups.keys[result.problem.focus][1]), 16)}"
    )
    return Headline(
        f"Segregation{whose or ' (0 to 1)'}",
        about(f"{now:.3f}", group),
        about(
            beside(now, then, before.name, f"{then:.3f}"), group, who.placed_otherwise(before.name)
        ),
        "The dissimilarity index, from 0 (even) to 1 (apart): the share of the group who would "
        "have to change site for it to be spread like the people outside the group.",
    )


def _border(result: Result) -> Headline:
    assert result.today and result.border is not None and result.today.border is not None
    return Headline(
        "Border (pairs of areas)",
        public(figure(result.border)),
        public(beside(result.border, result.today.border, TODAY)),
        "Pairs of neighbouring areas that are in different zones. More is more ragged.",
    )


def _sizes(result: Result) -> Headline:
    return Headline(
        "Largest cluster (people)",
        about(figure(result.sizes.max()), who.in_zone(int(result.sizes.argmax()))),
        about(
            f"{figure(result.sizes.min())} in the smallest",
            who.in_zone(int(result.sizes.argmin())),
            instead=f"{MARK} in the smallest",
        ),
        "The most people in any one cluster.",
    )


def _cost(result: Result, goal: Goal, unit: str) -> Headline:
    own_goal, after = result.problem.goal, goal.value(result)
    others = {TODAY: result.today}
    if result.problem.asks_fairness and not own_goal.redraws:
        others[baseline_name(result)] = result.baseline
    elif not result.today and result.moved.any():
        others[NEAREST] = result.unconstrained
    known = {name: goal.value(one) for name, one in others.items() if one}
    against = "; ".join(
        beside(after, value, name) for name, value in known.items() if math.isfinite(value)
    )
    name = "Longest distance" if goal.minimax and not own_goal.minimax else goal.measure
    name += goal.unit_suffix(unit)
    if math.isinf(after):
        return Headline(name, "unknown", "some trips have no route", goal.meaning)
    # Two plans' totals differ by the trips of those whose trips differ, who may be few.
    now, compared = who.EVERYONE, [who.other_trip(plan) for plan in known]
    if goal is COVERAGE:
        now, compared = who.within_reach(), [who.within_reach(plan) for plan in known]
    elif goal.minimax:  # a longest trip is no total
        compared = []
    return Headline(name, about(figure(after), now), about(against, now, *compared), goal.meaning)


def _moved(result: Result) -> Headline:
    problem = result.problem
    anyway = result.baseline.people_moved if problem.asks_fairness else 0
    value, against = _count(result, result.people_moved, anyway, who.off_nearest)
    return Headline("People moved", value, against, "People who are not at their nearest center.")


def _switched(result: Result) -> Headline:
    assert result.switched is not None
    problem, anyway = result.problem, 0.0
    if problem.goal.redraws and problem.asks_fairness:
        anyway = CHANGES.value(result.baseline)
    people = problem.groups.people_in(result.switched)
    value, against = _count(result, people, anyway, who.switching)
    return Headline(CHANGES.measure, value, against, CHANGES.meaning)


def _count(
    result: Result, people: float, anyway: float, counted: Callable[[str], Who]
) -> tuple[str, str]:
    """A tile's value and comparison, for people who are counted here and without fairness."""
    everyone, blind = result.problem.groups.population, baseline_name(result)
    now = counted(THIS_PLAN)
    against = about(f"{percent(people / everyone)} of {figure(everyone)}", now, who.EVERYONE)
    if anyway:
        text = f"{against}; {figure(anyway)} {blind}"
        against = about(text, now, who.EVERYONE, counted(blind), instead=against)
    return about(figure(people), now), against


def evenness_headlines(result: Result) -> list[Headline]:
    then = overall_before(result)
    before, after = evenness(then.result), evenness(result)
    lowest, farthest = in_extreme_cells(result)
    lowest_then, farthest_then = in_extreme_cells(then.result, then.name)
    return [
        Headline(
            "Balance (1 mirrors the population)",
            about(f"{after.balance:.2f}", *lowest),
            about(f"{before.balance:.2f} {then.name}", *lowest_then),
            "The lowest ratio between a group's share of a cluster and its share of all people, "
            "smaller over larger. It is 0 if a group is absent from a cluster.",
        ),
        Headline(
            "Largest departure from population share",
            about(f"{100 * after.departure:.1f} points", *farthest),
            about(f"{100 * before.departure:.1f} {then.name}", *farthest_then),
            "The largest gap between those two shares, in percentage points.",
        ),
    ]
