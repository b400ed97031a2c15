"""The frequency-distributor LP written out in full, for integer solves and the baselines."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.problem import Problem
from kfc_core.solve.lp.fairness_rows import FairnessRows, indicator
from kfc_core.solve.lp.highs import Model


@dataclass(frozen=True, eq=False)
class Distributor:
    """Columns: one for each (class, center) pair in reach, then one size for each center."""

    model: Model
    classes: Ints
    centers: Ints
    shape: tuple[int, int]

    @property
    def width(self) -> int:
        return len(self.classes) + self.shape[1]

    def amounts(self) -> Floats:
        """Classes x centers, from the last solve."""
        amounts = np.zeros(self.shape)
        amounts[self.classes, self.centers] = np.maximum(self.model.values[: len(self.classes)], 0)
        return amounts


def build_distributor(
    problem: Problem,
    signature: Ints,
    sizes: Ints,
    reach: Bools,
    costs: Floats | None = None,
    sites: Ints | None = None,
) -> Distributor:
    """`signature` and `sizes` describe the classes; `reach` and `costs` are classes x centers.

    `sites` says which candidates the centers are, for their seats.
    """
    classes, centers = np.nonzero(reach)
    rows = FairnessRows(problem, np.arange(reach.shape[1]) if sites is None else sites)
    model = Model()
    model.add_rows(*rows.limits())
    model.add_rows(sizes, sizes.astype(float))
    blocks = [rows.people(signature[classes], centers), indicator(classes, len(sizes))]
    cost = np.zeros(len(classes)) if costs is None else costs[classes, centers]
    model.add_columns(cost, matrix=sparse.vstack(blocks, "csc"))
    model.add_columns(np.zeros(reach.shape[1]), matrix=rows.sizes())
    return Distributor(model, classes, centers, (len(sizes), reach.shape[1]))
