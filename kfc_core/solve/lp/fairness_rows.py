"""The rules of each center as sparse blocks, shared by every linear program.

With x[s, j] the rows of signature s at center j, m[s, g] the people of group g in one such row
and w[s] all its people, each center j has these rows:

    largest share    sum_s m[s, g] x[s, j] - alpha[g] size[j] <= 0    for each g with alpha < 1
    smallest share  -sum_s m[s, g] x[s, j] +  beta[g] size[j] <= 0    for each g with beta > 0
    largest size                                      size[j] <= most[j]       if sizes are limited
    smallest size                                    -size[j] <= -fewest[j]    likewise
    size             sum_s w[s] x[s, j]    -          size[j]  = 0

With the size as a variable of its own, a person appears only in the rows of their groups. People
are counted in rows of the mean size, which suits the solver's tolerances whatever the weights are.
"""

from typing import Any

import numpy as np
from scipy import sparse

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.problem import CenterRules, Problem


class FairnessRows:
    """The constraints above for the given centers, one center's after another's."""

    def __init__(self, problem: Problem, centers: Ints) -> None:
        shares = problem.share_rows
        groups = problem.groups
        rules = problem.rules_at(centers)
        self.rules = CenterRules(rules.weights / groups.typical, rules.limits / groups.typical)
        self.centers = len(centers)
        self.height = self.rules.limits.shape[1] + 1  # each center's rules, and its row for size
        self.count = self.centers * self.height
        self.is_rule = np.arange(self.count) % self.height < self.height - 1

        in_size_rules = [1.0, -1.0] if problem.limits.on_sizes else []
        self._size_column = np.concatenate([-shares.sign * shares.share, in_size_rules, [-1.0]])
        # Signatures x one center's rows: what one row of the table adds to each.
        in_share_rules = groups.membership[:, shares.group] * shares.sign
        zeros = np.zeros((len(in_share_rules), len(in_size_rules)))
        self._pattern = sparse.csr_array(
            np.column_stack([in_share_rules, zeros, groups.weight]) / groups.typical
        )

    def people(self, signatures: Ints, centers: Ints) -> Any:
        """One column for each pair: a row of that signature at that center."""
        picked = self._pattern[signatures]
        rows = picked.indices + np.repeat(centers * self.height, np.diff(picked.indptr))
        return sparse.csc_array((picked.data, rows, picked.indptr), (self.count, len(centers)))

    def sizes(self) -> Any:
        """One column for each cluster's size."""
        return sparse.kron(sparse.eye_array(self.centers), self._size_column[:, None], "csc")

    def limits(self, settled: Floats | None = None) -> tuple[Floats, Floats]:
        """The lower and upper bound of each constraint.

        `settled` (centers x signatures) counts the people who are placed without a variable.
        """
        upper = np.column_stack([self.rules.limits, np.zeros(self.centers)]).ravel()
        if settled is not None:
            upper -= (settled @ self._pattern).ravel()
        return np.where(self.is_rule, -np.inf, upper), upper


def indicator(rows: Ints, height: int) -> Any:
    """A matrix with a single 1 in each column, in the given row."""
    width = len(rows)
    return sparse.csc_array((np.ones(width), rows, np.arange(width + 1)), (height, width))
