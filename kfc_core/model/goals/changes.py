"""The fewest people moved from today's site; then the shortest border, and the least distance."""

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats
from kfc_core.model.clustering import Clustering
from kfc_core.model.goals.base import Goal, Objective, step_in_people
from kfc_core.model.instance import Instance
from kfc_core.model.layout import Layout
from kfc_core.notices import people_text

TIE_BREAK = 1e-4  # the longest trip, in people moved: it only chooses among equal changes


class Changes(Goal):
    redraws = True
    follows_distance = False

    def check(self, problem: Instance) -> None:
        if problem.today is None or problem.today.sites is None:
            raise InputError(
                f"The goal is {self.name!r}, but there is no plan to change. Give each row's "
                "site today (current, --current)."
            )

    def person_costs(self, problem: Instance, layout: Layout) -> Floats:
        trips = layout.finite_distances
        return problem.changes(layout) + trips * (TIE_BREAK / (trips.max() or 1))

    def objective(self, problem: Instance, layout: Layout) -> Objective:
        people = problem.groups.people
        return Objective(
            problem.changes(layout) * people,
            ties=layout.finite_distances * people,
            step=step_in_people(problem),
        )

    def value(self, clustering: Clustering) -> float:
        if clustering.switched is None:
            return 0.0
        return float(clustering.people @ clustering.switched)

    def costs_borne(self, clustering: Clustering) -> Floats:
        if clustering.switched is None:
            return np.zeros(clustering.problem.n)
        return clustering.switched.astype(float)

    def fractional_bound(self, problem: Instance, total: float) -> float:
        return max(total - TIE_BREAK * problem.groups.population, 0.0)

    def text(self, value: float, distance_unit: str) -> str:
        return people_text(value)

    def aim(self, problem: Instance) -> str:
        return "so that as few as possible change site"

    @property
    def doubt(self) -> str:
        return "Could fewer people change site?"

    def claim(self, clustering: Clustering, distance_unit: str) -> str:
        if clustering.problem.shares_cost and self.value(clustering):
            return self._claim_under_priority(clustering)
        misses_bounds = clustering.max_violation > 0
        if self.value(clustering) or (misses_bounds and clustering.objective_lower_bound):
            return self._claim_on_people(clustering, "moves under {}", "moves")
        if misses_bounds:
            return "Nobody changes site, but this plan misses the bounds."
        return "Nobody has to change site."


CHANGES = Changes(
    name="changes",
    title="Change as little as possible",
    measure="People who change site",
    meaning="People whose site is not the one that they have today.",
    unit_form="people",
    cost_name="share moved",
)
