"""The slider for the priority to the worst-off group."""

import streamlit as st

from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import setting
from kfc_core.model.goals import goal_named
from kfc_core.model.priority import PRIORITY
from kfc_core.model.rules import MOST_CHANGES
from kfc_core.preparing.dataset import Dataset


def in_sidebar(dataset: Dataset | None) -> None:
    """The slider, where there are groups and a cost to share, and wherever a priority is set."""
    request = session().settings.request
    has_cost = goal_named(request.goal).averages_cost or request[MOST_CHANGES] is not None
    with st.container():
        if request.priority or (has_cost and dataset and dataset.groups.are_protected):
            slider()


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
