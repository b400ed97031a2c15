"""Lets a caller watch long work, cancel it by raising from its callback, or cut it short."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from threading import Event
from typing import TypeVar

T = TypeVar("T")
# A watcher is told the stage of the work, and the fraction that is done. None means no news of it.
Watcher = Callable[[str | None, float | None], None]
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
_stop: ContextVar[Event | None] = ContextVar("stop", default=None)


def watching(watcher: Watcher | None) -> AbstractContextManager[None]:
    """Within the block, every `report` goes to this watcher."""
    return temporarily(_watcher, watcher)


def current_watcher() -> Watcher | None:
    return _watcher.get()


def report(stage: str | None = None, fraction: float | None = None) -> None:
    """Tell the watcher where the work is. With no arguments, tell it only that work goes on."""
    if watcher := _watcher.get():
        watcher(stage, fraction)


def part(
    stage: str, start: float | None = None, length: float = 0.0
) -> AbstractContextManager[None]:
    """Report the work in the block as one stage of some larger work.

    The block's fractions from 0 to 1 become the larger work's from `start` to `start + length`.
    Without a `start`, they are not passed on.
    """
    outer_watcher = _watcher.get()
    if outer_watcher is None:
        return watching(None)

    def pass_on(_inner_stage: str | None, fraction: float | None) -> None:
        if start is None:
            outer_watcher(stage, None)
        else:
            outer_watcher(stage, start + length * (fraction or 0))

    return watching(pass_on)


def stoppable(stop: Event | None) -> AbstractContextManager[None]:
    """Within the block, searches end with the best that they have once this event is set."""
    return temporarily(_stop, stop)


def must_stop() -> bool:
    """Whether the caller has asked to stop. A search then acts as if its work limit were spent."""
    stop = _stop.get()
    return stop is not None and stop.is_set()


def until_stopped(steps: Iterable[T]) -> Iterator[T]:
    """The first of these steps, and the others for as long as nobody has asked to stop."""
    for step in steps:
        yield step
        if must_stop():
            return


@contextmanager
def temporarily(variable: ContextVar[T], value: T) -> Iterator[None]:
    """Within the block, the variable has this value."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
