"""The pages, and the cure for Streamlit's automatic handling of a folder named pages/."""

from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import streamlit as st

from kfc_app.dashboard.shell.errors import reporting_errors
from kfc_app.paths import SITE

# Each page's title, by the name of its script in pages/.
PAGES = {
    "overview": "Overview",
    "data": "Data",
    "clusters": "Clusters",
    "venn": "Venn and joiners",
    "tradeoffs": "Trade-offs",
    "compare": "Compare",
    "learn": "Learn",
}
STYLE = Path(__file__).with_name("site.css")
SCRIPTS = [
    Path(__file__).with_name(name)
    for name in ("close_menu.html", "history.html", "keep_zoom.html", "swipes.html")
]
# Whether this run started in app.py.
_through_app: ContextVar[bool] = ContextVar("through_app", default=False)


def _navigation() -> Any:
    pages = [st.Page(SITE / "pages" / f"{name}.py", title=title) for name, title in PAGES.items()]
    return st.navigation(pages, position="top")


def open_site() -> Any:
    """Set the site up, and return the page to run. Call this before any widget."""
    st.set_page_config(
        "KFC Fair Clustering Explorer", page_icon="⚖️", layout="wide", initial_sidebar_state=310
    )
    page = _navigation()
    # Widgets of a session's first run can belong to the automatic pages, and lose an upload.
    if not st.session_state.get("started"):
        st.session_state.started = True
        st.rerun()
    st.html(STYLE)
    with st.sidebar.container(key="unseen"):
        for script in SCRIPTS:
            st.html(script, unsafe_allow_javascript=True)
        st.button("Draw the page again", "reconnected")  # `keep_work.html` presses it
    return page


def run_page(page: Any) -> None:
    token = _through_app.set(True)
    try:
        page.run()
    finally:
        _through_app.reset(token)


def show(view: Callable[[], None]) -> None:
    """Show a view, with any error as a message. This is the body of every page's script."""
    if not _through_app.get():  # a deep link on a cold start skips app.py, so go back to it
        _navigation()
        st.rerun()
    with reporting_errors():
        view()
