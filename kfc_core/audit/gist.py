"""A result in one line each: what fairness cost, and which group's bound is in the way."""

import numpy as np

from kfc_core.audit.before import overall_before
from kfc_core.audit.shortage import last_shortage
from kfc_core.model.goals import MEAN, RADIUS
from kfc_core.model.result import Result
from kfc_core.notices import figure, people_text, percent, percents, shorten, told_apart

NOTICEABLE = 0.005  # the goal's figure must grow by this share to be said to grow


def cost_sentence(result: Result, unit: str) -> str:
    """What the bounds cost, against the same settings without fairness. Empty if there are none."""
    if result.origin or not result.problem.has_bounds or not np.isfinite(result.plain_objective):
        return ""
    baseline = result.baseline
    measure = _everyday_measure(result, unit)
    goal_unit = result.problem.goal.unit(unit)
    if result.plain_objective > (1 + NOTICEABLE) * baseline.plain_objective:
        old, new = told_apart(baseline.plain_objective, result.plain_objective)
        return f"Cost: the {measure} grows from {old} to {new} {goal_unit}."
    if not (baseline.max_violation or result.problem.has_priority):
        return "Fairness is free here: these bounds hold without it."
    stays = f"the {measure} stays near {figure(result.plain_objective)} {goal_unit}"
    if not result.people_moved:
        lead = "Nobody is moved" if result.max_violation else "Fairness costs little"
        return f"{lead}: {stays}."
    moved = f"{people_text(result.people_moved)} sent past their nearest center"
    if baseline.people_moved:
        moved += f" ({figure(baseline.people_moved)} without fairness)"
    return f"Cost: {moved}; {stays}."


def _everyday_measure(result: Result, unit: str) -> str:
    """The name of the goal's figure, in plainer words than its own where there are any."""
    goal = result.problem.goal
    trip = "trip" if unit == "km" or not result.layout.space.is_metric else "distance"
    plainer = {RADIUS.name: f"longest {trip}", MEAN.name: f"average {trip}"}
    return plainer.get(goal.name, goal.measure.lower())


def binding_group(result: Result) -> int:
    """The group whose bounds shape the result most.

    That is the group that keeps λ from being smaller, as the Venn page tells it, if a count shows
    one.
    """
    shortage = last_shortage(result)
    return shortage.group if shortage else _tightest_group(result)


def _tightest_group(result: Result) -> int:
    """Of the groups at a bound, or else nearest to one, the furthest out of bounds before."""
    bounds = result.problem.bounds
    has_people = result.sizes > 0
    counts = result.counts[has_people]
    sizes = result.sizes[has_people, None]
    under_top = np.where(bounds.alpha < 1, bounds.alpha * sizes - counts, np.inf)
    over_bottom = np.where(bounds.beta > 0, counts - bounds.beta * sizes, np.inf)
    room = np.minimum(under_top, over_bottom).min(axis=0)  # in people, in the tightest cluster
    room[result.problem.groups.sizes == 0] = np.inf
    miss_before = np.abs(overall_before(result).result.violations).max(axis=0)
    # The last key counts first. Groups that were within bounds anyway go to the end, as a small
    # group is always within a person of its bounds. Any room under one person counts as equal.
    order = np.lexsort([room, -miss_before, np.maximum(room, 1), miss_before == 0])
    return int(order[0])


def bounds_sentence(result: Result) -> str:
    """What the bounds ask of the binding group."""
    group = binding_group(result)
    least = result.problem.bounds.beta[group]
    most = result.problem.bounds.alpha[group]
    low, high = percents(least, most)
    if not least:
        allowed = f"at most {percent(most)}"
    elif low == high:
        allowed = low
    else:
        allowed = f"{low} to {high}"
    name = shorten(result.problem.groups.names[group], 40)
    return f"Each cluster must be {allowed} “{name}”."
