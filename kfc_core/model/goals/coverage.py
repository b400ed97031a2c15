"""The fewest people beyond reach of their site; then the least distance."""

import numpy as np

from kfc_core.model.arrays import Floats
from kfc_core.model.clustering import Clustering
from kfc_core.model.goal_traits import Form
from kfc_core.model.goals.base import Goal, Objective, step_in_people
from kfc_core.model.instance import Instance
from kfc_core.model.layout import Layout
from kfc_core.notices import FixableError, Remedy, people_text


class Coverage(Goal):
    form = Form.COVERING
    needs_bounds = False
    follows_distance = False

    def check(self, problem: Instance) -> None:
        if problem.limits.within is None:
            raise FixableError(
                "The goal is 'coverage', but nothing says how far is within reach. Give that "
                "distance (within, --within), such as 3.",
                Remedy("Shorten the average trip instead", {"goal": "mean"}, "--goal mean"),
            )

    def person_costs(self, problem: Instance, layout: Layout) -> Floats:
        return problem.beyond_reach(layout).astype(float)

    def objective(self, problem: Instance, layout: Layout) -> Objective:
        return Objective(
            self.row_costs(problem, layout),
            ties=layout.finite_distances * problem.groups.people,
            step=step_in_people(problem),
        )

    def value(self, clustering: Clustering) -> float:
        if clustering.reached is None:
            return 0.0
        return float(clustering.problem.groups.people_in(~clustering.reached))

    def costs_borne(self, clustering: Clustering) -> Floats:
        if clustering.reached is None:
            return np.zeros(clustering.problem.n)
        return (~clustering.reached).astype(float)

    def text(self, value: float, distance_unit: str) -> str:
        return people_text(value)

    def aim(self, problem: Instance) -> str:
        return "so that as few as possible are beyond reach of their site"

    @property
    def doubt(self) -> str:
        return "Could more people be within reach?"

    def claim(self, clustering: Clustering, distance_unit: str) -> str:
        if not self.value(clustering):
            return "Everyone is within reach."
        if not clustering.objective_lower_bound:
            return "No lower bound above 0 is proven on the people beyond reach."
        return self._claim_on_people(clustering, "leaves fewer than {} beyond reach", "leaves")


COVERAGE = Coverage(
    name="coverage",
    title="Reach the most people",
    measure="People beyond reach",
    meaning="People whose trip to their site is longer than the reach that you set.",
    unit_form="people",
    cost_name="share beyond reach",
)
