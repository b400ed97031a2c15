"""People who are treated alike, and the centers that they may use so far."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from kfc_core.model.arrays import Bools, Floats, Ints, classify
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem


@dataclass(eq=False)
class Classes:
    """A class has one signature, and all its people reach every center that it is allowed."""

    owner: Ints  # each person's class
    signature: Ints  # each class's signature
    size: Floats  # the rows in each class
    home: Ints  # the center at which each class stays until the LP moves it
    allowed: Bools  # classes x centers: the pairs that the LP may use

    @classmethod
    def at_home(cls, owner: Ints, signature: Ints, home: Ints, k: int) -> Self:
        """Classes that are allowed only their homes so far."""
        size = np.bincount(owner, minlength=len(home)).astype(float)
        return cls(owner, signature, size, home, np.eye(k, dtype=bool)[home])

    @classmethod
    def by_nearest(cls, problem: Problem, layout: Layout) -> Self:
        """One class for each signature and nearest center."""
        signature = problem.groups.signature
        k = problem.k
        owner, example = classify(signature * k + layout.nearest)
        return cls.at_home(owner, signature[example], layout.nearest[example], k)

    def __len__(self) -> int:
        return len(self.size)

    def totals(self, signatures: int, counted: Bools | bool = True) -> Floats:
        """Signatures x centers: the rows at each center if the `counted` classes stay at home."""
        k = self.allowed.shape[1]
        cells = self.signature * k + self.home
        totals = np.bincount(cells, self.size * counted, signatures * k)
        return totals.astype(float).reshape(signatures, k)

    def split(self, parents: Ints, homes: Ints, people: Ints, new_owner: Ints) -> None:
        """Add a class for each parent, and move these people into them."""
        sizes = np.bincount(new_owner - len(self), minlength=len(parents)).astype(float)
        self.owner[people] = new_owner
        np.subtract.at(self.size, parents, sizes)
        self.size = np.concatenate([self.size, sizes])
        self.signature = np.concatenate([self.signature, self.signature[parents]])
        self.home = np.concatenate([self.home, homes])
        self.allowed = np.vstack([self.allowed, np.eye(self.allowed.shape[1], dtype=bool)[homes]])


@dataclass(frozen=True, eq=False)
class Solution:
    """A solution of the assignment LP on the pairs that are allowed so far."""

    amounts: Floats  # classes x centers
    shortfall: float  # people by which it misses the rules, summed
    prices: Floats  # centers x signatures: what the rules charge for one row there
    group_weights: Floats | None = None  # under a priority; see model/sharing.py
