"""The fewest people beyond reach of their site; then the least distance."""

from typing import TYPE_CHECKING

from kfc_core.model.arrays import Floats
from kfc_core.model.goals.base import Goal, Objective
from kfc_core.model.layout import Layout
from kfc_core.notices import FixableError, Remedy, people_text

if TYPE_CHECKING:
    from kfc_core.model.problem import Problem
    from kfc_core.model.result import Result


class Coverage(Goal):
    splits_rows = False
    needs_bounds = False
    follows_distance = False

    def check(self, problem: "Problem") -> None:
        if problem.limits.within is None:
            raise FixableError(
                "The goal is 'coverage', but nothing says how far is within reach. Give that "
                "distance (within, --within), such as 3.",
                Remedy("Shorten the average trip instead", {"goal": "mean"}, "--goal mean"),
            )

    def person_costs(self, problem: "Problem", layout: Layout) -> Floats:
        return problem.beyond_reach(layout).astype(float)

    def objective(self, problem: "Problem", layout: Layout) -> Objective:
        people = problem.groups.people
        trips = layout.finite_distances * people
        return Objective(problem.costs(layout), ties=trips, step=float(problem.groups.are_whole))

    def value(self, plan: "Result") -> float:
        return 0.0 if plan.reached is None else float(plan.problem.groups.people_in(~plan.reached))

    def text(self, value: float, distance_unit: str) -> str:
        return people_text(value)

    def aim(self, problem: "Problem") -> str:
        return "so that as few as possible are beyond reach of their site"

    @property
    def doubt(self) -> str:
        return "Could more people be within reach?"

    def claim(self, plan: "Result", distance_unit: str) -> str:
        if not plan.objective:
            return "Everyone is within reach."
        if not plan.objective_lower_bound:
            return "No lower bound above 0 is proven on the people beyond reach."
        return self._people_claim(plan, "leaves fewer than {} beyond reach", "leaves")


COVERAGE = Coverage(
    "coverage",
    "Reach the most people",
    "People beyond reach",
    "People whose trip to their site is longer than the reach that you set.",
    "people",
)
