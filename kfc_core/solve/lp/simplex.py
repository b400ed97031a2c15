"""The assignment LP by the simplex method, which keeps its basis as the classes grow.

Each class stays at its home center, except for what its variables move elsewhere. Each rule has a
slack variable: the people by which it is missed. With move[c, j] the rows of class c that go to j:

    minimise    sum of slack;  or later, sum of (cost[c, j] - cost[c, home]) move[c, j]
    subject to  sum_j move[c, j] <= the rows in c       for each class c
                load - slack <= limit                   for each rule of fairness_rows.py
                move, slack >= 0

This is the LP of distributor.py, restricted to the pairs that are allowed so far.
"""

from typing import Any

import numpy as np
from scipy import sparse

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.problem import Problem
from kfc_core.solve.lp.classes import Classes, Solution
from kfc_core.solve.lp.fairness_rows import FairnessRows, indicator
from kfc_core.solve.lp.highs import Model

PRIMAL_SIMPLEX = 4  # splits keep the basis primal feasible; the dual method took 3 times as long


class Simplex:
    """The LP above. Its columns are the centers' sizes, then the slacks, and then the moves."""

    def __init__(self, problem: Problem, centers: Ints, classes: Classes) -> None:
        self.problem = problem
        self.classes = classes
        self._rows = rows = FairnessRows(problem, centers)
        self._move_class = np.empty(0, dtype=np.intp)  # for each move, who goes
        self._move_center = np.empty(0, dtype=np.intp)  # and where
        self._classes_in_model = 0
        slack = -indicator(np.flatnonzero(rows.is_rule), rows.count)
        self._slack_columns = problem.k + np.arange(slack.shape[1])
        self._first_move = problem.k + slack.shape[1]
        self._first_class_row = rows.count
        self._last_slack: Floats | None = None  # of the last solve, if that was for shortfall
        self._model = Model(presolve="off", simplex_strategy=PRIMAL_SIMPLEX)
        self._model.add_rows(*rows.limits())
        self._model.add_columns(np.zeros(problem.k), matrix=rows.sizes())
        self._model.add_columns(np.ones(slack.shape[1]), matrix=slack)

    def solve(self, costs: Floats | None) -> Solution:
        """Minimise the shortfall; or, once that is done, these costs (classes x centers)."""
        self._catch_up()
        self._set_limits()
        moves = self._first_move + np.arange(len(self._move_class))
        if costs is not None:
            self._set_costs(costs, moves)
        self._model.solve_known_feasible()

        values = self._model.values
        slack = values[self._slack_columns]
        self._last_slack = slack if costs is None else None
        return Solution(self._amounts(values[moves]), float(slack.sum()), self._prices())

    def _set_limits(self) -> None:
        """Bound the rules and the moves by the classes' present homes and sizes."""
        rows, classes = self._rows, self.classes
        at_home = classes.totals(self.problem.groups.signature_count).T
        self._model.set_row_bounds(np.arange(rows.count), *rows.limits(at_home))
        class_rows = self._first_class_row + np.arange(len(classes))
        self._model.set_row_bounds(class_rows, -np.inf, classes.size)

    def _set_costs(self, costs: Floats, moves: Ints) -> None:
        """Hold the rules from now on, and charge each move what it costs more than home."""
        if self._last_slack is not None:
            self._model.set_column_bounds(self._slack_columns, 0, np.maximum(self._last_slack, 0))
            self._model.set_costs(self._slack_columns, 0)
        if len(moves):
            self._model.set_costs(moves, self._extra(costs, self._move_class, self._move_center))

    def _extra(self, costs: Floats, source: Ints, target: Ints) -> Floats:
        """What each of these moves of a class to a center costs more than staying at home."""
        return costs[source, target] - costs[source, self.classes.home[source]]

    def _amounts(self, moved: Floats) -> Floats:
        """Classes x centers: where everyone is after these amounts have moved."""
        classes = self.classes
        amounts = np.zeros((len(classes), self.problem.k))
        amounts[self._move_class, self._move_center] = np.maximum(moved, 0)
        staying = np.maximum(classes.size - amounts.sum(axis=1), 0)
        amounts[np.arange(len(classes)), classes.home] = staying
        return amounts

    def _prices(self) -> Floats:
        """Centers x signatures: what the last solve's duals charge for one row there."""
        rows = self._rows
        # Any non-negative multipliers give valid bounds, whatever the solver's tolerance.
        duals = self._model.duals[: rows.count][rows.is_rule]
        multipliers = np.maximum(-duals, 0).reshape(self.problem.k, -1)
        # Everyone bears an equal part of the size limits, so that prices alone add up to a bound.
        credit = (multipliers * rows.rules.limits).sum() / self.problem.n
        return multipliers @ rows.rules.weights.T - credit

    def _catch_up(self) -> None:
        """Add a row for each new class, and a variable for each new pair."""
        classes = self.classes
        if len(classes) > self._classes_in_model:
            self._model.add_rows(-np.inf, classes.size[self._classes_in_model :])
        self._classes_in_model = len(classes)
        new = classes.allowed.copy()
        new[np.arange(len(classes)), classes.home] = False
        new[self._move_class, self._move_center] = False
        source, target = np.nonzero(new)
        if not len(source):
            return
        blocks = [self._in_limits(source, target), indicator(source, len(classes))]
        matrix = sparse.vstack(blocks, "csc")
        self._model.add_columns(np.zeros(len(source)), matrix=matrix)
        self._move_class = np.concatenate([self._move_class, source])
        self._move_center = np.concatenate([self._move_center, target])

    def _in_limits(self, source: Ints, target: Ints) -> Any:
        """A column for each of these moves, of its entries above the classes' rows."""
        rows, classes = self._rows, self.classes
        signatures = classes.signature[source]
        return rows.people(signatures, target) - rows.people(signatures, classes.home[source])
