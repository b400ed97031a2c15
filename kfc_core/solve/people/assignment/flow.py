"""A fractional assignment: how many people of each class go to each center."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from kfc_core.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Flow:
    """Amounts by class: people of one signature, who can all use each center that it uses."""

    owner: Ints  # each person's class
    signature: Ints  # each class's signature
    amounts: Floats  # classes x centers: the people who go there

    @classmethod
    def of_labels(cls, labels: Ints, k: int) -> Self:
        """Whole clusters as a flow, with a class for each. It knows nothing of signatures."""
        return cls(labels, np.zeros(k, np.intp), np.eye(k))

    @property
    def main_center(self) -> Ints:
        """For each person, where most of their class went."""
        return self.amounts.argmax(axis=1)[self.owner]

    @property
    def parts(self) -> Floats:
        """Classes x centers: the part of each class that goes there."""
        return self.amounts / np.maximum(self.amounts.sum(axis=1, keepdims=True), 1e-300)


def sum_by_class(classes: Ints, distances: Floats, count: int) -> Floats:
    """Classes x centers: the total distance of each class's people."""
    return np.column_stack([np.bincount(classes, row, count) for row in distances]).astype(float)
