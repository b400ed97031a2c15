"""The report's table of each group's cost, without fairness and in this plan."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from kfc_core.audit.before import baseline_name
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.cells import shown_by_group
from kfc_core.audit.disclosure.gate import Gate
from kfc_core.audit.disclosure.who import THIS_PLAN
from kfc_core.audit.worst_off import behind_cost, costing_goal, costs_of
from kfc_core.model.goals import Goal
from kfc_core.model.result import Result
from kfc_core.model.statements import MARK
from kfc_core.notices import figure, percent
from kfc_core.study.analysis import Analysis


@dataclass(frozen=True, eq=False)
class Costs:
    title: str
    table: pd.DataFrame


def group_costs(analysis: Analysis, gate: Gate) -> Costs | None:
    """A line for each group, and one for everyone. None if no fairness has a cost to share."""
    result, problem = analysis.result, analysis.result.problem
    has_cost = problem.has_priority or (problem.asks_fairness and problem.goal.averages_cost)
    if not (problem.groups.are_protected and has_cost):
        return None
    goal, before = costing_goal(problem), baseline_name(result)
    is_shown_now = _shown(result, goal, THIS_PLAN, gate)
    is_shown_before = is_shown_now & _shown(result, goal, before, gate)
    table = pd.DataFrame(
        {
            "Group": [*problem.groups.names, "Everyone"],
            before.capitalize(): np.where(is_shown_before, _texts(result.baseline, goal), MARK),
            THIS_PLAN.capitalize(): np.where(is_shown_now, _texts(result, goal), MARK),
        }
    )
    unit = f" ({goal.cost_unit(analysis.dataset.unit)})" if goal.follows_distance else ""
    return Costs(f"Each group's {goal.cost_name}{unit}", table)


def _shown(result: Result, goal: Goal, when: str, gate: Gate) -> np.ndarray:
    """Whether each group's cost in the named result is shown, and then everyone's."""
    people = behind_cost(goal, when)
    of_everyone = gate.shows(who.EVERYONE, people)  # asked first, as it matters most
    return np.append(shown_by_group(result, gate, people), of_everyone)


def _texts(result: Result, goal: Goal) -> list[str]:
    of_groups, of_everyone = costs_of(result, goal)

    def text(cost: float) -> str:
        if not np.isfinite(cost):
            return "no route" if np.isinf(cost) else ""
        return figure(cost) if goal.follows_distance else percent(cost)

    return [text(cost) for cost in (*of_groups, of_everyone)]
