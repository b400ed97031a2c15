"""A priority to the worst-off group, in the linear terms that the solver needs.

With c[i] the cost of all the people of row i, and P the priority, each group g has a total

    total[g] = (1 - P) sum_i c[i]  +  P sum_i portion[i, g] c[i] / share[g]

The largest of these is the *shared total*: `priority.shared_mean` times the number of people. So
any mean of them, under *group weights* that add up to 1, is at most the shared total. That mean is
a plain sum of costs with a weight on each row, which is how the methods for a plain sum carry over.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from kfc_core.model.arrays import Bools, Floats
from kfc_core.model.groups import Groups

TIE_BREAK = 0.01  # what everyone's total still counts for at a priority of 1, in `with_ties`


@dataclass(frozen=True, eq=False)
class Sharing:
    """The totals above. Only the groups that can be the worst off have one."""

    groups: Groups
    priority: float
    guard: float = 0.0  # what the cost of a row counts for, at least, if none of its groups counts

    @cached_property
    def portions(self) -> Floats:
        """Signatures x groups: the part of a row's people who are in that group."""
        groups = self.groups
        people = np.where(groups.weight > 0, groups.weight, 1)
        return groups.membership[:, groups.can_be_worst] / people[:, None]

    @cached_property
    def shares(self) -> Floats:
        """Each group's share of everyone."""
        return self.groups.shares[self.groups.can_be_worst]

    @cached_property
    def stakes(self) -> Floats:
        """Signatures x groups: what a row's cost counts for in that group's total."""
        stakes = (1 - self.priority) + self.priority * self.portions / self.shares
        stakes[self._is_left_out] = max(1 - self.priority, self.guard)
        return stakes

    @property
    def row_stakes(self) -> Floats:
        """Rows x groups: the `stakes` of each row's signature."""
        return self.stakes[self.groups.signature]

    @property
    def _is_left_out(self) -> Bools:
        """For each signature, whether none of its people is in a group that can be the worst."""
        return self.portions.sum(axis=1) == 0

    @property
    def even_weights(self) -> Floats:
        """The group weights that favour nobody."""
        return self.shares / self.shares.sum()

    @property
    def over_plain_total(self) -> float:
        """The shared total is at least this many times the plain one."""
        groups = self.groups
        is_counted = groups.can_be_worst | (groups.sizes == 0)
        counts_everyone = any(is_counted[members].all() for members in groups.by_attribute)
        return 1.0 if counts_everyone else 1 - self.priority

    def with_ties(self) -> Self:
        """This sharing with its priority kept under 1, so that a tie goes to the smaller total."""
        return replace(self, priority=min(self.priority, 1 - TIE_BREAK))

    def guarded(self) -> Self:
        """This sharing with a `guard`, so that a long trip in a small group is never free."""
        return replace(self, guard=TIE_BREAK)

    def added_by_guard(self, costs: Floats) -> float:
        """What the guard adds to every group's total, from each row's cost."""
        extra = max(self.guard - (1 - self.priority), 0)
        return float(extra * costs[self._is_left_out[self.groups.signature]].sum())

    def totals(self, costs: Floats) -> Floats:
        """Each group's total, from each row's cost."""
        groups = self.groups
        return np.bincount(groups.signature, costs, groups.signature_count) @ self.stakes

    def total(self, costs: Floats) -> float:
        """The shared total, from each row's cost."""
        return float(self.totals(costs).max())

    def row_weights(self, group_weights: Floats) -> Floats:
        """For each signature, what a row's cost counts for under these group weights."""
        return self.stakes @ group_weights

    def untied(self, group_weights: Floats) -> Floats:
        """Turn group weights found under `with_ties` into weights for the exact priority."""
        evenness = 1 - self.with_ties().priority / self.priority
        return group_weights + evenness * (self.even_weights - group_weights)

    def group_weights(self, prices: Floats) -> Floats:
        """Group weights in proportion to these prices on the groups' totals."""
        prices = np.maximum(prices, 0)
        return prices / prices.sum() if prices.any() else self.even_weights
