"""The priority to the worst-off group in plain words: what it asks, and what came of it."""

import math

import numpy as np

from kfc_core.audit.before import WITHOUT_PRIORITY, baseline_name, blind_name
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.who import THIS_PLAN
from kfc_core.model.arrays import Floats
from kfc_core.model.constants import HANDFUL
from kfc_core.model.goals import CHANGES, Goal
from kfc_core.model.groups import Groups
from kfc_core.model.priority import LABEL
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.statements import WITHHELD, Who, about, public
from kfc_core.notices import figure, increase, percent, percents, shorten

NOTICEABLE = 0.0005  # a smaller change, as a share of a cost, reads as none
NOTHING_TO_SHARE = (
    "The longest trip decides the centers here, so the priority has little to share out. Under "
    "the goals of the average trip and of k-means, it can move the centers too."
)


def costing_goal(problem: Problem) -> Goal:
    """The goal whose cost a priority shares: the problem's own, or else the budget's moves."""
    return problem.goal if problem.goal.averages_cost else CHANGES


def has_own_figure(goal: Goal) -> bool:
    """Whether the goal's figure is more than everyone's cost, and so must be told beside it."""
    return goal.minimax or not goal.averages_cost


def cost_figure(goal: Goal, cost: float) -> str:
    """A group's cost without its unit: a distance, or a share of its people."""
    return figure(cost) if goal.follows_distance else percent(cost)


def costs_of(result: Result, goal: Goal) -> tuple[Floats, float]:
    """Each group's mean cost under this goal, and everyone's."""
    groups, costs = result.problem.groups, goal.costs_borne(result)
    return groups.means(costs), groups.mean_of_everyone(costs)


def has_small_groups(groups: Groups) -> bool:
    """Whether any group has people, but too few to count as the worst off."""
    return bool(groups.sizes[~groups.can_be_worst].any())


def among_counted(groups: Groups, sentence: str) -> str:
    """A sentence that ranks groups, made true where those too small to count might top them."""
    if not has_small_groups(groups):
        return sentence
    return f"Among groups of at least {HANDFUL} people, {sentence[0].lower()}{sentence[1:]}"


def _worst_off(result: Result, goal: Goal) -> tuple[int, float]:
    """The group with the highest cost, among those that count, and that cost."""
    costs, _ = costs_of(result, goal)
    group = int(np.where(result.problem.groups.can_be_worst, costs, -np.inf).argmax())
    return group, float(costs[group])


def behind_cost(goal: Goal, when: str = THIS_PLAN) -> Who:
    """Whom a cost in the named result rests on, besides the whole group."""
    if not goal.follows_distance:
        return who.switching(when)
    # It differs from this plan's by the trips of those whose trips differ, who may be few.
    return who.EVERYONE if when == THIS_PLAN else who.other_trip(when)


def _counted(goal: Goal, group: int | None, when: str = THIS_PLAN) -> list[Who]:
    return [
        people.of(group) for people in (who.EVERYONE, behind_cost(goal), behind_cost(goal, when))
    ]


def meaning(problem: Problem) -> str:
    """What the priority is set to, and what that asks of a plan. Empty if it is 0."""
    priority, goal = problem.priority, problem.goal
    if not priority:
        return ""
    opening = f"{LABEL}: {percent(priority)}."
    if not problem.has_priority:
        return public(f"{opening} It changes nothing here.")
    sentences = [opening]
    if problem.shares_cost:
        within = "Within the radius, the" if goal.minimax else "The"
        if priority == 1:
            sentences.append(
                f"{within} group with the highest {goal.cost_name} comes first, even if everyone "
                "together pays more."
            )
        else:
            sentences.append(f"{within} plan keeps the {goal.cost_name} low, {_blend(priority)}.")
    if problem.limits.max_changes is not None:
        sentences.append("It tightens the budget of moves.")
    return public(" ".join(sentences))


def budget_meaning(problem: Problem) -> str:
    """What the priority adds to the sentence that states a budget of moves."""
    if problem.priority < 1:
        return f"With the priority, the share moved must fit that, {_blend(problem.priority)}."
    size = f" of at least {HANDFUL} people" if has_small_groups(problem.groups) else ""
    return f"With the priority, no group{size} may have a larger share of its own people moved."


