"""File inputs, and loading a settings file."""

from collections.abc import Callable

import streamlit as st
from starlette.formparsers import MultiPartParser
from streamlit.runtime.uploaded_file_manager import UploadedFile

from kfc_app.dashboard.shell.state import session
from kfc_core.errors import KFCError
from kfc_core.reading.limits import STANDARD
from kfc_core.reading.reader import File
from kfc_core.saving.settings_file import load_saved

# Streamlit's web server would otherwise pass any upload over 1 MB through a temporary file.
MultiPartParser.spool_max_size = 2 * STANDARD.file_bytes


def uploader(label: str, key: str, store: Callable[[File | None], None], about: str) -> None:
    def changed() -> None:
        # Replacing a file removes it and then adds one, in two runs whose threads can overlap.
        with session().upload_lock:
            sent = st.session_state[key]
            store(File(sent.name, sent.getvalue()) if sent else None)

    if sent := st.file_uploader(label, key=key, on_change=changed, help=about):
        st.session_state.setdefault("files_seen", set()).add(sent.file_id)


def file_has_just_arrived() -> bool:
    """For callbacks: whether an upload started this run."""
    seen = st.session_state.get("files_seen", ())
    files = (value for value in st.session_state.values() if isinstance(value, UploadedFile))
    return any(file.file_id not in seen for file in files)


def load_settings(file: File | None) -> None:
    state = session()
    state.waiting = None
    if file is None:
        return
    try:
        state.adopt(load_saved(file.data))
    except KFCError as error:
        state.message = f"{file.name} was not loaded. {error}"
