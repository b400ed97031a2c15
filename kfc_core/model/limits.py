"""The values of the rules other than fairness, which hold exactly. `rules/` says what they mean."""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Self

import numpy as np

from kfc_core.errors import InputError, check_share, check_type, check_whole
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.locks import Locks

MAX_PEOPLE = 10**12


@dataclass(frozen=True, eq=False)
class Limits:
    min_size: int | None = None  # people a cluster
    max_size: int | None = None
    equal_sizes: bool = False
    max_distance: float | None = None
    max_detour: float | None = None  # times that row's trip today
    max_changes: float | None = None  # people; under 1, a share of everyone
    max_size_change: float | None = None  # a share of each zone's people today
    max_border: float | None = None  # times today's
    within: float | None = None  # the longest trip that is within reach; alone, it binds nothing
    min_coverage: float | None = None  # a share of each group
    contiguous: bool = False
    seats: Floats | None = None  # of each candidate
    keep: tuple[int, ...] = ()  # candidates that must be centers
    closed: tuple[int, ...] = ()  # candidates that may not be
    neighbors: Ints | None = None  # pairs of rows that touch
    locked: Locks | None = None

    def __post_init__(self) -> None:
        for name, least in (("min_size", 0), ("max_size", 1)):
            if getattr(self, name) is not None:
                check_whole(name, getattr(self, name), least, MAX_PEOPLE)
        check_type("equal_sizes", self.equal_sizes, (bool, np.bool_), "true or false")
        _check_at_least("max_distance", self.max_distance, 0, "a distance, such as 2.5")
        _check_at_least("max_detour", self.max_detour, 1, "a factor, such as 1.5")
        check_type("contiguous", self.contiguous, (bool,), "true or false")
        _check_at_least("max_changes", self.max_changes, 0, "a share or people, as 0.05 or 300")
        _check_at_least("max_size_change", self.max_size_change, 0, "a share, such as 0.15")
        _check_at_least("max_border", self.max_border, 0, "a factor, such as 1.1")
        _check_at_least("within", self.within, 0, "a distance, such as 3")
        if self.min_coverage is not None:
            check_share("min_coverage", self.min_coverage)
        if self.seats is not None and not (self.seats >= 0).all():
            site = int((~(self.seats >= 0)).argmax())
            raise InputError(
                f"capacity is {self.seats[site]:g} for site {site}, but must be 0 or more people."
            )

    @property
    def on_sizes(self) -> bool:
        return bool(self.min_size or self.max_size or self.equal_sizes or self.seats is not None)

    @property
    def on_shape(self) -> bool:
        return self.contiguous or self.max_border is not None

    @property
    def against_today(self) -> bool:
        """Whether a rule keeps the plan as a whole near today's."""
        return (self.max_changes, self.max_size_change, self.max_border) != (None, None, None)

    @property
    def on_whole_plan(self) -> bool:
        """Whether there is a rule that only a plan of whole rows can be held to."""
        return self.contiguous or self.against_today or bool(self.min_coverage)

    @property
    def bind_anything(self) -> bool:
        on_trips = (self.max_distance, self.max_detour) != (None, None)
        on_sites = bool(self.keep or self.closed or self.locked)
        return self.on_sizes or self.on_whole_plan or on_trips or on_sites

    def of_each_center(self) -> Self:
        """Without the rules on the whole plan, but for the floor."""
        whole: dict[str, Any] = dict.fromkeys(("max_changes", "max_size_change", "max_border"))
        return replace(self, contiguous=False, neighbors=None, **whole)

    def most_moved(self, people: float) -> float:
        most = people if self.max_changes is None else self.max_changes
        return most * people if most < 1 and self.max_changes is not None else min(most, people)


def _check_at_least(name: str, value: object, least: float, described: str) -> None:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if value is not None and not (is_number and least <= value < math.inf):  # type: ignore[operator]
        raise InputError(f"{name} is {value!r}, but must be {least} or more: {described}.")
