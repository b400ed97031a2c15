"""A result in one line each: what fairness cost, and which group's bound is in the way."""

import numpy as np

from kfc_core.audit.before import overall_before
from kfc_core.model.goals import MEAN, RADIUS
from kfc_core.model.result import Result
from kfc_core.notices import figure, people_text, percent, percents, shorten, told_apart

NOTICEABLE = 0.005  # of the goal's figure


def cost_sentence(result: Result, unit: str) -> str:
    """Against the same settings without fairness. It is empty if no fairness was asked for."""
    goal, then = result.problem.goal, result.baseline
    if result.origin or not result.problem.has_bounds or not np.isfinite(result.objective):
        return ""
    trip = "trip" if unit == "km" or not result.layout.space.is_metric else "distance"
    plain = {RADIUS.name: f"longest {trip}", MEAN.name: f"average {trip}"}
    what = f"the {plain.get(goal.name, goal.measure.lower())}"
    if result.objective > (1 + NOTICEABLE) * then.objective:
        old, new = told_apart(then.objective, result.objective)
        return f"Cost: {what} grows from {old} to {new} {goal.unit(unit)}."
    if not then.max_violation:
        return "Fairness is free here: these bounds hold without it."
    stays = f"{what} stays near {figure(result.objective)} {goal.unit(unit)}"
    if not result.people_moved:
        lead = "Nobody is moved" if result.max_violation else "Fairness costs little"
        return f"{lead}: {stays}."
    moved = f"{people_text(result.people_moved)} sent past their nearest center"
    anyway = f" ({figure(then.people_moved)} without fairness)" * bool(then.people_moved)
    return f"Cost: {moved}{anyway}; {stays}."


def binding_group(result: Result) -> int:
    """Of the groups that are at a bound, or else nearest one, the furthest out before fairness."""
    bounds, filled = result.problem.bounds, result.sizes > 0
    counts, sizes = result.counts[filled], result.sizes[filled, None]
    under_top = np.where(bounds.alpha < 1, bounds.alpha * sizes - counts, np.inf)
    over_bottom = np.where(bounds.beta > 0, counts - bounds.beta * sizes, np.inf)
    room = np.minimum(under_top, over_bottom).min(axis=0)
    room[result.problem.groups.sizes == 0] = np.inf
    before = np.abs(overall_before(result).result.violations).max(axis=0)
    # A small group is always within a person of its bounds, which alone does not make them bind.
    return int(np.lexsort([room, -before, np.maximum(room, 1), before == 0])[0])


def bounds_sentence(result: Result) -> str:
    """What the bounds ask of the binding group."""
    group, bounds = binding_group(result), result.problem.bounds
    low, high = percents(bounds.beta[group], bounds.alpha[group])
    allowed = low if low == high else f"{low} to {high}"
    allowed = f"at most {percent(bounds.alpha[group])}" if not bounds.beta[group] else allowed
    name = shorten(result.problem.groups.names[group], 40)
    return f"Each cluster must be {allowed} “{name}”."
