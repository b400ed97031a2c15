"""The distances and costs of one layout, read in blocks of rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kfc_core.model.arrays import Floats, Ints, columns, rule_out
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.lp.classes import Classes

OUT_OF_REACH = 1e299  # `priced` is above this for a trip beyond the radius


@dataclass(frozen=True, eq=False)
class Trips:
    """Every trip from a row to one of these centers."""

    problem: Problem
    layout: Layout

    @cached_property
    def costs(self) -> Floats:
        """Centers x people: every cost.

        Where a cost depends only on the trip's length, the methods below do without this matrix,
        which a long table has no room for.
        """
        return self.problem.costs(self.layout)

    @property
    def least_costs(self) -> Floats:
        """Each row's cost with no rule at all."""
        if self._follow_distance:
            return self.problem.goal.costs(self.layout.nearest_distance)
        return self.costs.min(axis=0)

    @cached_property
    def least_total(self) -> float:
        return float(self.least_costs.sum())

    @cached_property
    def unit(self) -> float:
        """A row's typical cost. Solvers' tolerances suit numbers near 1."""
        n = self.problem.n
        _, sampled_costs = self.block(slice(0, n, 1 + n // 1000))
        return max(self.least_total / n, float(sampled_costs.mean()) / 100) or 1.0

    def block(self, rows: slice | Ints) -> tuple[Floats, Floats]:
        """Distances and costs, both centers x these rows. Not to be written to."""
        distances = self.layout.block(rows)
        if self._follow_distance:
            return distances, self.problem.goal.costs(distances)
        return distances, columns(self.costs, rows)

    def priced(
        self, rows: slice | Ints, prices: Floats, radius: float, row_weights: Floats | None = None
    ) -> Floats:
        """Centers x these rows: cost plus price, and huge beyond the radius.

        Each signature's costs are multiplied by its entry in `row_weights`, if they are given.
        """
        distances, costs = self.block(rows)
        signature = self.problem.groups.signature[rows]
        priced = prices.take(signature, axis=1)
        priced += costs if row_weights is None else costs * row_weights[signature]
        if distances.max(initial=0) > radius:
            rule_out(priced, distances > radius)
        return priced

    def cost_at(self, centers: Ints, rows: Ints | None = None) -> Floats:
        """The cost of everyone, or of these rows, at the center that is named for each."""
        if self._follow_distance:
            return self.problem.goal.costs(self.layout.distance_to(centers, rows))
        return self.costs[centers, np.arange(len(centers)) if rows is None else rows]

    def cost_sums(self, classes: Classes) -> Floats:
        """Classes x centers: what all of a class would cost there; 0 where it is not allowed."""
        sums = np.zeros(classes.allowed.shape)
        left = classes.allowed.copy()  # the pairs that are still to be summed
        each_class = np.arange(len(classes))
        # Each pass sums one center of each class, over the rows whose class still has one.
        centers = classes.home
        rows = None  # all of them
        while True:
            owner = classes.owner if rows is None else classes.owner[rows]
            costs = self.cost_at(centers[owner], rows)
            sums[each_class, centers] += np.bincount(owner, costs, len(classes))
            left[each_class, centers] = False
            has_more = np.asarray(left.any(axis=1))
            if not has_more.any():
                return sums
            centers = left.argmax(axis=1)
            rows = np.flatnonzero(has_more[owner]) if rows is None else rows[has_more[owner]]

    @cached_property
    def _follow_distance(self) -> bool:
        """Whether a trip's cost depends on nothing but its length."""
        problem = self.problem
        is_plain = problem.goal.follows_distance and not problem.groups.are_areas
        return is_plain and self.layout.space.is_metric
