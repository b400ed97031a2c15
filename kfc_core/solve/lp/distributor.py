"""The frequency-distributor LP written out in full, for integer solves and the baselines.

It is the LP of Harb and Lam, "KFC: A Scalable Approximation Algorithm for k-center Fair Clustering"
(NeurIPS 2020), with costs and limits on size. With x[c, j] the rows of class c at center j:

    minimise    sum of cost[c, j] x[c, j]
    subject to  sum_j x[c, j] = the rows in c       for each class c
                each center's rules on shares and sizes, as in fairness_rows.py
                x >= 0, and x[c, j] = 0 unless c may use j
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.problem import Problem
from kfc_core.solve.lp.fairness_rows import FairnessRows, indicator
from kfc_core.solve.lp.highs import Model


@dataclass(frozen=True, eq=False)
class Distributor:
    """The LP. It has a column for each usable pair, and then one for each center's size."""

    model: Model
    classes: Ints  # the class of each pair
    centers: Ints  # the center of each pair
    shape: tuple[int, int]  # the numbers of classes and of centers

    @property
    def width(self) -> int:
        """The number of columns, before any that a caller adds."""
        return len(self.classes) + self.shape[1]

    def amounts(self) -> Floats:
        """Classes x centers: the x of the last solve."""
        amounts = np.zeros(self.shape)
        amounts[self.classes, self.centers] = np.maximum(self.model.values[: len(self.classes)], 0)
        return amounts


def build_distributor(
    problem: Problem,
    signature: Ints,
    sizes: Ints,
    usable: Bools,
    costs: Floats | None = None,
    sites: Ints | None = None,
) -> Distributor:
    """Build the LP for classes of these signatures and sizes.

    `usable` and `costs` are classes x centers. `sites` says which candidates the centers are, so
    that their seats can be looked up.
    """
    classes, centers = np.nonzero(usable)
    k = usable.shape[1]
    rows = FairnessRows(problem, np.arange(k) if sites is None else sites)
    model = Model()
    model.add_rows(*rows.limits())
    model.add_rows(sizes, sizes.astype(float))  # everyone is placed
    blocks = [rows.people(signature[classes], centers), indicator(classes, len(sizes))]
    cost = np.zeros(len(classes)) if costs is None else costs[classes, centers]
    model.add_columns(cost, matrix=sparse.vstack(blocks, "csc"))
    model.add_columns(np.zeros(k), matrix=rows.sizes())
    return Distributor(model, classes, centers, (len(sizes), k))
