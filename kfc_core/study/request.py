"""What the clusters must satisfy, in the user's terms, and the problem that this states."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from kfc_core.errors import check_share, check_type, check_whole
from kfc_core.model.bounds import Bounds, check_delta, delta_bounds, make_bounds
from kfc_core.model.constants import DEFAULT_DELTA, MAX_CLUSTERS
from kfc_core.model.goals import goal_named
from kfc_core.model.groups import Groups, group_name
from kfc_core.model.limits import Limits
from kfc_core.model.locks import Setting
from kfc_core.model.problem import Problem
from kfc_core.model.rules import CLOSED_SITES, KEPT_SITES
from kfc_core.model.today import Today
from kfc_core.notices import FixableError, Remedy, quoted
from kfc_core.preparing.choices import check_names, check_pairs
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.locking import locks_of


@dataclass(frozen=True)
class GroupBound:
    """One group's own bounds. None keeps the general one."""

    column: str
    value: str
    alpha: float | None = None
    beta: float | None = None

    def __post_init__(self) -> None:
        for name in ("column", "value"):
            check_type(f"A group's {name}", getattr(self, name), (str,), "text")
        for name in ("alpha", "beta"):
            if getattr(self, name) is not None:
                check_share(f"{name} for “{self.column}: {self.value}”", getattr(self, name))


@dataclass(frozen=True)
class Request:
    k: int = 5
    use_delta: bool = True  # else alpha and beta
    delta: float = DEFAULT_DELTA
    alpha: float = 1.0
    beta: float = 0.0
    group_bounds: tuple[GroupBound, ...] = ()
    goal: str = "radius"
    min_size: int | None = None
    max_size: int | None = None
    equal_sizes: bool = False
    max_distance: float | None = None
    max_detour: float | None = None
    keep_sites: tuple[str, ...] = ()  # by name
    contiguous: bool = False  # zones in one piece
    max_changes: float | None = None
    max_size_change: float | None = None
    max_border: float | None = None
    close_sites: tuple[str, ...] = ()
    focus: str | None = None  # a group's name; else the first
    also_bounds: bool = False  # whether they apply under a goal that needs none
    within: float | None = None
    min_coverage: float | None = None
    locks: Setting = ()  # set by hand
    locks_table: str | None = None  # the mark of the table whose rows those count

    def __post_init__(self) -> None:
        check_whole("k", self.k, 1, MAX_CLUSTERS)
        check_type("use_delta", self.use_delta, (bool,), "true or false")
        check_type("also_bounds", self.also_bounds, (bool,), "true or false")
        check_type("focus", self.focus, (str, type(None)), "a group's name")
        check_delta(self.delta)
        check_share("alpha", self.alpha)
        check_share("beta", self.beta)
        goal_named(self.goal)
        check_names("keep_sites", self.keep_sites, "site names")
        check_names("close_sites", self.close_sites, "site names")
        check_type("locks_table", self.locks_table, (str, type(None)), "text")
        check_pairs("locks", self.locks, int, "a row's number and its site")
        self.limits()

    def limits(self, **from_data: Any) -> Limits:
        own = {entry.name for entry in fields(self)} & {entry.name for entry in fields(Limits)}
        return Limits(**{name: getattr(self, name) for name in own}, **from_data)

    @property
    def uses_bounds(self) -> bool:
        return self.also_bounds or goal_named(self.goal).needs_bounds

    @property
    def has_void_bounds(self) -> bool:
        return not (self.use_delta or self.group_bounds) and (self.alpha, self.beta) == (1, 0)

    def without_bounds(self) -> Self:
        return replace(
            self,
            use_delta=False,
            delta=DEFAULT_DELTA,
            alpha=1.0,
            beta=0.0,
            group_bounds=(),
            also_bounds=False,
        )

    def without_fairness(self) -> Self:
        return replace(self.without_bounds(), min_coverage=None)

    @property
    def own_bounds(self) -> dict[tuple[Hashable, Hashable], GroupBound]:
        """The per-group bounds, by the keys that `Groups` uses."""
        return {(bound.column, bound.value): bound for bound in self.group_bounds}

    def has_own(self, side: str, keys: Iterable[tuple[Hashable, Hashable]]) -> list[bool]:
        """For each group, whether its "alpha" or "beta" is set apart from the general one."""
        own = self.own_bounds
        return [getattr(own.get(key), side, None) is not None for key in keys]

    @property
    def bounds_text(self) -> str:
        if not self.uses_bounds:
            return "no share bounds"
        general = f"δ = {self.delta:g}"
        if not self.use_delta:
            general = f"α = {self.alpha:g}, β = {self.beta:g}"
        return general + (" with per-group values" if self.group_bounds else "")


def problem_of(dataset: Dataset, request: Request) -> Problem:
    sites, groups = dataset.sites, dataset.groups
    for rule, names in ((KEPT_SITES, request.keep_sites), (CLOSED_SITES, request.close_sites)):
        if names and not sites:
            raise FixableError(
                f"{quoted(names)} is to be {rule.fate} ({rule.flag}), but there are no sites. "
                "Add the file of sites (--facilities).",
                rule.remedy(()),
            )
    goal, today = goal_named(request.goal), dataset.today
    # Known borders also break ties, so a plan that is redrawn has them wherever they are cheap.
    on_shape = request.contiguous or request.max_border is not None
    are_cheap = (
        today and dataset.terrain.has_true_neighbours and dataset.terrain.has_quick_neighbours
    )
    limits = request.limits(
        seats=sites.seats if sites else None,
        keep=sites.numbers_of(request.keep_sites) if sites else (),
        closed=sites.numbers_of(request.close_sites, CLOSED_SITES) if sites else (),
        locked=locks_of(dataset, request.locks, request.locks_table),
        neighbors=dataset.terrain.neighbours if on_shape or are_cheap else None,
    )
    if goal.redraws and today and today.sites is not None:
        today = replace(
            Today.at_sites(today.sites[today.labels], limits.keep),
            has_real_sites=today.has_real_sites,
        )
    k, focus = (
        1 if goal.redraws else request.k,
        0 if request.focus is None else groups.number_of(request.focus),
    )
    bounds = bounds_of(groups, request)
    return Problem(dataset.space, groups, bounds, k, goal, limits, today, focus).on_todays_sites()


def general_bounds(groups: Groups, request: Request) -> Bounds:
    """What the sliders alone ask for, possible or not."""
    if request.use_delta:
        return delta_bounds(groups, request.delta)
    return Bounds(*(np.full(len(groups.keys), float(v)) for v in (request.alpha, request.beta)))


def bounds_of(groups: Groups, request: Request) -> Bounds:
    if not (groups.are_protected and request.uses_bounds):
        return Bounds.off(groups)
    general = general_bounds(groups, request)
    alpha = dict(zip(groups.keys, general.alpha, strict=True))
    beta = dict(zip(groups.keys, general.beta, strict=True))
    for own in request.group_bounds:
        key = own.column, own.value
        if key not in alpha:
            rest = tuple(b for b in request.group_bounds if (b.column, b.value) in alpha)
            raise FixableError(
                f"There are bounds for “{group_name(key)}”, but no such group is in use. The "
                f"groups are {quoted(groups.names, 8)}. Remove those bounds.",
                Remedy("Remove them", {"group_bounds": rest}, ""),
            )
        alpha[key] = alpha[key] if own.alpha is None else own.alpha
        beta[key] = beta[key] if own.beta is None else own.beta
    return make_bounds(groups, alpha=alpha, beta=beta)
