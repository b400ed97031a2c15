"""The fewest people moved from today's site; then the shortest border, and the least distance."""

from typing import TYPE_CHECKING

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats
from kfc_core.model.goals.base import Goal, Objective
from kfc_core.model.layout import Layout
from kfc_core.notices import people_text

if TYPE_CHECKING:
    from kfc_core.model.problem import Problem
    from kfc_core.model.result import Result

TIE_BREAK = 1e-4  # the longest trip, in people moved: it only chooses among equal changes


class Changes(Goal):
    redraws = True
    follows_distance = False

    def check(self, problem: "Problem") -> None:
        if problem.today is None or problem.today.sites is None:
            raise InputError(
                f"The goal is {self.name!r}, but there is no plan to change. Give each row's "
                "site today (current, --current)."
            )

    def person_costs(self, problem: "Problem", layout: Layout) -> Floats:
        trips = layout.finite_distances
        return problem.changes(layout) + trips * (TIE_BREAK / (trips.max() or 1))

    def objective(self, problem: "Problem", layout: Layout) -> Objective:
        people = problem.groups.people
        costs, trips = problem.changes(layout) * people, layout.finite_distances * people
        return Objective(costs, ties=trips, step=float(problem.groups.are_whole))

    def value(self, plan: "Result") -> float:
        return 0.0 if plan.switched is None else float(plan.people @ plan.switched)

    def fractional_bound(self, problem: "Problem", total: float) -> float:
        return max(total - TIE_BREAK * problem.groups.population, 0.0)

    def text(self, value: float, distance_unit: str) -> str:
        return people_text(value)

    def aim(self, problem: "Problem") -> str:
        return "so that as few as possible change site"

    @property
    def doubt(self) -> str:
        return "Could fewer people change site?"

    def claim(self, plan: "Result", distance_unit: str) -> str:
        if plan.objective or (plan.max_violation and plan.objective_lower_bound):
            return self._people_claim(plan, "moves under {}", "moves")
        if plan.max_violation:
            return "Nobody changes site, but this plan misses the bounds."
        return "Nobody has to change site."


CHANGES = Changes(
    "changes",
    "Change as little as possible",
    "People who change site",
    "People whose site is not the one that they have today.",
    "people",
)
