"""The slider for the priority to the worst-off group."""

from contextlib import suppress

import streamlit as st

from kfc_app.dashboard.shell.running import working
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import setting
from kfc_core.errors import KFCError
from kfc_core.model.priority import PRIORITY, why_priority_is_idle
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.request import Request
from kfc_core.study.stating import problem_of


def in_sidebar(dataset: Dataset | None) -> None:
    """The slider, where a priority could change the result, and wherever one is set."""
    request = session().settings.request
    with st.container():
        if request.priority or (dataset and _could_matter(dataset, request)):
            slider()


def _could_matter(dataset: Dataset, request: Request) -> bool:
    with suppress(KFCError), working():  # the page reports it
        return not why_priority_is_idle(problem_of(dataset, request.without_bounds()))
    return False


def slider(place: str = "") -> None:
    setting(
        st.slider,
        PRIORITY.words.label,
        PRIORITY.name,
        place,
        min_value=0.0,
        max_value=1.0,
        step=0.05,
        format="percent",
        help=PRIORITY.words.help,
    )
