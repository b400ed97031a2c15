"""A fair assignment of whole people at one radius, by integer programming."""

import numpy as np
from scipy import sparse

from kfc_core.arrays import Ints, classify
from kfc_core.layout import Layout
from kfc_core.problem import Problem
from kfc_core.solve.distributor import build_distributor
from kfc_core.solve.fairness_rows import indicator
from kfc_core.solve.flow import Flow, sum_by_class
from kfc_core.solve.joiners import find_joiners
from kfc_core.solve.rounding import round_iteratively

MAX_NODES = 200
DISTANCE_GAP = 0.1


class IntegerProgram:
    """Only the (signature, center) totals must be whole: the rest is a transport problem."""

    def __init__(self, problem: Problem, layout: Layout, radius: float) -> None:
        self.problem, self.layout, self.radius = problem, layout, radius
        joiners = find_joiners(layout.distances, problem.groups.signature, radius)
        self.owner, example = classify(joiners.owner, layout.nearest)
        self.signature = problem.groups.signature[example]
        self.reach = joiners.reach[joiners.joiner[example]]
        self.variables = int(self.reach.sum())

    def solve(self) -> Ints | None:
        """Labels, or None if there are none. Raises WorkLimitError if it cannot tell."""
        problem, distances, sizes = self.problem, self.layout.distances, np.bincount(self.owner)
        costs = (
            sum_by_class(self.owner, distances, len(sizes)) / sizes[:, None] / (self.radius or 1)
        )
        lp = build_distributor(problem, self.signature, sizes, self.reach, costs)
        cell, cells = classify(self.signature[lp.classes], lp.centers)
        count = len(cells)
        lp.model.add_columns(np.zeros(count))
        gap = sparse.csc_array((count, problem.k))
        totals = sparse.hstack([indicator(cell, count), gap, -sparse.eye_array(count)])
        lp.model.add_rows(0, np.zeros(count), totals)
        lp.model.make_integer(np.arange(len(lp.classes), lp.width + count))
        lp.model.set_options(
            mip_max_nodes=MAX_NODES, mip_rel_gap=DISTANCE_GAP, mip_feasibility_tolerance=1e-8
        )
        if not lp.model.solve():
            return None
        # With each signature as its own group, rounding keeps the whole totals as they are.
        alone = np.arange(problem.groups.signature_count)[:, None]
        return round_iteratively(Flow(self.owner, self.signature, lp.amounts()), alone, distances)
