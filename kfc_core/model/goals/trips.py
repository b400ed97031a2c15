"""The goals about distance: the longest trip, the mean, and the sum of squares."""

import math
from typing import TYPE_CHECKING

from kfc_core.model.goals.base import SOLVER_GAP, Goal
from kfc_core.notices import figure, increase, percent, rounded_down

if TYPE_CHECKING:
    from kfc_core.model.problem import Problem
    from kfc_core.model.result import Result


class Total(Goal):
    def value(self, plan: "Result") -> float:
        lived_in = plan.people > 0
        return float(plan.people[lived_in] @ self.costs(plan.distances[lived_in]))

    def text(self, value: float, distance_unit: str) -> str:
        return f"{figure(value)} {self.unit(distance_unit)}"

    def claim(self, plan: "Result", distance_unit: str) -> str:
        problem, bound = plan.problem, plan.objective_lower_bound
        kind = "fair clustering" if problem.has_bounds else "clustering"
        kind += " within these rules" * problem.limits.bind_anything
        if bound is None and plan.bound_here:
            nothing = f"On these centers, no {kind}"
            claim = self._claim(nothing, plan, plan.bound_here, distance_unit)
            return f"{claim} Other centers may do better: nothing is proven about them."
        if not bound and plan.objective > 0:
            measure = self.measure.lower()
            return f"No lower bound above 0 was found, so this {measure} comes with no guarantee."
        return self._claim(f"No {kind}", plan, bound or 0.0, distance_unit)

    def _claim(self, nothing: str, plan: "Result", bound: float, unit: str) -> str:
        gap, has = increase(plan.objective, bound), f"{nothing} has a {self.measure.lower()} under"
        own, there = self.text(plan.objective, unit), "" if nothing.startswith("No") else " there"
        # In a large total, the solver's gap can be wide enough to see.
        is_unseen = not self.minimax and own == self.text(bound, unit)
        if abs(gap) < (SOLVER_GAP if is_unseen else 1e-9):
            if plan.max_violation:
                return f"{has} this one's {own}, but this one misses the bounds."
            return f"{has} this one's {own}: it is the best possible{there}."
        if gap < 0 and not plan.max_violation:  # the plan itself refutes the bound
            return f"This {self.measure.lower()} comes with no guarantee{there}."
        claim = f"{has} {self.text(rounded_down(bound), unit)}"
        if gap < 0:
            return f"{claim}; this one is smaller only because it misses the bounds."
        above = percent(math.ceil(gap * 1000) / 1000)
        return f"{claim}; this one is up to {above} above the best{there}."


class Mean(Total):
    def value(self, plan: "Result") -> float:
        return super().value(plan) / plan.problem.groups.population

    def bound(self, problem: "Problem", total: float) -> float:
        return max(total, 0.0) / problem.groups.population


class Radius(Total):
    minimax = True

    def value(self, plan: "Result") -> float:
        return float(plan.distances.max(where=plan.people > 0, initial=0))

    def aim(self, problem: "Problem") -> str:
        return "with the longest trip (the radius) as short as possible"

    def proof(self, plan: "Result") -> str:
        return f"The proof: {plan.certificate.reason}."


RADIUS = Radius(
    "radius",
    "Shorten the longest trip (KFC)",
    "Radius",
    "The longest distance from anyone to their center.",
)
MEAN = Mean(
    "mean",
    "Shorten the average trip",
    "Mean distance",
    "The average distance from a person to their center.",
)
SQUARED = Total(
    "squared",
    "Make clusters tight (k-means)",
    "Sum of squares",
    "Everyone's distance to their center, squared and added up, so that long trips count most.",
    "{}²",
    power=2,
    centers_are_means=True,
)
