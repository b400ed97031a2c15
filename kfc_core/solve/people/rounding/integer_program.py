"""A fair assignment of whole people at one radius, by integer programming.

It is the LP of lp/distributor.py, with one more constraint for each signature s and center j:

    sum of x[c, j] over the classes c of signature s  =  t[s, j],    a whole number

Once those totals are whole, the rest is a transport problem, which has a whole solution.
"""

from typing import Any

import numpy as np
from scipy import sparse

from kfc_core.model.arrays import Ints, classify
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.lp.distributor import build_distributor
from kfc_core.solve.lp.fairness_rows import indicator
from kfc_core.solve.lp.highs import WorkLimitError
from kfc_core.solve.people.assignment.flow import Flow, sum_by_class
from kfc_core.solve.people.radius.joiners import find_joiners
from kfc_core.solve.people.rounding.iterative import round_iteratively
from kfc_core.solve.people.rounding.repair import repair

RARE = 30  # a group with fewer people than this for each cluster is rare
PATIENCE = 300  # steps of repair without a gain
COUNTED_CELLS = 3_000  # signatures x k; a larger integer program is no quick check
OPTIONS = {
    "mip_max_nodes": 300,
    "mip_rel_gap": 0.1,
    "mip_feasibility_tolerance": 1e-8,
    # Trial branches and restarts sharpen the objective, but here any solution will do.
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
}


class IntegerProgram:
    """The program at one radius. Its classes are the paper's, split by nearest center."""

    def __init__(self, problem: Problem, layout: Layout, radius: float) -> None:
        self.problem = problem
        self.layout = layout
        self.radius = radius
        joiners = find_joiners(layout.distances, problem.groups.signature, radius)
        self.owner, example = classify(joiners.owner, layout.nearest)
        self.signature = problem.groups.signature[example]
        self.in_circle = joiners.in_circle[joiners.joiner[example]]  # classes x centers
        self.costs = problem.costs(layout)
        self.variables = int(self.in_circle.sum())

    def solve(self) -> Ints | None:
        """Labels, or None if there are none. Raises WorkLimitError if it cannot tell."""
        problem, groups = self.problem, self.problem.groups
        # Repair mends fractions of large groups, so first make only the rare ones whole.
        rare = groups.sizes < RARE * problem.k
        if rare.any() and not rare.all():
            flow = self._solve_with_whole(groups.membership[:, rare])
            if flow is None:
                return None
            labels = round_iteratively(flow, groups.members, self.costs, problem.limits.on_sizes)
            labels = repair(problem, self.layout, labels, self.radius, PATIENCE)
            if problem.max_violation(labels) == 0:
                return labels
        signatures = np.arange(groups.signature_count)
        flow = self._solve_with_whole(indicator(signatures, len(signatures)))
        if flow is None:
            return None
        # With each signature as its own group, rounding keeps the whole totals as they are.
        return round_iteratively(flow, signatures[:, None], self.costs)

    def _solve_with_whole(self, sets: Any) -> Flow | None:
        """Each column of `sets` marks signatures whose total must be whole at every center."""
        sizes = np.bincount(self.owner)
        mean_costs = sum_by_class(self.owner, self.costs, len(sizes)) / sizes[:, None]
        costs = mean_costs / (mean_costs[self.in_circle].max() or 1)
        lp = build_distributor(
            self.problem, self.signature, sizes, self.in_circle, costs, self.layout.centers
        )
        # A cell is a set at a center, and gets a whole variable t.
        pairs, set_numbers = sparse.csr_array(sets)[self.signature[lp.classes]].nonzero()
        cell, examples = classify(set_numbers, lp.centers[pairs])
        count = len(examples)
        totals = sparse.csr_array((np.ones(len(cell)), (cell, pairs)), (count, lp.width))
        lp.model.add_columns(np.zeros(count))
        lp.model.add_rows(0, np.zeros(count), sparse.hstack([totals, -sparse.eye_array(count)]))
        lp.model.make_integer(lp.width + np.arange(count))
        lp.model.set_options(**OPTIONS)
        return Flow(self.owner, self.signature, lp.amounts()) if lp.model.solve() else None


def whole_numbers_fit(problem: Problem, centers: Ints) -> bool:
    """False if no whole numbers of people meet the bounds and sizes, wherever they live."""
    signatures = problem.groups.signature_count
    anywhere = np.ones((signatures, len(centers)), dtype=bool)
    sizes = np.bincount(problem.groups.signature)
    lp = build_distributor(problem, np.arange(signatures), sizes, anywhere, sites=centers)
    lp.model.make_integer(np.arange(lp.width))
    lp.model.set_options(**OPTIONS)
    if anywhere.size > COUNTED_CELLS:
        return True
    try:
        return lp.model.solve()
    except WorkLimitError:
        return True
