"""The goals about distance: the longest trip, the mean, and the sum of squares."""

import math

from kfc_core.model.clustering import Clustering
from kfc_core.model.goal_traits import Form
from kfc_core.model.goals.base import SOLVER_GAP, Goal
from kfc_core.model.instance import Instance
from kfc_core.notices import figure, increase, percent, rounded_down


class Total(Goal):
    """The sum, over people, of `costs` of their trips."""

    def value(self, clustering: Clustering) -> float:
        lived_in = clustering.people > 0
        return float(clustering.people[lived_in] @ self.costs(clustering.distances[lived_in]))

    def text(self, value: float, distance_unit: str) -> str:
        return f"{figure(value)} {self.unit(distance_unit)}"

    def claim(self, clustering: Clustering, distance_unit: str) -> str:
        if clustering.problem.shares_cost and not self.minimax:
            return self._claim_under_priority(clustering)
        bound = clustering.objective_lower_bound
        bound_here = clustering.bound_here
        if bound is None and bound_here:
            claim = self._beside_bound(clustering, bound_here, distance_unit, is_only_here=True)
            return f"{claim} Other centers may do better: nothing is proven about them."
        if not bound and self.value(clustering) > 0:
            measure = self.measure.lower()
            return f"No lower bound above 0 was found, so this {measure} comes with no guarantee."
        return self._beside_bound(clustering, bound or 0.0, distance_unit, is_only_here=False)

    def _beside_bound(
        self, clustering: Clustering, bound: float, unit: str, is_only_here: bool
    ) -> str:
        """A sentence that sets the figure beside a bound, on its own centers or on any."""
        measure = self.measure.lower()
        rival = _rival(clustering.problem)
        if is_only_here:
            none_is_under = f"On these centers, no {rival} has a {measure} under"
            there = " there"
        else:
            none_is_under = f"No {rival} has a {measure} under"
            there = ""

        value = self.value(clustering)
        shown = self.text(value, unit)
        gap = increase(value, bound)
        # In a large total, the solver's gap can be wide enough to see.
        is_gap_unseen = not self.minimax and shown == self.text(bound, unit)
        if abs(gap) < (SOLVER_GAP if is_gap_unseen else 1e-9):
            if clustering.max_violation:
                return f"{none_is_under} this one's {shown}, but this one misses the bounds."
            return f"{none_is_under} this one's {shown}: it is the best possible{there}."
        if gap < 0 and not clustering.max_violation:  # the clustering itself refutes the bound
            return f"This {measure} comes with no guarantee{there}."
        claim = f"{none_is_under} {self.text(rounded_down(bound), unit)}"
        if gap < 0:
            return f"{claim}; this one is smaller only because it misses the bounds."
        above = percent(math.ceil(gap * 1000) / 1000)
        return f"{claim}; this one is up to {above} above the best{there}."


class Mean(Total):
    def value(self, clustering: Clustering) -> float:
        return super().value(clustering) / clustering.problem.groups.population

    def bound(self, problem: Instance, total: float) -> float:
        return max(total, 0.0) / problem.groups.population


class Radius(Total):
    form = Form.LONGEST_TRIP

    def value(self, clustering: Clustering) -> float:
        return clustering.radius

    def aim(self, problem: Instance) -> str:
        return "with the longest trip (the radius) as short as possible"

    def proof(self, clustering: Clustering) -> str:
        return f"The proof: {clustering.certificate.reason}."


def _rival(problem: Instance) -> str:
    """What a claim calls any other clustering that meets the same rules."""
    rival = "fair clustering" if problem.has_bounds else "clustering"
    if problem.limits.bind_anything:
        rival += " within these rules"
    return rival


RADIUS = Radius(
    name="radius",
    title="Shorten the longest trip (KFC)",
    measure="Radius",
    meaning="The longest distance from anyone to their center.",
    cost_name="mean trip",
)
MEAN = Mean(
    name="mean",
    title="Shorten the average trip",
    measure="Mean distance",
    meaning="The average distance from a person to their center.",
    cost_name="mean trip",
)
SQUARED = Total(
    name="squared",
    title="Make clusters tight (k-means)",
    measure="Sum of squares",
    meaning="Everyone's distance to their center, squared and added up, so that long trips count "
    "most.",
    unit_form="{}²",
    power=2,
    centers_are_means=True,
    cost_name="mean squared distance",
)
