"""Lets a caller keep parts of a solve: the start, and the rounds of a search."""

from collections.abc import Callable, Hashable
from typing import Protocol, TypeVar

T = TypeVar("T")


class Remember(Protocol):
    """Gives what `make` made for this key before, or calls it.

    A caller keeps one memory for all settings that differ only in their bounds and floor, so the
    key must tell apart whatever depends on those.
    """

    def __call__(self, key: Hashable, make: Callable[[], T], /) -> T: ...


def forget(key: Hashable, make: Callable[[], T], /) -> T:
    """The `Remember` of a caller that keeps nothing."""
    return make()
