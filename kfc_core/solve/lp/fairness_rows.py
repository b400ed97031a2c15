"""The fairness constraints as sparse blocks, shared by every linear program."""

from typing import Any

import numpy as np
from scipy import sparse

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.problem import Problem


class FairnessRows:
    """For each center, a row for each rule and a last row that defines the cluster's size.

    With the size as a variable of its own, a person appears only in the rows of their groups.
    """

    def __init__(self, problem: Problem, centers: int) -> None:
        rules = problem.rules
        self.centers = centers
        self.height = len(rules.group) + 1
        self.count = centers * self.height
        signed = problem.groups.membership[:, rules.group] * rules.sign
        self._pattern = sparse.csr_array(np.column_stack([signed, np.ones(len(signed))]))
        self._size_column = np.append(-rules.sign * rules.share, -1.0)
        self.is_rule = np.arange(self.count) % self.height < self.height - 1

    def people(self, signatures: Ints, centers: Ints) -> Any:
        """One column for each pair: a person of that signature at that center."""
        picked = self._pattern[signatures]
        rows = picked.indices + np.repeat(centers * self.height, np.diff(picked.indptr))
        return sparse.csc_array((picked.data, rows, picked.indptr), (self.count, len(centers)))

    def sizes(self) -> Any:
        """One column for each cluster's size."""
        return sparse.kron(sparse.eye_array(self.centers), self._size_column[:, None], "csc")

    def limits(self, settled: Floats | None = None) -> tuple[Floats, Floats]:
        """Row bounds, given the people (centers x signatures) who have no variable."""
        upper = np.zeros(self.count) if settled is None else -(settled @ self._pattern).ravel()
        return np.where(self.is_rule, -np.inf, upper), upper


def indicator(rows: Ints, height: int) -> Any:
    """A matrix with a single 1 in each column, in the given row."""
    width = len(rows)
    return sparse.csc_array((np.ones(width), rows, np.arange(width + 1)), (height, width))
