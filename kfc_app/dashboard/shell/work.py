"""Running the core from a page: progress, cancelling, and errors as messages."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from kfc_app.dashboard.shell.display import plain, remedy_button, show_notices
from kfc_app.dashboard.shell.state import session
from kfc_core import progress
from kfc_core.audit.cautions import MISUSE
from kfc_core.errors import ImpossibleBoundsError, KFCError
from kfc_core.notices import Remedy
from kfc_core.study.analysis import Analysis

QUIET_SECONDS = 0.3


@contextmanager
def working() -> Iterator[None]:
    """Show progress once work takes a while. Each update lets Streamlit stop a stale run."""
    bar, due = st.empty(), time.monotonic() + QUIET_SECONDS
    text, done = "Working", 0.05

    def watcher(stage: str | None, fraction: float | None) -> None:
        nonlocal due, text, done
        text, done = stage or text, done if fraction is None else fraction
        if time.monotonic() >= due:
            due, done = time.monotonic() + QUIET_SECONDS, done + (1 - done) / 100
            bar.progress(done, f"{text}… Change any setting to cancel.")

    try:
        with progress.watching(watcher):
            yield
    except Exception:
        bar.empty()
        raise
    bar.empty()


def current_analysis() -> Analysis:
    with working():
        return session().study.analyse(session().settings)


@contextmanager
def reporting_errors() -> Iterator[None]:
    try:
        yield
    except KFCError as error:
        st.error(plain(str(error)), icon=":material/error:")
        remedy = getattr(error, "remedy", None)
        if isinstance(error, ImpossibleBoundsError):
            st.caption(f"Such bounds would force the group away from its share. {MISUSE}")
            changes = {"use_delta": True, "group_bounds": ()}
            remedy = Remedy("Tie bounds to population shares", changes, "")
        if remedy:
            remedy_button(remedy, "error")
        show_notices(error.notices, "before_error")
    except MemoryError:
        st.error("The computer ran out of memory. Use fewer rows or a smaller k.")