def kept_throughout(problem: Problem) -> str:
    """A sentence for a chart of many plans that all have the problem's priority, if it has one."""
    if not problem.has_priority:
        return ""
    text = f"Each plan gives the worst-off group a priority of {percent(problem.priority)}"
    if problem.shares_cost:
        return f"{text}. “{blind_name(problem).capitalize()}” has none."
    return f"{text}, which tightens the budget of moves."


def _blend(priority: float) -> str:
    return (
        f"with a weight of {percent(priority)} on the worst-off group and {percent(1 - priority)} "
        "on everyone together"
    )


def aim(problem: Problem) -> str:
    """The clause that ends the question which a report answers, under any priority."""
    goal = problem.goal
    if not problem.shares_cost:
        return goal.aim(problem)
    if goal.minimax:
        return f"{goal.aim(problem)}, and the trips shared among the groups"
    whose = "the worst-off group's"
    if problem.priority < 1:
        whose = f"a blend of everyone's and {whose}"
    return f"with {whose} {goal.cost_name} as small as possible"


def doubt(problem: Problem) -> str:
    """The question that the goal's claim answers, under any priority."""
    if problem.shares_cost and not problem.goal.minimax:
        return "Could the cost be shared better?"
    return problem.goal.doubt


def _change(result: Result, earlier: Result) -> float:
    """How much higher the worst-off group's cost is than in `earlier`, as a share of that."""
    goal = costing_goal(result.problem)
    return increase(_worst_off(result, goal)[1], _worst_off(earlier, goal)[1])


def helps(result: Result, without: Result) -> bool:
    """Whether a priority leaves the worst-off group better off than that of a plan `without` it."""
    return result.problem.has_priority and _change(result, without) <= -NOTICEABLE


def changes_nothing(result: Result) -> bool:
    """Whether a priority is the only fairness, and the worst-off group's cost is as without it."""
    is_alone = baseline_name(result) == WITHOUT_PRIORITY
    return is_alone and abs(_change(result, result.baseline)) < NOTICEABLE


def finding(result: Result) -> str:
    """The main finding where a priority is the only fairness that is asked."""
    goal, name = costing_goal(result.problem), baseline_name(result)
    group, cost = _worst_off(result, goal)
    earlier_group, earlier_cost = _worst_off(result.baseline, goal)
    subject = f"The worst-off group's {goal.cost_name}"
    if math.isinf(cost) or math.isinf(earlier_cost):
        return f"{subject} cannot be compared, since some trips have no route."
    change = _change(result, result.baseline)
    if abs(change) < NOTICEABLE:
        text = f"{subject} is the same as {name}."
    elif goal.follows_distance and earlier_cost:
        side = "lower" if change < 0 else "higher"
        text = f"{subject} is {percent(abs(change))} {side} than {name}."
    elif goal.follows_distance:
        text = f"{subject} is higher than {name}."
    else:
        now, then = percents(cost, earlier_cost)
        text = f"{subject} is {now}, against {then} {name}."
    counted = *_counted(goal, group), *_counted(goal, earlier_group, name)
    return about(text, *counted, instead=f"{subject} has priority; its change is {WITHHELD}.")


def sentences(result: Result, unit: str) -> list[str]:
    """Which group is worst off beside everyone, here and in the baseline. None with no priority."""
    if not result.problem.has_priority:
        return []
    goal, name = costing_goal(result.problem), baseline_name(result)
    lines = [standing(result, unit)]
    if result.blind and abs(_change(result, result.baseline)) >= NOTICEABLE:
        lines.append(_standing(result.blind, goal, unit, name))
    elif goal.minimax and not (result.origin or result.problem.has_bounds or result.people_moved):
        lines.append(NOTHING_TO_SHARE)
    return [line for line in [*lines, _beside_the_displaced(result)] if line]


