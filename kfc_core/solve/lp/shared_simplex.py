"""The LP of simplex.py under a priority P to the worst-off group.

It has one more variable, and one more constraint for each group g; see model/sharing.py:

    minimise    (1 - P) sum of cost  +  P worst
    subject to  sum of portion[g] cost - share[g] worst <= 0

The duals of those constraints are the group weights.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.problem import Problem
from kfc_core.model.sharing import Sharing
from kfc_core.solve.lp.classes import Classes, Solution
from kfc_core.solve.lp.simplex import Simplex


class SharedSimplex(Simplex):
    """The groups' constraints come before the classes', and `worst` before the moves."""

    def __init__(
        self, problem: Problem, centers: Ints, classes: Classes, sharing: Sharing, costs: Floats
    ) -> None:
        super().__init__(problem, centers, classes)
        self._model.set_options(simplex_scale_strategy=0)  # scaling doubled the pivots
        self._sharing = sharing
        self._portions = sparse.csr_array(sharing.portions)
        self._costs = costs  # classes x centers
        self._entered = np.empty(0)  # each move's extra cost, as the constraints have it
        count = len(sharing.shares)
        self._group_rows = self._first_class_row + np.arange(count)
        self._worst_column = np.array([self._first_move])
        self._model.add_rows(-np.inf, np.full(count, np.inf))
        column = np.append(np.zeros(self._first_class_row), -sharing.shares)
        self._model.add_columns(np.zeros(1), matrix=column[:, None])
        self._first_class_row += count
        self._first_move += 1

    def solve(self, costs: Floats | None) -> Solution:
        if costs is None:
            return super().solve(None)
        self._costs = costs
        solution = super().solve(costs)
        prices = -self._model.duals[self._group_rows] * self._sharing.shares
        return replace(solution, group_weights=self._sharing.group_weights(prices))

    def _set_costs(self, costs: Floats, moves: Ints) -> None:
        sharing, classes = self._sharing, self.classes
        super()._set_costs(costs * (1 - sharing.priority), moves)
        self._model.set_costs(self._worst_column, sharing.priority)
        at_home = costs[np.arange(len(classes)), classes.home] * classes.size
        limits = -(at_home @ self._portions[classes.signature])
        self._model.set_row_bounds(self._group_rows, -np.inf, limits)

        # A class that has lost people to a split has new mean costs.
        extra = self._extra(costs, self._move_class, self._move_center)
        changed = np.flatnonzero(extra != self._entered)
        entries = self._portions[classes.signature[self._move_class[changed]]].tocoo()
        changed = changed[entries.row]
        rows = self._group_rows[entries.col]
        self._model.set_entries(rows, moves[changed], entries.data * extra[changed])
        self._entered = extra

    def _in_limits(self, source: Ints, target: Ints) -> Any:
        extra = self._extra(self._costs, source, target)
        self._entered = np.append(self._entered, extra)
        in_groups = self._portions[self.classes.signature[source]].multiply(extra[:, None]).T
        return sparse.vstack([super()._in_limits(source, target), in_groups])
