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

import numpy as np
from scipy import sparse

from kfc_core.model.arrays import Floats, Ints, kept_first
from kfc_core.solve.centers.coverage.catchments import Catchments
from kfc_core.solve.lp.highs import BRANCHING, Model, WorkLimitError, integer_unit

FIRST_ORDER_STEPS = 6_000
FIRST_ORDER_WORK = 2_000_000_000  # steps x entries: about ten seconds
# Annealing has found the plan, so the solver's own heuristics only delay the proof.
HEURISTICS = "rins", "rens", "root_reduced_cost", "feasibility_jump"
NO_HEURISTICS = {f"mip_heuristic_run_{name}": False for name in HEURISTICS}


@dataclass(frozen=True, eq=False)
class Relaxed:
    bound: float  # infinite if no choice meets the limits
    with_site: Floats  # for each site, a bound on the choices that include it
    openness: Floats  # the LP's y


class CoveringProgram:
    """As ``minimise costs @ v`` with ``matrix @ v >= needs`` and v from 0 to 1; y comes first."""

    def __init__(self, catchments: Catchments, fairest: bool = False, seated: bool = False) -> None:
        self.catchments, (classes, self.sites) = catchments, catchments.covers.shape
        people, everyone = catchments.tallies[:, 0], catchments.problem.groups.population
        # Each limit is counted in typical classes.
        sizes = catchments.tallies[:, 1:].sum(axis=0)
        is_floor = fairest & (np.arange(len(sizes)) < len(sizes) - 1)
        sizes = np.where(sizes > 0, sizes, 1) / classes
        each, limited = (
            sparse.eye_array(classes),
            sparse.csr_array(-catchments.tallies[:, 1:] / sizes).T,
        )
        blocks = [
            [catchments.covers, each, None],
            [None, limited, sparse.csr_array(1.0 * classes * is_floor[:, None])],
            [sparse.csr_array(catchments.seats[None] / everyone - 1) * classes, None, None],
        ]
        spare = 1 - 1e-12 - catchments.problem.k  # that row is less sum y = k
        needs = [np.ones(classes), -catchments.limits[1:] * ~is_floor / sizes, [spare * classes]]
        if seated:
            rows, sites = (catchments.covers * (people > 0)[:, None]).nonzero()
            pairs, typical = np.arange(len(rows)), everyone / classes
            placed = sparse.csr_array((np.ones(len(rows)), (rows, pairs)), (classes, len(rows)))
            taken = sparse.csr_array((-people[rows], (sites, pairs)), (self.sites, len(rows)))
            filled = np.minimum(catchments.seats, people @ catchments.covers)
            blocks = [[*row, None] for row in blocks] + [
                [None, each, None, placed],
                [sparse.diags_array(filled / typical), None, None, taken / typical],
            ]
            needs += [1.0 * (people > 0), np.zeros(self.sites)]
        self.matrix, self.needs = sparse.block_array(blocks, format="csr"), np.hstack(needs)
        self.costs = np.zeros(self.matrix.shape[1])
        self.costs[self.sites :][: classes + 1] = np.append(people * (not fairest), fairest)

    def relax(self, length: float) -> Relaxed:
        """The bound is the Lagrangian one, so it holds however rough the multipliers are."""
        steps = int(length * np.clip(FIRST_ORDER_WORK // self.matrix.nnz, 200, FIRST_ORDER_STEPS))
        unit = self.costs.sum() / len(self.catchments.tallies)
        model = self.model(
            self.costs / unit, solver="pdlp", presolve="off", pdlp_iteration_limit=steps
        )
        values, duals = model.estimate()
        multipliers = unit * np.maximum(duals[:-1], 0)
        reduced = self.costs - self.matrix.T @ multipliers
        of_sites, kept = reduced[: self.sites], self.catchments.kept
        order = np.argsort(of_sites, kind="stable")
        best = kept_first(kept, order)[: self.catchments.problem.k]
        terms = np.r_[multipliers * self.needs, reduced[self.sites :].clip(max=0), of_sites[best]]
        bound = float(terms.sum() - 1e-13 * np.abs(terms).sum())
        with_site = bound + np.maximum(of_sites - of_sites[best[-1]], 0)
        bound = np.inf if bound > self.costs.sum() else max(bound, 0.0)
        return Relaxed(bound, with_site, values[: self.sites].clip(0, 1))

    def branch(
        self, known: Ints | None, total: float, nodes: int, gap: float
    ) -> tuple[Ints | None, float]:
        """The best choice found, and a bound. `total` is that of the `known` one."""
        unit, columns = integer_unit(self.costs, total), np.arange(self.sites)
        model = self.model(self.costs / unit, **BRANCHING, mip_max_nodes=nodes)
        model.set_options(mip_rel_gap=gap)
        model.make_integer(columns)
        if known is not None:
            model.suggest(columns, 1.0 * np.isin(columns, known))
            model.set_options(**NO_HEURISTICS)
        try:
            if not model.solve():
                return None, np.inf if known is None else 0.0
        except WorkLimitError:
            return None, 0.0
        return np.flatnonzero(model.values[columns] > 0.5), model.integer_bound * unit

    def model(self, costs: Floats, **options: object) -> Model:
        model, k = Model(**options), float(self.catchments.problem.k)
        model.add_columns(costs, upper=1)
        model.set_column_bounds(self.catchments.kept, 1, 1)
        model.add_rows(self.needs, np.full(len(self.needs), np.inf), self.matrix)
        model.add_rows(k, np.array([k]), np.ones((1, self.sites)))
        return model
