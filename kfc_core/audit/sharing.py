"""Who bears the cost of a result, and whether a priority to the worst-off group may help.

The group whose cost is highest need not be the one whose cost rose most through fairness. A
priority lowers only the highest, so these sentences keep the two apart.
"""

import math
from dataclasses import dataclass

import numpy as np

from kfc_core.audit.before import Before, baseline_name
from kfc_core.audit.burden import EVEN
from kfc_core.audit.worst_off import among_counted, cost_figure, group_name, has_small_groups
from kfc_core.model.constants import HANDFUL
from kfc_core.model.priority import why_priority_is_idle
from kfc_core.model.result import Result
from kfc_core.notices import quoted, shorten

SLIGHT = 0.005  # a cost that changes by a smaller share of itself stays about the same
LEAST_LEAD = 0.02  # of everyone's cost: enough for a group whose cost also clearly rose most
CLOSE = 0.95  # of the highest cost: a group above this is close behind
LEAST_SHARE_GAP = 0.01  # where costs are shares of people, a smaller lead singles no group out


@dataclass(frozen=True)
class Bearer:
    """A group that clearly bears more than everyone does."""

    group: int
    sentence: str
    can_be_relieved: bool  # whether a priority may lower its cost


def costs_before(result: Result) -> Before | None:
    """The result without bounds or a floor, if there are any, to set each group's cost beside."""
    problem = result.problem
    if not (problem.has_bounds or problem.limits.min_coverage):
        return None
    return Before(result.baseline, baseline_name(result), result.moved)


def bearer(result: Result, unit: str) -> Bearer | None:
    """The group whose cost is clearly highest, or else the one whose cost clearly rose most."""
    worst, groups = result.worst_group, result.problem.groups
    if worst is None or result.problem.goal.is_about_reach or not math.isfinite(result.mean_cost):
        return None
    # Next to moves from today's plan, those that the other rules force would only distract.
    before = None if result.problem.goal.redraws else costs_before(result)
    if before and not math.isfinite(before.result.mean_cost):
        before = None
    riser = _clear_riser(result, before.result) if before else None
    lead = result.worst_cost - result.mean_cost
    rose_to_the_top = riser == worst and lead > LEAST_LEAD * result.mean_cost
    if _is_clear(lead, result) or rose_to_the_top:
        highest = among_counted(groups, _highest_cost(result, worst, before, unit))
        sentences = [highest, _close_behind(result, worst)]
        may_help = _priority_may_help(result, worst)
        if before and riser is not None and riser != worst:
            sentences.append(_largest_rise(result, riser, before, unit))
            if may_help:
                sentences.append("Sharing lowers the highest cost, and not the largest rise.")
        return Bearer(worst, " ".join(filter(None, sentences)), may_help)
    if before and riser is not None:
        rise = among_counted(groups, _largest_rise(result, riser, before, unit))
        whose = "none of theirs" if has_small_groups(groups) else "no group's"
        return Bearer(riser, f"{rise} Even so, {whose} is far above everyone's.", False)
    return None


def no_bearer_sentence(result: Result) -> str:
    """What to say where `bearer` finds none. Empty if no group counts."""
    cost = result.problem.goal.cost_name
    if result.worst_group is None:
        return ""
    if not math.isfinite(result.mean_cost):
        return f"No group's {cost} can be set against everyone's, since some trips have no route."
    but = ", leaving out the groups that are too small" if too_small_sentence(result) else ""
    return f"No group's {cost} is far above everyone's{but}."


def _is_clear(lead: float, result: Result) -> bool:
    """Whether a group's lead over everyone, in cost, is large enough to single it out."""
    if not result.problem.goal.follows_distance and lead < LEAST_SHARE_GAP:
        return False
    return lead > (EVEN - 1) * result.mean_cost


def _clear_riser(result: Result, earlier: Result) -> int | None:
    """The group whose cost rose most, if it rose clearly more than everyone's."""
    can_count = result.problem.groups.can_be_worst
    rises = np.where(can_count, result.group_costs - earlier.group_costs, -np.inf)
    rise_of_all = max(result.mean_cost - earlier.mean_cost, 0)
    return int(rises.argmax()) if _is_clear(rises.max() - rise_of_all, result) else None


def _highest_cost(result: Result, worst: int, before: Before | None, unit: str) -> str:
    goal, name = result.problem.goal, group_name(result, worst)
    own, overall = _costs(result, result.worst_cost, result.mean_cost)
    if not goal.follows_distance:
        return f"{name} is worst off: {own} of its people change site, against {overall} of all."
    figures = f"a {goal.cost_name} of {own} {goal.unit(unit)}, against {overall} for everyone"
    if before is None:
        return f"{name} is worst off, with {figures}."
    earlier = before.result
    own_before, overall_before = _costs(result, earlier.group_costs[worst], earlier.mean_cost)
    then = f"{before.name.capitalize()}, those would be {own_before} and {overall_before}."
    lead_before = earlier.group_costs[worst] - earlier.mean_cost
    if lead_before > (result.worst_cost - result.mean_cost) / 2:  # most of its lead is not new
        return f"{name} is worst off in any case, with {figures}. {then}"
    return f"{name} bears the highest cost: {figures}. {then}"


def _close_behind(result: Result, worst: int) -> str:
    groups = result.problem.groups
    close = [
        shorten(groups.names[group], 40)
        for group in np.flatnonzero(groups.can_be_worst)
        if group != worst
        and result.group_costs[group] > CLOSE * result.worst_cost
        and _is_clear(result.group_costs[group] - result.mean_cost, result)
    ]
    if not close:
        return ""
    return f"{quoted(close, 3)} {'is' if len(close) == 1 else 'are'} close behind."


def _largest_rise(result: Result, riser: int, before: Before, unit: str) -> str:
    goal = result.problem.goal
    was, now = _costs(result, before.result.group_costs[riser], result.group_costs[riser])
    return (
        f"The {goal.cost_name} rises most for {group_name(result, riser)}, from {was} "
        f"{before.name} to {now} {goal.unit(unit)}."
    )


def _priority_may_help(result: Result, worst: int) -> bool:
    """False where a priority is sure to leave the worst-off group's cost about as it is."""
    problem = result.problem
    if result.origin or why_priority_is_idle(problem):
        return False
    if not problem.goal.averages_cost:  # then it only holds each group to the budget of moves
        budget = problem.limits.max_changes
        assert budget is not None
        assert result.switched is not None
        moved = problem.groups.means(result.switched & ~problem.exempt(result.center_indices))
        return bool(moved[worst] > (budget if budget < 1 else budget / problem.groups.population))
    if problem.goal.redraws:
        return True
    centers_stay = problem.goal.minimax or problem.k == len(problem.space.candidates)
    least = result.unconstrained.group_costs[worst] if centers_stay else 0
    return bool(least < (1 - SLIGHT) * result.worst_cost)


def too_small_sentence(result: Result) -> str:
    """Which groups never count as the worst off. Empty if all do."""
    groups = result.problem.groups
    too_small = np.flatnonzero(~groups.can_be_worst & (groups.sizes > 0))
    if not len(too_small):
        return ""
    names = quoted([groups.names[group] for group in too_small], 10)
    return f"Too small to count as the worst off, at under {HANDFUL} people: {names}."


def _costs(result: Result, *costs: float) -> list[str]:
    """Costs under the result's goal, without their unit."""
    return [cost_figure(result.problem.goal, cost) for cost in costs]
