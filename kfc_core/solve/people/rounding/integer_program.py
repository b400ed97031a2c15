"""A fair assignment of whole people at one radius, by integer programming."""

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

RARE = 30  # people a cluster
PATIENCE = 300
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
    """Only the (signature, center) totals must be whole: the rest is a transport problem."""

    def __init__(self, problem: Problem, layout: Layout, radius: float) -> None:
        self.problem, self.layout, self.radius = problem, layout, radius
        joiners = find_joiners(layout.distances, problem.groups.signature, radius)
        self.owner, example = classify(joiners.owner, layout.nearest)
        self.signature = problem.groups.signature[example]
        self.reach = joiners.in_circle[joiners.joiner[example]]
        self.costs = problem.costs(layout)
        self.variables = int(self.reach.sum())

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
        alone = np.arange(groups.signature_count)[:, None]
        flow = self._solve_with_whole(indicator(alone[:, 0], len(alone)))
        # With each signature as its own group, rounding keeps the whole totals as they are.
        return None if flow is None else round_iteratively(flow, alone, self.costs)

    def _solve_with_whole(self, sets: Any) -> Flow | None:
        """Each column of `sets` marks signatures whose total must be whole at every center."""
        problem, sizes = self.problem, np.bincount(self.owner)
        mean = sum_by_class(self.owner, self.costs, len(sizes)) / sizes[:, None]
        lp = build_distributor(
            problem,
            self.signature,
            sizes,
            self.reach,
            mean / (mean[self.reach].max() or 1),
            self.layout.centers,
        )
        pairs, kinds = sparse.csr_array(sets)[self.signature[lp.classes]].nonzero()
        cell, cells = classify(kinds, lp.centers[pairs])
        count = len(cells)
        totals = sparse.csr_array((np.ones(len(cell)), (cell, pairs)), (count, lp.width))
        lp.model.add_columns(np.zeros(count))
        lp.model.add_rows(0, np.zeros(count), sparse.hstack([totals, -sparse.eye_array(count)]))
        lp.model.make_integer(lp.width + np.arange(count))
        lp.model.set_options(**OPTIONS)
        return Flow(self.owner, self.signature, lp.amounts()) if lp.model.solve() else None


def whole_numbers_fit(problem: Problem, centers: Ints) -> bool:
    """False if no whole numbers of people meet the bounds and sizes, wherever they live."""
    kinds = problem.groups.signature_count
    anywhere = np.ones((kinds, len(centers)), dtype=bool)
    sizes = np.bincount(problem.groups.signature)
    lp = build_distributor(problem, np.arange(kinds), sizes, anywhere, sites=centers)
    lp.model.make_integer(np.arange(lp.width))
    lp.model.set_options(**OPTIONS)
    try:
        return anywhere.size > COUNTED_CELLS or lp.model.solve()
    except WorkLimitError:
        return True
