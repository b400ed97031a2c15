"""The line under the fairness slider. It names the binding group, so it waits for a result."""

from contextvars import ContextVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from kfc_app.dashboard.shell.display import plain
from kfc_core.audit.gist import bounds_sentence
from kfc_core.model.result import Result

_room: ContextVar[DeltaGenerator | None] = ContextVar("room", default=None)


def leave_room_for_bounds() -> None:
    _room.set(st.container())  # unlike `st.empty`, it keeps the old line meanwhile


def explain_bounds(result: Result) -> None:
    room = _room.get()
    _room.set(None)
    if room is not None and result.problem.has_bounds:
        room.caption(plain(bounds_sentence(result)))
