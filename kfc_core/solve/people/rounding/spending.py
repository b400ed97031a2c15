"""The total that repair keeps an eye on, and what each of its moves would add to it."""

import numpy as np

from kfc_core.model.arrays import Floats
from kfc_core.model.problem import Problem
from kfc_core.model.sharing import Sharing


class Spending:
    """The plain total of everyone's cost."""

    def __init__(self, costs: Floats) -> None:
        self.total = float(costs.sum())

    def add(self, signature: int, extra: float) -> None:
        """Note that a person of this signature now costs so much more."""
        self.total += extra

    def added_by(self, extra: Floats) -> Floats:
        """What each move adds to the total, from what it adds to its person's cost.

        Both are signatures x from x to.
        """
        return extra


class SharedSpending(Spending):
    """The shared total under a priority."""

    def __init__(self, sharing: Sharing, costs: Floats) -> None:
        self._stakes = sharing.stakes
        self._of_everyone = 1 - sharing.priority  # a person's stake in a group that is not theirs
        self._is_member = sharing.portions > 0
        # Signatures x attributes: each one's own groups; any will do for one that does not count.
        order = np.argsort(~self._is_member, axis=1, kind="stable")
        self._own = order[:, : sharing.groups.overlap]
        self._totals = sharing.totals(costs)
        self.total = float(self._totals.max())

    def add(self, signature: int, extra: float) -> None:
        self._totals += extra * self._stakes[signature]
        self.total = float(self._totals.max())

    def added_by(self, extra: Floats) -> Floats:
        of_others = np.where(self._is_member, 0, self._totals).max(axis=1)
        after = of_others[:, None, None] + extra * self._of_everyone
        for group in self._own.T:
            stake = self._stakes[np.arange(len(group)), group]
            np.maximum(after, (self._totals[group] + extra.T * stake).T, out=after)
        return after - self.total


def spending_of(problem: Problem, costs: Floats) -> Spending:
    """The total that counts in this problem, from each person's cost."""
    if problem.sharing is None:
        return Spending(costs)
    return SharedSpending(problem.sharing.with_ties(), costs)
