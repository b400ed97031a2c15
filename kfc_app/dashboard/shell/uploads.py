"""Upload boxes. A box hands its file over and empties itself, so that it never speaks twice."""

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.upload_memory import drop_streamlits_copy, keep_uploads_off_the_disk
from kfc_app.dashboard.work.value import Action
from kfc_core.notices import quoted
from kfc_core.reading.reader import File

keep_uploads_off_the_disk()


@dataclass
class _Box:
    """An upload box that has been drawn, and what to do with a file from it."""

    key: str
    action_for: Callable[[File], Action]
    files_taken: int = 0

    @property
    def widget_key(self) -> str:
        """The widget's key changes with each file, since that is the only way to empty it."""
        return f"{self.key}_{self.files_taken}"


def uploader(label: str, key: str, action_for: Callable[[File], Action], tooltip: str) -> None:
    """Draws a box. A file that it gets is passed to `action_for`, by `take_uploads`."""
    box = _boxes().setdefault(key, _Box(key, action_for))
    with st.container(key=key):
        st.file_uploader(label, key=box.widget_key, help=tooltip)


def take_uploads() -> None:
    """Applies the action of each box that holds a file. Call it before any box is drawn.

    Unlike a callback, this is not missed if a run is cut short.
    """
    state = session()
    for box in list(_boxes().values()):
        key = box.widget_key
        upload = st.session_state.get(key)
        if not upload:
            continue
        with st.spinner(plain(f"Reading {upload.name}…")), state.lock:
            if key != box.widget_key:  # the run before this one has just taken it
                continue
            before = state.history
            state.do(box.action_for(File(upload.name, upload.getvalue())))
            if state.history is before and not state.message:
                state.news = f"{quoted([upload.name])} is in use already, so nothing has changed."
            box.files_taken += 1
            drop_streamlits_copy(upload.file_id)


def _boxes() -> dict[str, _Box]:
    return st.session_state.setdefault("upload_boxes", {})
