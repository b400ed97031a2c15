"""A fair clustering problem, validated once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kfc_core.errors import InputError, check_whole
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.bounds import Bounds
from kfc_core.model.groups import Groups
from kfc_core.model.options import MAX_CLUSTERS, MAX_DISTANCES, MAX_SIGNATURE_CELLS
from kfc_core.model.space import Space


@dataclass(frozen=True, eq=False)
class ShareRules:
    """The bounds that can bind, each written as ``sign * (count - share * size) <= 0``."""

    group: Ints
    sign: Floats
    share: Floats
    weights: Floats  # signatures x rules: what one person adds to the left side


@dataclass(frozen=True, eq=False)
class Problem:
    space: Space
    groups: Groups
    bounds: Bounds
    k: int

    def __post_init__(self) -> None:
        check_whole("The number of clusters (k, n_clusters)", self.k, 1, MAX_CLUSTERS)
        available = len(self.space.candidates)
        if self.k > available:
            kind = "sample(s)" if self.space.facilities is None else "candidate site(s)"
            raise InputError(
                f"The number of clusters (k, n_clusters) is {self.k}, but there are only "
                f"{available} {kind} to put centers on. Lower it to {available} or less."
            )
        for count, what, limit, remedy in [
            (self.n, "rows", MAX_DISTANCES, "sample the rows"),
            (
                self.groups.signature_count,
                "group combinations",
                MAX_SIGNATURE_CELLS,
                "merge groups",
            ),
        ]:
            if count * self.k > limit:
                raise InputError(
                    f"{count:,} {what} times k = {self.k} is over the limit of {limit:,}. "
                    f"Lower k or {remedy}."
                )

    @property
    def n(self) -> int:
        return len(self.space.points)

    @cached_property
    def rules(self) -> ShareRules:
        upper, lower = np.flatnonzero(self.bounds.alpha < 1), np.flatnonzero(self.bounds.beta > 0)
        group = np.concatenate([upper, lower])
        sign = np.repeat([1.0, -1.0], [len(upper), len(lower)])
        share = np.concatenate([self.bounds.alpha[upper], self.bounds.beta[lower]])
        return ShareRules(group, sign, share, sign * (self.groups.membership[:, group] - share))

    def violations(self, labels: Ints) -> Floats:
        sizes = np.bincount(labels, minlength=self.k)
        return self.bounds.violations(self.groups.counts(labels, self.k), sizes)

    def max_violation(self, labels: Ints) -> float:
        return float(np.abs(self.violations(labels)).max())
