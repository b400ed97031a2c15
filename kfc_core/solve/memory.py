"""Lets a caller keep parts of a solve: the start, and the rounds of a search."""

from collections.abc import Callable, Hashable
from typing import Protocol, TypeVar

T = TypeVar("T")


class Remember(Protocol):
    """The key tells apart whatever differs under the same settings but for the bounds."""

    def __call__(self, key: Hashable, make: Callable[[], T], /) -> T: ...


def forget(key: Hashable, make: Callable[[], T], /) -> T:
    return make()
