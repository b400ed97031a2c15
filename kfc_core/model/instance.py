"""A fair clustering problem as plain facts, which its goal and its rules read."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from kfc_core.errors import InputError, check_share, check_whole
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.bounds import Bounds, ShareRows, share_rows
from kfc_core.model.constants import (
    MAX_AREA_CELLS,
    MAX_CLUSTERS,
    MAX_DISTANCES,
    MAX_SIGNATURE_CELLS,
)
from kfc_core.model.goal_traits import GoalTraits
from kfc_core.model.groups import Groups
from kfc_core.model.layout import Layout
from kfc_core.model.limits import Limits
from kfc_core.model.site_names import SiteNames
from kfc_core.model.space import Space
from kfc_core.model.today import Today

ANY_DISTANCE = 1e200  # above every possible trip, and below a forbidden one


@dataclass(frozen=True, eq=False)
class Instance:
    """Every instance is in fact a `Problem`, which adds what needs `goals/` and `rules/`."""

    space: Space
    groups: Groups
    bounds: Bounds
    k: int
    goal: GoalTraits
    limits: Limits
    today: Today | None = None
    focus: int = 0  # the group whose dissimilarity counts
    priority: float = 0.0  # to the worst-off group; see `priority.py`
    site_names: SiteNames = field(default_factory=SiteNames)

    def __post_init__(self) -> None:
        check_whole("The number of clusters (k, n_clusters)", self.k, 1, MAX_CLUSTERS)
        check_share("priority", self.priority)
        available = len(self.space.candidates)
        if self.k > available:
            kind = "sample(s)" if self.space.facilities is None else "candidate site(s)"
            raise InputError(
                f"The number of clusters (k, n_clusters) is {self.k}, but there are only "
                f"{available} {kind} to put centers on. Lower it to {available} or less."
            )
        self._check_cells(self.n, "rows", MAX_DISTANCES, "sample the rows")
        if self.splits_rows:
            signatures = self.groups.signature_count
            self._check_cells(signatures, "group combinations", MAX_SIGNATURE_CELLS, "merge groups")
        else:
            remedy = "add the rows up into larger areas"
            self._check_cells(self.n, "whole rows", MAX_AREA_CELLS, remedy)

    def _check_cells(self, count: int, what: str, limit: int, remedy: str) -> None:
        if count * self.k > limit:
            raise InputError(
                f"{count:,} {what} times k = {self.k} is over the limit of {limit:,}. "
                f"Lower k or {remedy}."
            )

    @property
    def n(self) -> int:
        """The number of rows."""
        return len(self.space.points)

    @cached_property
    def share_rows(self) -> ShareRows:
        return share_rows(self.groups, self.bounds)

    @property
    def has_bounds(self) -> bool:
        """Whether any cluster at all could miss the share bounds."""
        return bool((self.share_rows.weights > 0).any())

    @property
    def has_priority(self) -> bool:
        """Whether a priority is set, and has groups and a cost to share among them."""
        if not (self.priority and self.groups.are_protected and self.groups.can_be_worst.any()):
            return False
        return self.goal.averages_cost or self.limits.max_changes is not None

    @property
    def shares_cost(self) -> bool:
        """Whether a priority applies to the goal's own cost, and not only to a budget of moves."""
        return self.has_priority and self.goal.averages_cost

    @property
    def asks_fairness(self) -> bool:
        """Whether there are share bounds, a floor on each group's reach, or a priority."""
        return self.has_bounds or bool(self.limits.min_coverage) or self.has_priority

    @property
    def is_unruled(self) -> bool:
        """Whether no rule at all is in force, nor a priority."""
        return not (self.has_bounds or self.limits.bind_anything or self.has_priority)

    @property
    def longest_trip(self) -> float:
        """The longest trip allowed."""
        return ANY_DISTANCE if self.limits.max_distance is None else self.limits.max_distance

    @property
    def centers_are_means(self) -> bool:
        return self.goal.centers_are_means and self.space.facilities is None

    @property
    def splits_rows(self) -> bool:
        """Whether rows are single people whom the paper's LP and rounding can place."""
        return self.goal.splits_rows and not (self.groups.are_areas or self.limits.on_whole_plan)

    @property
    def mean_size(self) -> float:
        """The people in an average cluster."""
        return self.groups.population / self.k

    def with_limits(self, **values: Any) -> Self:
        """The same problem with these rules, by name, set to these values."""
        return replace(self, limits=self.limits.changed(**values))

    def without_bounds(self) -> Self:
        return replace(self, bounds=Bounds.off(self.groups))

    def without_priority(self) -> Self:
        return replace(self, priority=0.0) if self.priority else self

    def without_fairness(self) -> Self:
        """The same problem with no share bounds, no floor and no priority."""
        return self.without_bounds().without_priority().with_limits(min_coverage=None)

    @property
    def takes_k_from_today(self) -> bool:
        """Whether the centers are today's sites and those that are kept, less any that close."""
        return self.goal.redraws or self.limits.close_any is not None

    @property
    def has_fixed_sites(self) -> bool:
        """Whether today's plan is redrawn, and no site is left for the solver to choose."""
        return self.goal.redraws and not self.limits.close_any

    @property
    def may_displace(self) -> bool:
        """Whether one of today's sites may be missing from the plan."""
        return bool(self.limits.closed) or not self.has_fixed_sites

    @cached_property
    def usable_sites(self) -> Ints:
        """The candidates that may be centers."""
        sites = np.arange(len(self.space.sites))
        if self.takes_k_from_today and self.today and self.today.sites is not None:
            sites = np.union1d(self.today.sites, np.array(self.limits.keep, np.intp))
        return sites[~np.isin(sites, self.limits.closed)]

    def on_todays_sites(self) -> Self:
        """The same problem, with k counted from today's sites if it `takes_k_from_today`."""
        if not self.takes_k_from_today:
            return self
        k = 0
        if self.today is not None and self.today.sites is not None:
            k = len(self.usable_sites) - (self.limits.close_any or 0)
        return replace(self, k=max(k, 1))  # solving refuses a problem with none

    def exempt(self, sites: Ints) -> Bools:
        """For each row: whether it is displaced if only these sites are open, and is exempt."""
        if self.today is None or not self.limits.exempts_displaced:
            return np.zeros(self.n, dtype=bool)
        return self.today.closed_to(sites)

    def on_clusters(self, k: int) -> Self:
        """The same problem for another number of clusters, with the same limits in people."""
        if not self.limits.equal_sizes:
            return replace(self, k=k)
        fewest, most = self.with_limits(capacity=None).size_limits(np.arange(1))
        sized = self.with_limits(min_size=int(fewest[0]), max_size=int(most[0]), equal_sizes=False)
        return replace(sized, k=k)

    def size_limits(self, centers: Ints) -> tuple[Floats, Floats]:
        """The fewest and the most people at each of these candidates; infinite for no limit."""
        fewest = np.zeros(len(centers))
        most = np.full(len(centers), np.inf)
        for rule in self.limits.size_rules:
            low, high = rule.size_range(self.limits, centers, self.mean_size)
            fewest = np.maximum(fewest, low)
            most = np.minimum(most, high)
        if not self.groups.are_areas:
            most = np.floor(most)
        return fewest, most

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
        """Clusters x groups: people over the bound (positive) or short of it (negative)."""
        sizes = self.groups.cluster_sizes(labels, self.k)
        return self.bounds.violations(self.groups.counts(labels, self.k), sizes)

    def max_violation(self, labels: Ints) -> float:
        return float(np.abs(self.violations(labels)).max())

    def sizes_fit(self, centers: Ints, labels: Ints) -> bool:
        """Whether every cluster is within its limits on size."""
        if not self.limits.on_sizes:
            return True
        fewest, most = self.size_limits(centers)
        sizes = self.groups.cluster_sizes(labels, self.k)
        return bool((np.abs(sizes - np.clip(sizes, fewest, most)) <= self.groups.tolerance).all())

    def is_met(self, centers: Ints, labels: Ints) -> bool:
        """Whether every share bound and every limit on size holds."""
        return self.max_violation(labels) == 0 and self.sizes_fit(centers, labels)
