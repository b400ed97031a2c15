"""Church and ReVelle's maximal covering program, with a floor for each group.

With y[j] = 1 for an open site, and z[c] the part of class c that is beyond reach:

    minimise    sum_c people[c] z[c]
    subject to  sum of y[j] over the sites that reach c  +  z[c]  >=  1
                sum_c tally[c, t] z[c] <= limit[t]          the floors; rows with no allowed trip
                sum_j seats[j] y[j] >= everyone,   sum_j y[j] = k

The *fairest* program instead minimises w, with each group's people beyond reach at most w times its
size. The *seated* one adds x[c, j], the part of c at a site j that reaches it:

                sum_j x[c, j] + z[c] >= 1,   sum_c people[c] x[c, j] <= seats[j] y[j]
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from kfc_core.model.arrays import Floats, Ints, kept_first
from kfc_core.solve.centers.coverage.catchments import Catchments
from kfc_core.solve.lp.highs import BRANCHING, Model, WorkLimitError, integer_unit

FIRST_ORDER_STEPS = 6_000  # of the PDLP method, which solves the relaxation
FIRST_ORDER_WORK = 2_000_000_000  # steps x entries: about ten seconds
# Annealing has found the sites, so the solver's own heuristics only delay the proof.
HEURISTICS = "rins", "rens", "root_reduced_cost", "feasibility_jump"
NO_HEURISTICS = {f"mip_heuristic_run_{name}": False for name in HEURISTICS}


@dataclass(frozen=True, eq=False)
class Relaxed:
    """What the linear relaxation of the program says."""

    bound: float  # infinite if no choice meets the limits
    with_site: Floats  # for each site, a bound on the choices that include it
    openness: Floats  # the LP's y


class CoveringProgram:
    """The program as ``minimise costs @ v``, with ``matrix @ v >= needs`` and v from 0 to 1.

    The columns are y, z, w and, if it is seated, x. `model` adds the constraint that k are open.
    """

    def __init__(self, catchments: Catchments, fairest: bool = False, seated: bool = False) -> None:
        self.catchments = catchments
        classes, self.sites = catchments.covers.shape
        blocks, needs = _covering_rows(catchments, fairest)
        if seated:
            seated_blocks, seated_needs = _seated_rows(catchments)
            blocks = [[*row, None] for row in blocks] + seated_blocks
            needs += seated_needs
        self.matrix = sparse.block_array(blocks, format="csr")
        self.needs = np.hstack(needs)
        self.costs = np.zeros(self.matrix.shape[1])
        w_column = self.sites + classes
        if fairest:
            self.costs[w_column] = 1
        else:
            self.costs[self.sites : w_column] = catchments.tallies[:, 0]

    def relax(self, length: float) -> Relaxed:
        """Solve the relaxation roughly, in `length` times the usual number of steps.

        The bound is the Lagrangian one, so it holds however rough the multipliers are.
        """
        steps = int(length * np.clip(FIRST_ORDER_WORK // self.matrix.nnz, 200, FIRST_ORDER_STEPS))
        unit = self.costs.sum() / len(self.catchments.tallies)
        model = self.model(
            self.costs / unit, solver="pdlp", presolve="off", pdlp_iteration_limit=steps
        )
        values, duals = model.estimate()
        multipliers = unit * np.maximum(duals[:-1], 0)
        reduced = self.costs - self.matrix.T @ multipliers

        # At these multipliers, it is best to open the k sites of least reduced cost.
        of_sites = reduced[: self.sites]
        order = np.argsort(of_sites, kind="stable")
        best = kept_first(self.catchments.kept, order)[: self.catchments.problem.k]
        terms = np.r_[multipliers * self.needs, reduced[self.sites :].clip(max=0), of_sites[best]]
        bound = float(terms.sum() - 1e-13 * np.abs(terms).sum())  # less what rounding can add
        with_site = bound + np.maximum(of_sites - of_sites[best[-1]], 0)
        is_impossible = bound > self.costs.sum()  # no choice costs that much
        bound = np.inf if is_impossible else max(bound, 0.0)
        return Relaxed(bound, with_site, values[: self.sites].clip(0, 1))

    def branch(
        self, known: Ints | None, total: float, nodes: int, gap: float
    ) -> tuple[Ints | None, float]:
        """The best choice that branch and bound finds, and a bound on every choice's total.

        `total` is that of the `known` choice.
        """
        unit = integer_unit(self.costs, total)
        columns = np.arange(self.sites)
        model = self.model(self.costs / unit, **BRANCHING, mip_max_nodes=nodes)
        model.set_options(mip_rel_gap=gap)
        model.make_integer(columns)
        if known is not None:
            model.suggest(columns, np.isin(columns, known))
            model.set_options(**NO_HEURISTICS)
        try:
            if not model.solve():
                # If a choice is known to work, "infeasible" is the solver's error.
                return None, (np.inf if known is None else 0.0)
        except WorkLimitError:
            return None, 0.0
        return np.flatnonzero(model.values[columns] > 0.5), model.integer_bound * unit

    def model(self, costs: Floats, **options: object) -> Model:
        """The relaxation as a model for the solver, with these costs."""
        k = float(self.catchments.problem.k)
        model = Model(**options)
        model.add_columns(costs, upper=1)
        model.set_column_bounds(self.catchments.kept, 1, 1)
        model.add_rows(self.needs, np.full(len(self.needs), np.inf), self.matrix)
        model.add_rows(k, np.array([k]), np.ones((1, self.sites)))
        return model


def _covering_rows(catchments: Catchments, fairest: bool) -> tuple[list[list[Any]], list[Any]]:
    """The constraints of every form of the program: blocks for y, z and w, and the right sides."""
    problem = catchments.problem
    classes = len(catchments.tallies)
    limited = catchments.tallies[:, 1:]
    sums = limited.sum(axis=0)
    typical = np.where(sums > 0, sums, 1) / classes  # each limit is counted in typical classes
    is_under_w = np.zeros(len(sums), dtype=bool)  # the tallies whose limit is w times their sum
    is_under_w[:-1] = fairest
    w_column = sparse.csr_array(np.where(is_under_w, float(classes), 0.0)[:, None])
    # The row on seats has sum y = k subtracted from it, which leaves it empty without seats.
    seats = sparse.csr_array(catchments.seats[None] / problem.groups.population - 1) * classes
    blocks = [
        [catchments.covers, sparse.eye_array(classes), None],
        [None, sparse.csr_array(-limited / typical).T, w_column],
        [seats, None, None],
    ]
    needs = [
        np.ones(classes),
        -catchments.limits[1:] * ~is_under_w / typical,
        [(1 - 1e-12 - problem.k) * classes],
    ]
    return blocks, needs


def _seated_rows(catchments: Catchments) -> tuple[list[list[Any]], list[Any]]:
    """The seated program's further constraints: blocks for y, z, w and x, and the right sides."""
    class_count, site_count = catchments.covers.shape
    people = catchments.tallies[:, 0]
    is_lived_in = people > 0
    typical = catchments.problem.groups.population / class_count
    classes, sites = (catchments.covers * is_lived_in[:, None]).nonzero()  # of each x
    pairs = np.arange(len(classes))
    placed = sparse.csr_array((np.ones(len(pairs)), (classes, pairs)), (class_count, len(pairs)))
    taken = sparse.csr_array((-people[classes], (sites, pairs)), (site_count, len(pairs)))
    usable_seats = np.minimum(catchments.seats, people @ catchments.covers)
    blocks = [
        [None, sparse.eye_array(class_count), None, placed],
        [sparse.diags_array(usable_seats / typical), None, None, taken / typical],
    ]
    return blocks, [is_lived_in.astype(float), np.zeros(site_count)]
