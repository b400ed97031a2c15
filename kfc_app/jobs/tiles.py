"""The tiles of the headline that several jobs share."""

import math
from collections.abc import Callable

from kfc_app.headline import Headline, beside
from kfc_core.audit.before import NEAREST, TODAY, baseline_name, overall_before
from kfc_core.audit.composition import evenness, in_extreme_cells, in_worst_cell
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.who import THIS_PLAN
from kfc_core.model.goals import CHANGES, Goal
from kfc_core.model.result import Result
from kfc_core.model.statements import MARK, Who, about, joined, private
from kfc_core.notices import figure, percent

VIOLATION = "Largest violation (people)"


def violation_or_sizes(result: Result) -> Headline:
    """How far the share bounds are missed; without any, how large the clusters are."""
    return _violation(result) if result.problem.has_bounds else _sizes(result)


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


def _miss(shown: str, result: Result, name: str) -> str:
    """A violation's decimals give its cluster's count away, but "under 1" gives nothing."""
    instead = "under 1" if result.max_violation < 1 else MARK
    return about(shown, *in_worst_cell(result, name), instead=instead)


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


def cost(
    result: Result, goal: Goal, unit: str, others: dict[str, Result] | None = None
) -> Headline:
    """The figure of any goal on this result, beside that on `others`, or on the usual ones."""
    name = goal.measure
    if goal.minimax and not result.problem.goal.minimax:  # "radius" is KFC's word
        name = "Longest distance"
    name += goal.unit_suffix(unit)
    value = goal.value(result)
    if math.isinf(value):
        return Headline(name, "unknown", "some trips have no route", goal.meaning)
    if others is None:
        others = _usual_comparisons(result)
    figures = {title: goal.value(other) for title, other in others.items()}
    against = "; ".join(
        beside(value, then, title) for title, then in figures.items() if math.isfinite(then)
    )
    if goal.counts_people and not goal.is_about_reach:  # nothing says whom such a goal counts
        return Headline(name, private(figure(value), MARK), private(against), goal.meaning)
    counted, compared = _rests_on(goal, list(others))
    return Headline(
        name, about(figure(value), counted), about(against, counted, *compared), goal.meaning
    )


def _usual_comparisons(result: Result) -> dict[str, Result]:
    """Today's plan, and the result without fairness; failing both, everyone at their nearest."""
    others = {TODAY: result.today} if result.today else {}
    if result.problem.asks_fairness:
        others[baseline_name(result)] = result.baseline
    elif not result.today and result.moved.any():
        others[NEAREST] = result.unconstrained
    return others


def _rests_on(goal: Goal, others: list[str]) -> tuple[Who, list[Who]]:
    """Whom the goal's figure rests on, and whom its difference from each other result does."""
    if goal.is_about_reach:
        return who.within_reach(), [who.within_reach(name) for name in others]
    if goal.minimax:  # a longest trip is no total
        return who.EVERYONE, []
    # Two totals differ by the trips of those whose trips differ, who may be few.
    return who.EVERYONE, [who.other_trip(name) for name in others]


def moved(result: Result) -> Headline:
    anyway = result.baseline.people_moved if result.problem.asks_fairness else 0
    value, against = _head_count(result, result.people_moved, anyway, who.off_nearest)
    return Headline("People moved", value, against, "People who are not at their nearest center.")


def switched(result: Result, anyway: float = 0.0) -> Headline:
    """The people who change site. `anyway` is how many would without fairness, if that is told."""
    assert result.switched is not None
    people = result.problem.groups.people_in(result.switched)
    value, against = _head_count(result, people, anyway, who.switching)
    return Headline(CHANGES.measure, value, against, CHANGES.meaning)


def _head_count(
    result: Result, people: float, anyway: float, counted_in: Callable[[str], Who]
) -> tuple[str, str]:
    """A tile's value and comparison, for people who are counted here and without fairness."""
    everyone = result.problem.groups.population
    blind = baseline_name(result)
    counted = counted_in(THIS_PLAN)
    against = about(f"{percent(people / everyone)} of {figure(everyone)}", counted, who.EVERYONE)
    if anyway:
        text = f"{against}; {figure(anyway)} {blind}"
        against = about(text, counted, who.EVERYONE, counted_in(blind), instead=against)
    return about(figure(people), counted), against


def evenness_tiles(result: Result) -> list[Headline]:
    """How closely the clusters mirror the population, whatever the bounds are."""
    before = overall_before(result)
    then, now = evenness(before.result), evenness(result)
    lowest, farthest = in_extreme_cells(result)
    lowest_then, farthest_then = in_extreme_cells(before.result, before.name)
    return [
        Headline(
            "Balance (1 mirrors the population)",
            about(f"{now.balance:.2f}", *lowest),
            about(f"{then.balance:.2f} {before.name}", *lowest_then),
            "The lowest ratio between a group's share of a cluster and its share of all people, "
            "smaller over larger. It is 0 if a group is absent from a cluster.",
        ),
        Headline(
            "Largest departure from population share",
            about(f"{100 * now.departure:.1f} points", *farthest),
            about(f"{100 * then.departure:.1f} {before.name}", *farthest_then),
            "The largest gap between those two shares, in percentage points.",
        ),
    ]
