"""A fair clustering problem, validated once."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from kfc_core.errors import InputError, check_whole
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.bounds import PEOPLE_TOLERANCE, Bounds
from kfc_core.model.goal import RADIUS, Goal
from kfc_core.model.groups import Groups
from kfc_core.model.layout import Layout
from kfc_core.model.limits import Limits
from kfc_core.model.options import MAX_AREA_CELLS, MAX_CLUSTERS, MAX_DISTANCES, MAX_SIGNATURE_CELLS
from kfc_core.model.space import Space
from kfc_core.model.today import Today
from kfc_core.model.travel import capped

ANY_DISTANCE = 1e200  # above every possible trip, and below a forbidden one


@dataclass(frozen=True, eq=False)
class ShareRules:
    """The bounds that can bind, each written as ``sign * (count - share * size) <= 0``."""

    group: Ints
    sign: Floats
    share: Floats
    weights: Floats  # signatures x rules: what one row adds to the left side


@dataclass(frozen=True, eq=False)
class CenterRules:
    """All rules on given centers, as ``rows at a center, by signature @ weights <= limits``.

    The share rules come first, then a largest and a smallest size if sizes are limited.
    """

    weights: Floats  # signatures x rules
    limits: Floats  # centers x rules


@dataclass(frozen=True, eq=False)
class Problem:
    space: Space
    groups: Groups
    bounds: Bounds
    k: int
    goal: Goal = RADIUS
    limits: Limits = field(default_factory=Limits)
    today: Today | None = None

    def __post_init__(self) -> None:
        check_whole("The number of clusters (k, n_clusters)", self.k, 1, MAX_CLUSTERS)
        available = len(self.space.candidates)
        if self.k > available:
            kind = "sample(s)" if self.space.facilities is None else "candidate site(s)"
            raise InputError(
                f"The number of clusters (k, n_clusters) is {self.k}, but there are only "
                f"{available} {kind} to put centers on. Lower it to {available} or less."
            )
        kinds = self.groups.signature_count
        for count, what, limit, remedy in [
            (self.n, "rows", MAX_DISTANCES, "sample the rows"),
            (kinds, "areas", MAX_AREA_CELLS, "merge areas")
            if self.groups.are_areas
            else (kinds, "group combinations", MAX_SIGNATURE_CELLS, "merge groups"),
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
    def share_rows(self) -> ShareRules:
        upper, lower = np.flatnonzero(self.bounds.alpha < 1), np.flatnonzero(self.bounds.beta > 0)
        group = np.concatenate([upper, lower])
        sign = np.repeat([1.0, -1.0], [len(upper), len(lower)])
        share = np.concatenate([self.bounds.alpha[upper], self.bounds.beta[lower]])
        weights = self.groups.membership[:, group] - np.outer(self.groups.weight, share)
        return ShareRules(group, sign, share, sign * weights)

    @property
    def has_bounds(self) -> bool:
        """Whether any cluster at all could be unfair."""
        return bool((self.share_rows.weights > 0).any())

    @property
    def reach(self) -> float:
        """The longest trip allowed."""
        return ANY_DISTANCE if self.limits.max_distance is None else self.limits.max_distance

    @property
    def centers_are_means(self) -> bool:
        return self.goal.centers_are_means and self.space.facilities is None

    def without_bounds(self) -> Self:
        return replace(self, bounds=Bounds.off(self.groups))

    def with_limits(self, **changes: Any) -> Self:
        return replace(self, limits=replace(self.limits, **changes))

    def within_detours(self) -> Self:
        """With the trips that the longest detour forbids made infinite."""
        if self.limits.max_detour is None:
            return self
        if self.today is None or self.today.sites is None:
            raise InputError(
                "A longest detour (max_detour, --max-detour) is measured against today's trips, "
                "so it needs sites, and each row's site today (current, --current)."
            )
        trips = Layout(self.space, self.today.sites).distance_to(self.today.labels)
        longest = np.where(self.groups.people > 0, trips * self.limits.max_detour, np.inf)
        return replace(self, space=capped(self.space, longest))

    def on_clusters(self, k: int) -> Self:
        """The same limits in people, for another number of clusters."""
        if not self.limits.equal_sizes:
            return replace(self, k=k)
        low, high = self.limits.size_range(self.groups.population, self.k)
        return replace(self.with_limits(min_size=low, max_size=high, equal_sizes=False), k=k)

    def size_limits(self, centers: Ints) -> tuple[Floats, Floats]:
        """The fewest and most people at each of these candidates; infinite for no limit."""
        low, high = self.limits.size_range(self.groups.population, self.k)
        seats = self.limits.seats
        most = np.minimum(np.full(len(centers), np.inf) if seats is None else seats[centers], high)
        return np.full(len(centers), float(low)), most if self.groups.are_areas else np.floor(most)

    def rules_at(self, centers: Ints) -> CenterRules:
        weights = self.share_rows.weights
        limits = np.zeros((len(centers), weights.shape[1]))
        if not self.limits.on_sizes:
            return CenterRules(weights, limits)
        (low, high), weight = self.size_limits(centers), self.groups.weight
        return CenterRules(
            np.column_stack([weights, weight, -weight]),
            np.column_stack([limits, np.minimum(high, self.groups.population), -low]),
        )

    def costs(self, layout: Layout) -> Floats:
        """Centers x rows: what each pair adds to the total. Finite, even where it is forbidden."""
        distances = layout.distances
        if not layout.space.is_metric:
            distances = np.minimum(
                distances, 2 * distances.max(where=distances < np.inf, initial=1)
            )
        changed = self.changes(layout.centers) if self.goal.counts_changes else None
        costs = self.goal.costs(distances, changed)
        return costs * self.groups.people if self.groups.are_areas else costs

    def changes(self, centers: Ints) -> Bools:
        """Centers x rows: whether that is another site than the row has today."""
        assert self.today is not None and self.today.sites is not None
        return centers[:, None] != self.today.sites[self.today.labels]

    def violations(self, labels: Ints) -> Floats:
        sizes = self.groups.cluster_sizes(labels, self.k)
        return self.bounds.violations(self.groups.counts(labels, self.k), sizes)

    def max_violation(self, labels: Ints) -> float:
        return float(np.abs(self.violations(labels)).max())

    def sizes_fit(self, centers: Ints, labels: Ints) -> bool:
        if not self.limits.on_sizes:
            return True
        (low, high), sizes = self.size_limits(centers), self.groups.cluster_sizes(labels, self.k)
        return bool((np.abs(sizes - np.clip(sizes, low, high)) <= PEOPLE_TOLERANCE).all())

    def is_met(self, centers: Ints, labels: Ints) -> bool:
        """Whether every bound and size holds."""
        return self.max_violation(labels) == 0 and self.sizes_fit(centers, labels)
