"""The assignment with a yes-or-no variable for each row and center: no row is ever split.

    minimise    sum of cost[j, i] x[j, i]
    subject to  sum_j x[j, i] = 1 for each row i, and each center's rules (lp/fairness_rows.py)

Under the LP's prices, a pair's reduced cost is the least that using it adds to the LP's bound. So
only the pairs with the smallest get a variable, and the first one left out bounds all the rest.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from kfc_core import progress
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.problem import Problem
from kfc_core.solve.lp.fairness_rows import FairnessRows, indicator
from kfc_core.solve.lp.highs import Model, WorkLimitError
from kfc_core.solve.people.assignment.fractional import Fractional

PAIRS = (1_500, 6_000, 24_000)  # beyond each row's best, in one try after another
GAP = 0.002
GOOD_ENOUGH = 0.01  # a proven gap that is not worth a larger program
NODES = 1_000
TIE_WORK = 30_000  # nodes x pairs
LURE = 0.02  # a typical trip, in people moved
NOISE = 1e-6
# Restarts, strong branching and a large pool of cuts cost more than they save on these programs.
OPTIONS = {
    "mip_rel_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 30,
    "mip_detect_symmetry": False,
}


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
        self.prices = fractional.priced.prices[:, problem.groups.signature]
        priced = self.costs + self.prices
        priced[self.layout.distances > fractional.radius] = np.inf
        self.reduced = priced - priced.min(axis=0)
        self.shares = fractional.flow.parts[fractional.flow.owner].T
        self.lp_bound = float(priced.min(axis=0).sum())
        self.pairs = int((self.reduced < np.inf).sum()) - problem.n  # beyond each row's best
        are_whole = problem.goal.counts_changes and not (problem.groups.people % 1).any()
        self.step = float(are_whole)  # the least by which two totals differ

    def total(self, labels: Ints) -> float:
        return float(self.costs[labels, np.arange(len(labels))].sum())

    def trips(self, chosen: Bools) -> Floats:
        return np.where(chosen, self.layout.distances, 0) * self.problem.groups.people

    def rounded(self) -> Ints | None:
        """Each row where the LP puts most of it, if that happens to meet every rule."""
        labels = self.shares.argmax(axis=0)
        return labels if self.problem.is_met(self.layout.centers, labels) else None

    def enough(self, bound: float, gap: float) -> float:
        """A total up to this is within `gap` of the best, given that none is under `bound`."""
        return self.tightened(bound) * (1 + gap) + NOISE * self.step

    def tightened(self, bound: float) -> float:
        return max(0.0, float(np.ceil(bound - NOISE)) if self.step else bound)

    def settles(self, found: Found, gap: float) -> bool:
        if found.labels is None:
            return found.bound == np.inf
        return self.total(found.labels) <= self.enough(found.bound, gap)

    def better(self, found: Found, labels: Ints | None) -> Found:
        known = [one for one in (found.labels, labels) if one is not None]
        return Found(min(known, key=self.total, default=None), found.bound)

    def improve(self, found: Found, pairs: int, nodes: int, gap: float = GAP) -> Found:
        """One integer program, on the likeliest pairs."""
        chosen, left_out = self.choose(pairs, found.labels)
        solved = self._solve(chosen, self.costs, found.labels, gap, nodes)
        bound = max(found.bound, min(solved.bound, self.lp_bound + left_out))
        return self.better(Found(found.labels, bound), solved.labels)

    def solve(self, labels: Ints | None = None, tries: int = len(PAIRS), gap: float = GAP) -> Found:
        """By ever larger programs. Given `labels` must meet every rule."""
        found = Found(labels, self.lp_bound)
        for number, pairs in enumerate(PAIRS[:tries]):
            progress.report("Placing whole rows", number / tries)
            found = self.improve(found, pairs, NODES, gap)
            if self.settles(found, max(gap, GOOD_ENOUGH)) or pairs >= self.pairs:
                break
            # Unless the pairs left out are what limits the bound, more of them will not help.
            left_out = self.choose(pairs, found.labels)[1]
            if found.labels is not None and found.bound < self.lp_bound + left_out:
                break
        return found

    def shorten_trips(self, labels: Ints, pairs: int = PAIRS[0], work: int = TIE_WORK) -> Ints:
        """Among labels whose total is no larger, less distance."""
        if not (total := self.total(labels)):
            return labels
        progress.report("Shortening trips")
        chosen, _ = self.choose(pairs, labels, ties=True)
        nodes = work // max(int(chosen.sum()) - len(labels), 1) + 1
        found = self._solve(chosen, self.trips(chosen), labels, 0, nodes, ceiling=total)
        return labels if found.labels is None else found.labels

    def choose(
        self, pairs: int, labels: Ints | None = None, ties: bool = False
    ) -> tuple[Bools, float]:
        """Centers x rows, and the smallest reduced cost that was left out.

        Pairs that cannot be in a better plan than `labels` (or, with `ties`, as good) stay out.
        """
        rows, room = np.arange(self.problem.n), float(np.finfo(float).max)
        if labels is not None:
            room = self.total(labels) - self.lp_bound + NOISE - (0 if ties else self.step)
        count = min(len(rows) + pairs, self.reduced.size)
        chosen = self.shares > 1e-9
        chosen.flat[self._likeliest[:count]] = True
        chosen &= self.reduced <= room
        chosen[self.reduced.argmin(axis=0) if labels is None else labels, rows] = True
        return chosen, float(self.reduced.min(where=~chosen, initial=np.inf))

    @cached_property
    def lures(self) -> Floats:
        """Centers x rows: enough of each trip to steer among plans that move as many people."""
        if not self.problem.goal.counts_changes:
            return np.zeros(self.costs.shape)
        typical = np.average(self.layout.nearest_distance, weights=self.problem.groups.people)
        return self.trips(self.reduced < np.inf) * (LURE / (typical or 1))

    @cached_property
    def appeal(self) -> Floats:
        """Centers x rows, lower for likelier pairs."""
        lured = self.reduced + self.lures
        return lured - lured.min(axis=0)

    @cached_property
    def _likeliest(self) -> Ints:
        return np.argsort(self.appeal, axis=None, kind="stable")

    def _solve(
        self,
        chosen: Bools,
        costs: Floats,
        start: Ints | None,
        gap: float,
        nodes: int,
        ceiling: float | None = None,
    ) -> Found:
        """`ceiling` limits the goal's own total."""
        problem, rows = self.problem, self.rows
        signature, labels = problem.groups.signature, chosen.argmax(axis=0)
        is_open = chosen.sum(axis=0) > 1
        centers, people = np.nonzero(chosen & is_open)
        settled = np.zeros((problem.k, problem.groups.signature_count))
        np.add.at(settled, (labels[~is_open], signature[~is_open]), 1)
        fixed = float(costs[labels, np.arange(problem.n)][~is_open].sum())
        if not len(people):
            met = problem.is_met(self.layout.centers, labels)
            return Found(labels, fixed) if met else Found(None, np.inf)
        counts_people = costs is self.costs and self.step
        unit = 1.0 if counts_people else costs[chosen].mean() or 1.0
        model = Model(
            mip_max_nodes=nodes, mip_abs_gap=gap * max(self.lp_bound, 0) / unit + 1e-9, **OPTIONS
        )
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
        bound = fixed + model.integer_bound * unit
        return Found(labels if problem.is_met(self.layout.centers, labels) else None, bound)