def _beside_the_displaced(result: Result) -> str:
    """The figure that a priority holds to the budget, where that leaves out the displaced."""
    problem, groups = result.problem, result.problem.groups
    exempt = problem.exempt(result.center_indices)
    if problem.limits.max_changes is None or not groups.people_in(exempt):
        return ""
    assert result.switched is not None
    shares = np.where(groups.can_be_worst, groups.means(result.switched & ~exempt), 0.0)
    group = int(shares.argmax())
    why = "The budget of moves does not count the displaced."
    most = f"more than {percent(shares[group])}" if shares[group] else "any"
    figures = among_counted(groups, f"Beside them, no group has {most} of its people moved.")
    return about(f"{why} {figures}", who.in_group(group), who.OTHERS_MOVED.of(group), instead=why)


def standing(result: Result, unit: str) -> str:
    """Which group is worst off beside everyone. Empty if none bears a cost that can be told."""
    return _standing(result, costing_goal(result.problem), unit, THIS_PLAN)


def _standing(result: Result, goal: Goal, unit: str, when: str) -> str:
    group, cost = _worst_off(result, goal)
    _, overall = costs_of(result, goal)
    if not 0 < cost < math.inf or math.isinf(overall):
        return ""
    name = group_name(result, group)
    figures = f"{goal.cost_text(cost, unit)}, against everyone's {goal.cost_text(overall, unit)}"
    groups = result.problem.groups
    if when != THIS_PLAN:
        highest = goal.cost_name + (" (small groups aside)" if has_small_groups(groups) else "")
        text = f"{when.capitalize()}, {name} would have the highest {highest}: {figures}."
    elif not goal.follows_distance and _fits_budget(result.problem, cost):
        most = f"none has more than {percent(cost)} of its people moved"
        text = among_counted(groups, f"The budget of moves holds for every group: {most}.")
    else:
        text = among_counted(groups, f"{name} has the highest {goal.cost_name}: {figures}.")
    return about(text, *_counted(goal, group, when), *_counted(goal, None, when))


def _fits_budget(problem: Problem, share_moved: float) -> bool:
    if problem.limits.max_changes is None:
        return False
    everyone = problem.groups.population
    return share_moved * everyone <= problem.limits.most_moved(everyone) + problem.groups.tolerance


def priority_effect(result: Result, without: Result, unit: str) -> str:
    """What the priority bought and what it cost, against the same settings `without` it."""
    problem, goal = result.problem, costing_goal(result.problem)
    group, cost = _worst_off(result, goal)
    earlier_group, earlier_cost = _worst_off(without, goal)
    costs, overall = costs_of(result, goal)
    earlier_costs, earlier_overall = costs_of(without, goal)
    if np.array_equal(costs, earlier_costs, equal_nan=True):
        return f"A priority of {percent(problem.priority)} changes no group's {goal.cost_name}."
    whose = group_name(without, earlier_group)
    if group != earlier_group:
        whose += f" before, {group_name(result, group)} now"
    text = (
        f"With a priority of {percent(problem.priority)}, the worst-off group's {goal.cost_name} "
        f"{cost_movement(goal, earlier_cost, cost, unit)} ({whose}). "
        f"Everyone's {cost_movement(goal, earlier_overall, overall, unit)}."
    )
    was, now = (problem.goal.text(plan.plain_objective, unit) for plan in (without, result))
    if was == now or not has_own_figure(problem.goal):
        return text
    text += f" {problem.goal.measure} goes from {was} to {now}"
    is_rounding = problem.goal.minimax and problem.splits_rows
    if is_rounding and result.lp_radius == without.lp_radius:
        text += ", only through rounding to whole people"
    return f"{text}."


def cost_movement(goal: Goal, before: float, after: float, unit: str) -> str:
    """How a cost changes, in words that follow its name."""
    was, now = cost_figure(goal, before), goal.cost_text(after, unit)
    if was == cost_figure(goal, after):
        return f"stays at {now}"
    return f"{'falls' if after < before else 'rises'} from {was} to {now}"


def group_name(result: Result, group: int) -> str:
    return f"“{shorten(result.problem.groups.names[group], 40)}”"
