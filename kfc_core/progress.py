"""Lets a caller watch long work, and cancel it by raising from its callback."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[str | None, float | None], None]
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def current_watcher() -> Watcher | None:
    return _watcher.get()


def report(stage: str | None = None, fraction: float | None = None) -> None:
    """Tell the watcher where the work is. With no arguments, only that it goes on."""
    if watcher := _watcher.get():
        watcher(stage, fraction)
