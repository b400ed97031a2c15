"""Lets a caller watch long work, see its drafts, and cancel it by raising from its callback."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from kfc_core.model.arrays import Ints
    from kfc_core.model.layout import Layout
    from kfc_core.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Draft:
    """The best plan so far, which meets every rule. A search of `rounds` rounds ends on it."""

    problem: "Problem"
    layout: "Layout"
    labels: "Ints"
    rounds: int


T = TypeVar("T")
Watcher = Callable[[str | None, float | None], None]
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
_viewer: ContextVar[Callable[[Draft], None] | None] = ContextVar("viewer", default=None)


def watching(watcher: Watcher | None) -> AbstractContextManager[None]:
    return _set(_watcher, watcher)


def viewing(viewer: Callable[[Draft], None] | None) -> AbstractContextManager[None]:
    return _set(_viewer, viewer)


def current_watcher() -> Watcher | None:
    return _watcher.get()


def report(stage: str | None = None, fraction: float | None = None) -> None:
    """Tell the watcher where the work is. With no arguments, only that it goes on."""
    if watcher := _watcher.get():
        watcher(stage, fraction)


def offer(draft: Draft) -> None:
    if viewer := _viewer.get():
        viewer(draft)


def part(
    stage: str, start: float | None = None, length: float = 0.0
) -> AbstractContextManager[None]:
    """Whatever is reported inside belongs to this stage, and its fractions to this part of it."""
    if (outer := _watcher.get()) is None:
        return watching(None)
    return watching(
        lambda _, done: outer(stage, None if start is None else start + length * (done or 0))
    )


@contextmanager
def _set(variable: ContextVar[T], value: T) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
