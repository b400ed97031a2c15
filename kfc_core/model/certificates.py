"""Proven lower bounds. A result holds each one as a `Certificate`, under what it is about."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property


class About(Enum):
    """The figure that no clustering which meets every rule exactly can bring under a bound."""

    RADIUS = auto()  # the radius, on any centers
    GOAL = auto()  # the goal's figure, on any centers
    GOAL_HERE = auto()  # the goal's figure, on the result's own centers


@dataclass(frozen=True)
class Certificate:
    lower_bound: float
    reason: str = ""  # the argument, as a clause for a reader


UNPROVEN = Certificate(0.0, "no radius is under 0")


@dataclass(frozen=True)
class Deferred:
    """A certificate that takes so long to find that it is found only if somebody asks for it."""

    prove: Callable[[], float | None]

    @cached_property
    def found(self) -> Certificate | None:
        return certified(self.prove())


def certified(lower_bound: float | None) -> Certificate | None:
    """The bound that a linear or integer program gave, if it gave one."""
    return None if lower_bound is None else Certificate(lower_bound)
