"""The line under the fairness slider. It names the binding group, so it waits for a result."""

from contextvars import ContextVar
from typing import TYPE_CHECKING

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_core.audit.gist import bounds_sentence
from kfc_core.model.result import Result

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

_room: ContextVar["DeltaGenerator | None"] = ContextVar("room", default=None)


def leave_room_for_bounds() -> None:
    """Keep this place on the page for the line, which is written later in the run."""
    _room.set(st.container())  # unlike `st.empty`, it keeps the old line meanwhile


def explain_bounds(result: Result) -> None:
    """Write the line, once in a run, if room was left for it."""
    room = _room.get()
    _room.set(None)
    if room is not None and result.problem.has_bounds:
        room.caption(plain(bounds_sentence(result)))
