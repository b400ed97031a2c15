"""The assignment LP by the simplex method, which keeps its basis as the classes grow.

Each class stays at its home center, except for what its variables move elsewhere. Each rule has a
slack variable: the people by which it is missed.
"""

import numpy as np
from scipy import sparse

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.problem import Problem
from kfc_core.solve.lp.classes import Classes, Solution
from kfc_core.solve.lp.fairness_rows import FairnessRows, indicator
from kfc_core.solve.lp.highs import Model

PRIMAL_SIMPLEX = 4  # splits keep the basis primal feasible; the dual method took 3 times as long


class Simplex:
    def __init__(self, problem: Problem, centers: Ints, classes: Classes) -> None:
        self.problem, self.classes = problem, classes
        self._rows = rows = FairnessRows(problem, centers)
        self._move_class = self._move_center = np.empty(0, dtype=np.intp)
        self._known = 0  # classes that have their row
        slack = -indicator(np.flatnonzero(rows.is_rule), rows.count)
        self._slack_columns = problem.k + np.arange(slack.shape[1])
        self._first_move = problem.k + slack.shape[1]
        self._slack: Floats | None = None  # what is left of it, until the rules are held
        self._model = Model(presolve="off", simplex_strategy=PRIMAL_SIMPLEX)
        self._model.add_rows(*rows.limits())
        self._model.add_columns(np.zeros(problem.k), matrix=rows.sizes())
        self._model.add_columns(np.ones(slack.shape[1]), matrix=slack)

    def solve(self, costs: Floats | None) -> Solution:
        """Least shortfall; or, once that has been solved, least cost (classes x centers)."""
        rows, model, classes, k = self._rows, self._model, self.classes, self.problem.k
        self._catch_up()
        everyone, source = np.arange(len(classes)), self._move_class
        settled = classes.totals(self.problem.groups.signature_count).T
        model.set_row_bounds(np.arange(rows.count), *rows.limits(settled))
        model.set_row_bounds(rows.count + everyone, -np.inf, classes.size)
        moves = self._first_move + np.arange(len(source))
        if costs is not None and self._slack is not None:
            model.set_column_bounds(self._slack_columns, 0, np.maximum(self._slack, 0))
            model.set_costs(self._slack_columns, 0)
        if costs is not None and len(moves):
            extra = costs[source, self._move_center] - costs[source, classes.home[source]]
            model.set_costs(moves, extra)
        model.solve_known_feasible()

        values = model.values
        slack = values[self._slack_columns]
        self._slack = slack if costs is None else None
        amounts = np.zeros((len(classes), k))
        amounts[source, self._move_center] = np.maximum(values[moves], 0)
        amounts[everyone, classes.home] = np.maximum(classes.size - amounts.sum(axis=1), 0)
        # Any non-negative multipliers give valid bounds, whatever the solver's tolerance.
        multipliers = np.maximum(-model.duals[: rows.count][rows.is_rule], 0).reshape(k, -1)
        # Everyone bears an equal part of the size limits, so that prices alone add up to a bound.
        credit = (multipliers * rows.rules.limits).sum() / self.problem.n
        return Solution(amounts, float(slack.sum()), multipliers @ rows.rules.weights.T - credit)

    def _catch_up(self) -> None:
        """Add a row for each new class, and a variable for each new pair."""
        classes, rows = self.classes, self._rows
        if len(classes) > self._known:
            self._model.add_rows(-np.inf, classes.size[self._known :])
        self._known = len(classes)
        new = classes.allowed.copy()
        new[np.arange(len(classes)), classes.home] = False
        new[self._move_class, self._move_center] = False
        source, target = np.nonzero(new)
        if not len(source):
            return
        signatures = classes.signature[source]
        shift = rows.people(signatures, target) - rows.people(signatures, classes.home[source])
        matrix = sparse.vstack([shift, indicator(source, len(classes))], "csc")
        self._model.add_columns(np.zeros(len(source)), matrix=matrix)
        self._move_class = np.concatenate([self._move_class, source])
        self._move_center = np.concatenate([self._move_center, target])
