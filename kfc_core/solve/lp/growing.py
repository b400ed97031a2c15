"""The frequency-distributor LP, grown on demand.

The paper has a class for each joiner and signature, and a variable for each center that a class
reaches. Most are never used. This LP starts with a class for each signature and nearest center,
splits off people only when its prices show that they should move, and keeps its basis throughout.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from kfc_core.model.arrays import Bools, Floats, Ints, classify
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.assign.flow import Flow, sum_by_class
from kfc_core.solve.lp.fairness_rows import FairnessRows, indicator
from kfc_core.solve.lp.highs import Model

OFFERS_PER_ROUND = 500
USED = 1e-9
PRIMAL_SIMPLEX = 4  # splits keep the basis primal feasible; the dual method took 3 times as long


@dataclass(frozen=True, eq=False)
class Classes:
    """People of one signature with the same home center, and perhaps another that they may use."""

    owner: Ints  # each person's class
    signature: Ints  # of each class
    home: Ints
    other: Ints  # the home again where there is none

    @classmethod
    def by_nearest(cls, problem: Problem, layout: Layout) -> Self:
        owner, example = classify(problem.groups.signature * problem.k + layout.nearest)
        home = layout.nearest[example]
        return cls(owner, problem.groups.signature[example], home, home)


class GrowingLP:
    """Each class stays at its home center, except for what its variables move elsewhere.

    The objective is first the shortfall against the bounds, then the goal's total cost.
    """

    def __init__(self, problem: Problem, layout: Layout, classes: Classes | None = None) -> None:
        self.problem, self.layout, self.starts_nearest = problem, layout, classes is None
        classes = classes or Classes.by_nearest(problem, layout)
        self.owner, self._signature, self._home = classes.owner, classes.signature, classes.home
        self._size = np.bincount(self.owner).astype(float)
        self._allowed = np.eye(problem.k, dtype=bool)[self._home]
        self._move_class = self._move_center = np.empty(0, dtype=np.intp)
        self._cost_sums: Floats | None = None
        self._unit = 1.0
        self._amounts = self._allowed * self._size[:, None]

        self._rows = rows = FairnessRows(problem, layout.centers)
        slack = -indicator(np.flatnonzero(rows.is_rule), rows.count)
        self._slack_columns = problem.k + np.arange(slack.shape[1])
        self._first_move = problem.k + slack.shape[1]
        self._slack = np.zeros(slack.shape[1])
        self._model = Model(presolve="off", simplex_strategy=PRIMAL_SIMPLEX)
        self._model.add_rows(*rows.limits())
        self._model.add_rows(-np.inf, self._size)
        self._model.add_columns(np.zeros(problem.k), matrix=rows.sizes())
        self._model.add_columns(np.ones(slack.shape[1]), matrix=slack)
        if len(choosing := np.flatnonzero(classes.other != classes.home)):
            self._add_moves(choosing, classes.other[choosing])

    @cached_property
    def costs(self) -> Floats:
        """Centers x people."""
        return self.problem.costs(self.layout)

    @property
    def shortfall(self) -> float:
        """People by which the last solution misses the bounds, summed."""
        return float(self._slack.sum())

    @property
    def total_cost(self) -> float:
        return float((self._amounts * self._mean_costs()).sum())

    @property
    def main_center(self) -> Ints:
        """For each person, where most of their class went."""
        return self._amounts.argmax(axis=1)[self.owner]

    @property
    def flow(self) -> Flow:
        return Flow(self.owner, self._signature, self._amounts)

    def minimise_cost(self, unit: float) -> None:
        """Hold the bounds from now on. Costs are in `unit`, to suit the solver's tolerances."""
        self._model.set_column_bounds(self._slack_columns, 0, np.maximum(self._slack, 0))
        self._model.set_costs(self._slack_columns, 0)
        self._unit = unit
        self._cost_sums = sum_by_class(self.owner, self.costs, len(self._size))

    def solve(self) -> Floats:
        """Solve, and return the price of a person at each center (centers x signatures)."""
        rows, model, k = self._rows, self._model, self.problem.k
        classes = np.arange(len(self._size))
        settled = np.zeros((k, self.problem.groups.signature_count))
        np.add.at(settled, (self._home, self._signature), self._size)
        model.set_row_bounds(np.arange(rows.count), *rows.limits(settled))
        model.set_row_bounds(rows.count + classes, -np.inf, self._size)
        moves = self._first_move + np.arange(len(self._move_class))
        if self._cost_sums is not None and len(moves):
            mean, source = self._mean_costs(), self._move_class
            extra = mean[source, self._move_center] - mean[source, self._home[source]]
            model.set_costs(moves, extra / self._unit)
        model.solve_known_feasible()

        values = model.values
        self._slack = values[self._slack_columns]
        self._amounts = np.zeros((len(classes), k))
        self._amounts[self._move_class, self._move_center] = np.maximum(values[moves], 0)
        self._amounts[classes, self._home] = np.maximum(self._size - self._amounts.sum(axis=1), 0)
        # Any non-negative multipliers give valid bounds, whatever the solver's tolerance.
        multipliers = np.maximum(-model.duals[: rows.count][rows.is_rule], 0)
        multipliers = multipliers.reshape(k, -1) * self._unit
        # Everyone bears an equal part of the size limits, so that prices alone add up to a bound.
        credit = (multipliers * rows.rules.limits).sum() / self.problem.n
        return multipliers @ rows.rules.weights.T - credit

    def offer(self, people: Ints, centers: Ints, gains: Floats) -> bool:
        """Let these people go to these centers, best gains first. False if nothing is new."""
        party, example = classify(self.owner[people] * self.problem.k + centers)
        source, target = self.owner[people[example]], centers[example]
        size = np.bincount(party).astype(float)
        whole = size == self._size[source]
        worth = np.where(whole & self._allowed[source, target], 0, np.bincount(party, gains))
        taken = np.argsort(-worth, kind="stable")[: max(OFFERS_PER_ROUND, self._rows.count // 2)]
        taken = taken[worth[taken] > 0]
        if not len(taken):
            return False
        split = taken[~whole[taken]]
        before = len(self._size)
        receiver = source.copy()
        receiver[split] = before + np.arange(len(split))
        leaving = receiver[party] >= before
        self._split(source[split], size[split], people[leaving], receiver[party[leaving]])

        wanted: Bools = np.zeros_like(self._allowed)
        wanted[receiver[taken], target[taken]] = True
        # A new class may go wherever its parent went, so the last solution stays feasible.
        wanted[before:] |= self._amounts[source[split]] > USED
        self._add_moves(*np.nonzero(wanted & ~self._allowed))
        return True

    def _split(self, parents: Ints, sizes: Floats, people: Ints, new_owner: Ints) -> None:
        before = len(self._size)
        home = self._amounts[parents].argmax(axis=1)
        self.owner[people] = new_owner
        np.subtract.at(self._size, parents, sizes)
        self._size = np.concatenate([self._size, sizes])
        self._signature = np.concatenate([self._signature, self._signature[parents]])
        self._home = np.concatenate([self._home, home])
        self._allowed = np.vstack([self._allowed, np.eye(self.problem.k, dtype=bool)[home]])
        if self._cost_sums is not None:
            costs = self.costs.take(people, axis=1)
            sums = sum_by_class(new_owner - before, costs, len(parents))
            np.subtract.at(self._cost_sums, parents, sums)
            self._cost_sums = np.vstack([self._cost_sums, sums])
        self._model.add_rows(-np.inf, sizes)

    def _add_moves(self, classes: Ints, centers: Ints) -> None:
        signatures, rows = self._signature[classes], self._rows
        shift = rows.people(signatures, centers) - rows.people(signatures, self._home[classes])
        matrix = sparse.vstack([shift, indicator(classes, len(self._size))], "csc")
        self._model.add_columns(np.zeros(len(classes)), matrix=matrix)
        self._allowed[classes, centers] = True
        self._move_class = np.concatenate([self._move_class, classes])
        self._move_center = np.concatenate([self._move_center, centers])

    def _mean_costs(self) -> Floats:
        assert self._cost_sums is not None
        return self._cost_sums / np.maximum(self._size, 1)[:, None]
