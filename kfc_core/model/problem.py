"""A fair clustering problem, validated once."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from kfc_core.errors import InputError, check_whole
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.bounds import Bounds
from kfc_core.model.constants import (
    MAX_AREA_CELLS,
    MAX_CLUSTERS,
    MAX_DISTANCES,
    MAX_SIGNATURE_CELLS,
)
from kfc_core.model.goals import RADIUS, Goal
from kfc_core.model.groups import Groups
from kfc_core.model.layout import Layout
from kfc_core.model.limits import Limits
from kfc_core.model.rules import RULES, Rule
from kfc_core.model.rules.shares import ShareRows, share_rows
from kfc_core.model.space import Space
from kfc_core.model.today import Today

ANY_DISTANCE = 1e200  # above every possible trip, and below a forbidden one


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
    focus: int = 0  # the group whose dissimilarity counts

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
            (kinds, "group combinations", MAX_SIGNATURE_CELLS, "merge groups")
            if self.splits_rows
            else (self.n, "whole rows", MAX_AREA_CELLS, "add the rows up into larger areas"),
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
    def share_rows(self) -> ShareRows:
        return share_rows(self.groups, self.bounds)

    @cached_property
    def rules(self) -> list[Rule]:
        """Those in force."""
        return [rule for rule in RULES if rule.is_in_force(self)]

    @property
    def has_bounds(self) -> bool:
        """Whether any cluster at all could be unfair."""
        return bool((self.share_rows.weights > 0).any())

    @property
    def asks_fairness(self) -> bool:
        """By bounds on each cluster's shares, or by a floor on each group's reach."""
        return self.has_bounds or bool(self.limits.min_coverage)

    @property
    def is_unruled(self) -> bool:
        return not (self.has_bounds or self.limits.bind_anything)

    @property
    def longest_trip(self) -> float:
        """The longest trip allowed."""
        return ANY_DISTANCE if self.limits.max_distance is None else self.limits.max_distance

    @property
    def centers_are_means(self) -> bool:
        return self.goal.centers_are_means and self.space.facilities is None

    def without_bounds(self) -> Self:
        return replace(self, bounds=Bounds.off(self.groups))

    def without_fairness(self) -> Self:
        return self.without_bounds().with_limits(min_coverage=None)

    def with_limits(self, **changes: Any) -> Self:
        return replace(self, limits=replace(self.limits, **changes))

    @property
    def splits_rows(self) -> bool:
        """Whether rows are people whom the paper's LP and rounding can place."""
        return self.goal.splits_rows and not (self.groups.are_areas or self.limits.on_whole_plan)

    def on_todays_sites(self) -> Self:
        """Where today's plan is redrawn, its open sites set k."""
        if not self.goal.redraws:
            return self
        is_known = self.today is not None and self.today.sites is not None
        sites = self.today.open_sites(self.limits.closed) if is_known and self.today else ()
        return replace(self, k=max(len(sites), 1))  # solving refuses a problem with none

    def on_clusters(self, k: int) -> Self:
        """The same limits in people, for another number of clusters."""
        if not self.limits.equal_sizes:
            return replace(self, k=k)
        low, high = self.with_limits(seats=None).size_limits(np.arange(1))
        sizes = {"min_size": int(low[0]), "max_size": int(high[0]), "equal_sizes": False}
        return replace(self.with_limits(**sizes), k=k)

    def size_limits(self, centers: Ints) -> tuple[Floats, Floats]:
        """The fewest and most people at each of these candidates; infinite for no limit."""
        fewest, most = np.zeros(len(centers)), np.full(len(centers), np.inf)
        for rule in self.rules:
            low, high = rule.size_range(self, centers)
            fewest, most = np.maximum(fewest, low), np.minimum(most, high)
        return fewest, most if self.groups.are_areas else np.floor(most)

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
        costs = self.goal.person_costs(self, layout)
        return costs * self.groups.people if self.groups.are_areas else costs

    def home(self, layout: Layout) -> Ints:
        """For each row, the center that carries on its zone of today, or -1."""
        if self.today is None:
            return np.full(self.n, -1)
        return self.today.heirs(layout, layout.nearest, self.groups.people)[self.today.labels]

    def changes(self, layout: Layout) -> Bools:
        """Centers x rows: whether that is another site than the row has today."""
        return np.arange(len(layout.centers))[:, None] != self.home(layout)

    def beyond_reach(self, layout: Layout) -> Bools:
        """Centers x rows: whether that trip is longer than `within`."""
        assert self.limits.within is not None
        return layout.distances > self.limits.within

    def violations(self, labels: Ints) -> Floats:
        sizes = self.groups.cluster_sizes(labels, self.k)
        return self.bounds.violations(self.groups.counts(labels, self.k), sizes)

    def max_violation(self, labels: Ints) -> float:
        return float(np.abs(self.violations(labels)).max())

    def sizes_fit(self, centers: Ints, labels: Ints) -> bool:
        if not self.limits.on_sizes:
            return True
        (low, high), sizes = self.size_limits(centers), self.groups.cluster_sizes(labels, self.k)
        return bool((np.abs(sizes - np.clip(sizes, low, high)) <= self.groups.tolerance).all())

    def is_met(self, centers: Ints, labels: Ints) -> bool:
        """Whether every bound and size holds."""
        return self.max_violation(labels) == 0 and self.sizes_fit(centers, labels)
