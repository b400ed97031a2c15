"""The line under the fairness slider. It names the binding group, so it waits for a result."""

from contextvars import ContextVar
from typing import TYPE_CHECKING

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_core.audit.gist import bounds_sentence
from kfc_core.model.result import Result

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

_rooms: ContextVar[tuple["DeltaGenerator", ...]] = ContextVar("rooms", default=())


def forget_rooms() -> None:
    """Start a run. One that ended without a result leaves its rooms behind."""
    _rooms.set(())


def leave_room_for_bounds() -> None:
    """Keep this place on the page for the line, which is written later in the run."""
    room = st.container()  # unlike `st.empty`, it keeps the old line meanwhile
    _rooms.set((*_rooms.get(), room))


def explain_bounds(result: Result) -> None:
    """Write the line, once in a run, wherever room was left for it."""
    rooms = _rooms.get()
    forget_rooms()
    if rooms and result.problem.has_bounds:
        line = plain(bounds_sentence(result))
        for room in rooms:
            room.caption(line)
