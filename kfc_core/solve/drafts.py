"""Lets a caller see the best plan so far while a long search runs."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from contextvars import ContextVar
from dataclasses import dataclass

from kfc_core.model.arrays import Ints
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.progress import temporarily


@dataclass(frozen=True, eq=False)
class Draft:
    """The best assignment that a search has found so far. It meets every rule."""

    problem: Problem
    layout: Layout
    labels: Ints
    rounds: int  # a search that is limited to this many rounds ends on this draft


Viewer = Callable[[Draft], None]
_viewer: ContextVar[Viewer | None] = ContextVar("viewer", default=None)


def viewing(viewer: Viewer | None) -> AbstractContextManager[None]:
    """Within the block, every draft that a search offers goes to this viewer."""
    return temporarily(_viewer, viewer)


def offer(draft: Draft) -> None:
    """Show a draft to the viewer, if there is one."""
    if viewer := _viewer.get():
        viewer(draft)
