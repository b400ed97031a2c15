"""Which browser tabs are connected. A tab is known by the id of its Streamlit session.

Streamlit has no documented way to ask this, so each name that is used here may be gone after an
upgrade. The dashboard then goes on: every tab counts as closed between its runs, so its cache is
dropped sooner, and Streamlit is left to close old sessions by itself.
"""

import secrets
from importlib import import_module
from typing import Any

import streamlit as st


def this_tab() -> str:
    """The id of the tab whose page is running."""
    get_context = _undocumented("streamlit.runtime.scriptrunner", "get_script_run_ctx")
    session_id = getattr(get_context(), "session_id", None) if get_context else None
    return session_id or st.session_state.setdefault("tab_id", secrets.token_hex(16))


def is_open(tab: str) -> bool:
    is_active_session = getattr(_server(), "is_active_session", None)
    return is_active_session is not None and bool(is_active_session(tab))


def close(tab: str) -> bool:
    """Have Streamlit drop the session of a tab that is gone. Returns whether that was possible."""
    # Despite its name, this is the one way to close a session that is safe from any thread.
    close_session = getattr(_server(), "clear_user_info_for_session", None)
    if close_session is None:
        return False
    close_session(tab)
    return True


def _server() -> Any:
    """Streamlit's running server, or None if there is none, as in tests."""
    exists = _undocumented("streamlit.runtime", "exists")
    get_instance = _undocumented("streamlit.runtime", "get_instance")
    return get_instance() if exists and get_instance and exists() else None


def _undocumented(module: str, name: str) -> Any:
    """A name from inside Streamlit, or None if this version lacks it."""
    try:
        return getattr(import_module(module), name, None)
    except ImportError:
        return None
