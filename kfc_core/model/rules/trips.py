"""The rules on trips: none longer than a distance, or than a multiple of today's."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats
from kfc_core.model.goals import RADIUS
from kfc_core.model.layout import Layout
from kfc_core.model.rules.base import Constraints, Dial
from kfc_core.model.travel import capped

if TYPE_CHECKING:
    from kfc_core.model.problem import Problem
    from kfc_core.model.result import Result


class LongestDistance(Dial):
    name, title, drop, goal = "max_distance", "the longest distance", "Allow any trip", RADIUS

    def constrain(self, problem: "Problem", layout: Layout, constraints: Constraints) -> None:
        constraints.allowed &= layout.distances <= self.value(problem)

    def needed(self, plan: "Result") -> float:
        """Rounding can drop the one long trip that the LP needs."""
        return float(np.fmax(plan.radius, plan.lp_radius if plan.problem.goal.minimax else 0))

    def holds(self, plan: "Result") -> bool:
        return plan.radius <= self.value(plan.problem)

    def notch(self, problem: "Problem", needed: float) -> float:
        return 10.0 ** (math.floor(math.log10(needed or 1)) - 3)

    def label(self, value: float) -> str:
        return f"Allow trips up to {value:.10g}"

    def sentence(self, value: float, unit: str) -> str:
        return f"No trip is over {value:.10g} {unit}."

    def brief(self, value: float) -> str:
        return f"trips up to {value:.10g}"


class LongestDetour(Dial):
    name, title, drop = "max_detour", "the longest detour", "Allow any detour"

    def check(self, problem: "Problem") -> None:
        if problem.today is None or problem.today.sites is None:
            raise InputError(
                "A longest detour (max_detour, --max-detour) is measured against today's trips, "
                "so it needs sites, and each row's site today (current, --current)."
            )

    def forbid_trips(self, problem: "Problem") -> "Problem":
        """With longer trips made infinite, which every program then leaves out."""
        if not self.is_in_force(problem):
            return problem
        return replace(problem, space=capped(problem.space, self.longest_trips(problem)))

    def longest_trips(self, problem: "Problem") -> Floats:
        longest = _trips_today(problem) * self.value(problem)
        return np.where(problem.groups.people > 0, longest, np.inf)

    def amount(self, value: float) -> str:
        return f"{value:.10g} times today's trip"

    def needed(self, plan: "Result") -> float:
        before = _trips_today(plan.problem)
        longer = (plan.distances > before) & (plan.people > 0)
        with np.errstate(divide="ignore"):
            return float((plan.distances[longer] / before[longer]).max(initial=1))

    def notch(self, problem: "Problem", needed: float) -> float:
        return 0.05

    def label(self, value: float) -> str:
        return f"Allow {value:.10g} times today's trip"

    def sentence(self, value: float, unit: str) -> str:
        return f"No trip is over {value:.10g} times today's."

    def brief(self, value: float) -> str:
        return f"detours up to {value:.10g}"


def _trips_today(problem: "Problem") -> Floats:
    assert problem.today is not None and problem.today.sites is not None
    return Layout(problem.space, problem.today.sites).distance_to(problem.today.labels)


LONGEST_DISTANCE, LONGEST_DETOUR = LongestDistance(), LongestDetour()
