"""The rules other than fairness: sizes, seats, sites to keep and trips. They hold exactly."""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np

from kfc_core.errors import InputError, check_type, check_whole
from kfc_core.model.arrays import Floats, Ints

MAX_PEOPLE = 10**12


@dataclass(frozen=True, eq=False)
class Limits:
    min_size: int | None = None  # people a cluster
    max_size: int | None = None
    equal_sizes: bool = False
    max_distance: float | None = None
    max_detour: float | None = None  # times that row's trip today
    seats: Floats | None = None  # of each candidate
    keep: tuple[int, ...] = ()  # candidates that must be centers
    neighbors: Ints | None = None  # pairs of rows; given, zones must be in one piece

    def __post_init__(self) -> None:
        for name, least in (("min_size", 0), ("max_size", 1)):
            if getattr(self, name) is not None:
                check_whole(name, getattr(self, name), least, MAX_PEOPLE)
        check_type("equal_sizes", self.equal_sizes, (bool, np.bool_), "true or false")
        _check_at_least("max_distance", self.max_distance, 0, "a distance, such as 2.5")
        _check_at_least("max_detour", self.max_detour, 1, "a factor, such as 1.5")
        if self.seats is not None and not (self.seats >= 0).all():
            site = int((~(self.seats >= 0)).argmax())
            raise InputError(
                f"capacity is {self.seats[site]:g} for site {site}, but must be 0 or more people."
            )

    @property
    def on_sizes(self) -> bool:
        return bool(self.min_size or self.max_size or self.equal_sizes or self.seats is not None)

    @property
    def bind_anything(self) -> bool:
        optional = self.max_distance, self.max_detour, self.neighbors
        return self.on_sizes or bool(self.keep) or any(rule is not None for rule in optional)

    def size_range(self, people: float, k: int) -> tuple[float, float]:
        """The fewest and most people in any cluster, seats aside."""
        low, high = self.min_size or 0, self.max_size or math.inf
        if self.equal_sizes:
            return max(low, math.floor(people / k + 1e-9)), min(high, math.ceil(people / k - 1e-9))
        return low, high


def _check_at_least(name: str, value: object, least: float, described: str) -> None:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if value is not None and not (is_number and least <= value < math.inf):  # type: ignore[operator]
        raise InputError(f"{name} is {value!r}, but must be {least} or more: {described}.")
