"""Upload boxes. A box hands its file over and empties itself, so that it never speaks twice."""

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st
from starlette.formparsers import MultiPartParser
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.work.value import Action
from kfc_core.notices import quoted
from kfc_core.reading.limits import STANDARD
from kfc_core.reading.reader import File

# Streamlit's web server would otherwise pass any upload over 1 MB through a temporary file.
MultiPartParser.spool_max_size = 2 * STANDARD.file_bytes


@dataclass
class _Box:
    key: str
    action_for: Callable[[File], Action]
    files_taken: int = 0

    @property
    def widget_key(self) -> str:
        """A new key is the only way to empty a box."""
        return f"{self.key}_{self.files_taken}"


def uploader(label: str, key: str, action_for: Callable[[File], Action], about: str) -> None:
    box = _boxes().setdefault(key, _Box(key, action_for))
    with st.container(key=key):
        st.file_uploader(label, key=box.widget_key, help=about)


def take_uploads() -> None:
    """Call before any box is drawn. Unlike a callback, it is not missed if a run is cut short."""
    state = session()
    for box in list(_boxes().values()):
        key = box.widget_key
        if not (sent := st.session_state.get(key)):
            continue
        with st.spinner(plain(f"Reading {sent.name}…")), state.lock:
            if key != box.widget_key:  # the run before this one has just taken it
                continue
            before = state.history
            state.do(box.action_for(File(sent.name, sent.getvalue())))
            if state.history is before and not state.message:
                state.news = f"{quoted([sent.name])} is in use already, so nothing has changed."
            box.files_taken += 1
            _drop_streamlits_copy(sent.file_id)


def _boxes() -> dict[str, _Box]:
    return st.session_state.setdefault("upload_boxes", {})


def _drop_streamlits_copy(file_id: str) -> None:
    """It would keep every file for as long as the tab is open."""
    context = get_script_run_ctx()
    if context and isinstance(files := context.uploaded_file_mgr, MemoryUploadedFileManager):
        files.remove_file(context.session_id, file_id)
