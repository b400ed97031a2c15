"""The rules of each center as ranges on a few tallies, for the solvers that use their structure.

A center's tallies are its people in each bounded group and, last, all its people: its size. Then

    beta[f] size + least[j, f]  <=  tally[j, f]  <=  alpha[f] size + most[j, f]

A group has `least` and `most` 0, and the size has `alpha` and `beta` 0. A side without a rule is
loosened by 1, so that it never binds. Arrays of both sides are 2 x centers x tallies, with the
upper side first. Where rows are areas, people are counted in areas of the mean size.
"""

import numpy as np
from scipy import sparse

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.problem import Problem

SIDES = np.array([1.0, -1.0])[:, None, None]  # the signs of the upper and the lower side


class Quotas:
    """The ranges above for the given centers. The largest attribute's tallies come first."""

    def __init__(self, problem: Problem, centers: Ints) -> None:
        groups = problem.groups
        bounds = problem.bounds
        by_attribute = [
            members[np.isin(members, problem.share_rows.group)] for members in groups.by_attribute
        ]
        by_attribute.sort(key=len, reverse=True)
        bounded = np.concatenate(by_attribute)
        # No row is in two of the first `disjoint` tallies.
        self.disjoint = 0 if groups.are_areas else len(by_attribute[0])
        self.bounded_attributes = sum(len(members) > 0 for members in by_attribute)
        typical = groups.typical
        self.weight = groups.weight / typical
        # Signatures x tallies: what one row adds.
        self.adds = sparse.hstack(
            [
                sparse.csr_array(groups.membership[:, bounded]) / typical,
                sparse.csr_array(self.weight[:, None]),
            ],
            "csr",
        )
        alpha = np.append(bounds.alpha[bounded], 0)
        beta = np.append(bounds.beta[bounded], 0)
        self.shares = np.stack([alpha, beta])[:, None, :]

        fewest, most = problem.size_limits(centers)
        # For both sides: whether it has a rule, and that rule's limit.
        self.binds = np.stack([alpha < 1, beta > 0])[:, None, :].repeat(len(centers), axis=1)
        self.binds[:, :, -1] = most < groups.population, fewest > 0
        self.limits = np.zeros(self.binds.shape)
        self.limits[:, :, -1] = np.minimum(most, groups.population), -fewest
        self.limits = self.limits / typical + ~self.binds
        self._row_count = problem.n

    def loads(self, tallies: Floats) -> Floats:
        """The left side of each rule, when it is written as ``load <= limit``."""
        return SIDES * (tallies - self.shares * tallies[:, -1:])

    def charges(self, multipliers: Floats) -> Floats:
        """Centers x tallies: what one more in a tally adds to the loads times their multipliers."""
        charges = multipliers[0] - multipliers[1]
        charges[:, -1] -= (SIDES * self.shares * multipliers).sum(axis=(0, 2))
        return charges

    def prices(self, multipliers: Floats) -> Floats:
        """Centers x signatures: what these multipliers charge for one row there.

        Each row is credited an equal part of the limits, so that prices add up to a bound.
        """
        multipliers = multipliers * self.binds
        credit = (multipliers * self.limits).sum() / self._row_count
        return np.ascontiguousarray((self.adds @ self.charges(multipliers).T).T) - credit
