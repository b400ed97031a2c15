"""The assignment with a yes-or-no variable for each row and center: no row is ever split.

    minimise    sum of cost[j, i] x[j, i]
    subject to  sum_j x[j, i] = 1 for each row i, and each center's rules (lp/fairness_rows.py)

Under the LP's prices, a pair's reduced cost is the least that using it adds to the LP's bound. So
only the pairs with the smallest get a variable, and the first one left out bounds all the rest.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from kfc_core import progress
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.problem import Problem
from kfc_core.solve.assign.fractional import Fractional
from kfc_core.solve.lp.fairness_rows import FairnessRows, indicator
from kfc_core.solve.lp.highs import Model, WorkLimitError

PAIRS = (1_500, 6_000, 24_000)  # beyond each row's best, in one try after another
GAP = 0.002
GOOD_ENOUGH = 0.01  # a proven gap that is not worth a larger program
NODES = 1_000
TIE_NODES = 100
OPTIONS = {"mip_rel_gap": 0.0, "mip_feasibility_tolerance": 1e-8}


@dataclass(frozen=True, eq=False)
class Found:
    labels: Ints | None
    bound: float  # on the total of any labels that meet every rule; infinite if there are none


class RowProgram:
    def __init__(self, problem: Problem, fractional: Fractional) -> None:
        assert fractional.priced is not None
        self.problem, self.layout = problem, fractional.layout
        self.rows = FairnessRows(problem, self.layout.centers)
        self.costs = problem.costs(self.layout)
        if problem.goal.counts_changes:  # whole numbers let the solver prune; distance comes after
            self.costs = problem.changes(self.layout.centers) * problem.groups.people
        priced = self.costs + fractional.priced.prices[:, problem.groups.signature]
        priced[self.layout.distances > fractional.radius] = np.inf
        self.lp_bound = float(priced.min(axis=0).sum())
        self.reduced = priced - priced.min(axis=0)
        self.used = fractional.flow.amounts[fractional.flow.owner].T > 1e-9

    def total(self, labels: Ints) -> float:
        return float(self.costs[labels, np.arange(len(labels))].sum())

    def solve(self, labels: Ints | None = None, tries: int = len(PAIRS), gap: float = GAP) -> Found:
        """The best labels found. Given `labels` must meet every rule."""
        bound = self.lp_bound
        for number, pairs in enumerate(PAIRS[:tries]):
            progress.report("Placing whole rows", number / tries)
            chosen, left_out = self._choose(pairs, labels)
            found = self._solve(chosen, self.costs, labels, gap)
            labels = labels if found.labels is None else found.labels
            bound = max(bound, min(found.bound, self.lp_bound + left_out))
            good = labels is not None and self.total(labels) * (1 - max(gap, GOOD_ENOUGH)) <= bound
            if good or left_out == np.inf or (labels is not None and found.bound <= bound):
                break
        return Found(labels, bound)

    def shorten_trips(self, labels: Ints) -> Ints:
        """Among labels whose total is no larger, less distance."""
        progress.report("Shortening trips")
        chosen, _ = self._choose(PAIRS[0], labels)
        chosen &= self.reduced <= self.total(labels) - self.lp_bound + 1e-6
        chosen[labels, np.arange(len(labels))] = True
        trips = np.where(chosen, self.layout.distances, 0) * self.problem.groups.people
        found = self._solve(chosen, trips, labels, GAP / 10, ceiling=self.total(labels))
        return labels if found.labels is None else found.labels

    def least_unfair(self) -> Ints | None:
        """Labels that keep the sizes and miss the bounds by few people in all."""
        chosen, _ = self._choose(PAIRS[0], None)
        return self._solve(chosen, self.costs, None, GAP, elastic=True).labels

    def _choose(self, pairs: int, labels: Ints | None) -> tuple[Bools, float]:
        """Centers x rows, and the smallest reduced cost that was left out."""
        order = np.argsort(self.reduced, axis=None, kind="stable")[: self.problem.n + pairs]
        chosen = self.used.copy()
        chosen.flat[order] = True
        chosen[self.reduced.argmin(axis=0), np.arange(self.problem.n)] = True
        if labels is not None:
            chosen[labels, np.arange(len(labels))] = True
        chosen &= self.reduced < np.inf
        return chosen, float(self.reduced.min(where=~chosen, initial=np.inf))

    def _solve(
        self,
        chosen: Bools,
        costs: Floats,
        start: Ints | None,
        gap: float,
        ceiling: float | None = None,
        elastic: bool = False,
    ) -> Found:
        """`ceiling` limits the goal's own total. If `elastic`, bounds may be missed, at a price."""
        problem, rows = self.problem, self.rows
        signature, labels = problem.groups.signature, chosen.argmax(axis=0)
        is_open = chosen.sum(axis=0) > 1
        centers, people = np.nonzero(chosen & is_open)
        settled = np.zeros((problem.k, problem.groups.signature_count))
        np.add.at(settled, (labels[~is_open], signature[~is_open]), 1)
        fixed = float(costs[labels, np.arange(problem.n)][~is_open].sum())
        if not len(people):
            met = elastic or problem.is_met(self.layout.centers, labels)
            return Found(labels, fixed) if met else Found(None, np.inf)
        unit = (
            1.0
            if costs is self.costs and problem.goal.counts_changes
            else costs[chosen].mean() or 1.0
        )
        scale = (
            max(self.lp_bound, 0)
            if costs is self.costs
            else fixed + costs[centers, people].sum() / problem.k
        )
        nodes = NODES if ceiling is None else TIE_NODES
        model = Model(mip_max_nodes=nodes, mip_abs_gap=gap * scale / unit + 1e-9, **OPTIONS)
        model.add_rows(*rows.limits(settled))
        model.add_rows(1, np.ones(is_open.sum()))  # each row goes to one center
        placed = indicator(np.cumsum(is_open)[people] - 1, int(is_open.sum()))
        matrix = sparse.vstack([rows.people(signature[people], centers), placed], "csc")
        model.add_columns(costs[centers, people] / unit, upper=1, matrix=matrix)
        if ceiling is not None:
            settled_total = self.costs[labels, np.arange(problem.n)][~is_open].sum()
            room = np.array([ceiling - settled_total + 1e-9])
            model.add_rows(-np.inf, room, self.costs[centers, people][None])
        model.add_columns(np.zeros(problem.k), matrix=rows.sizes())
        if elastic:
            shares = np.flatnonzero(np.arange(rows.count) % rows.height < len(problem.rules.group))
            fine = np.full(len(shares), 10 * costs[chosen].max() / unit + 1)
            model.add_columns(fine, matrix=-indicator(shares, rows.count))
        model.make_integer(np.arange(len(people)))
        if start is not None:
            model.suggest(np.arange(len(people)), (start[people] == centers).astype(float))
        try:
            if not model.solve():
                return Found(None, np.inf if start is None else -np.inf)
        except WorkLimitError:
            return Found(None, -np.inf)
        taken = model.values[: len(people)] > 0.5
        labels[people[taken]] = centers[taken]
        holds = problem.sizes_fit if elastic else problem.is_met
        bound = fixed + model.integer_bound * unit
        return Found(labels if holds(self.layout.centers, labels) else None, bound)
