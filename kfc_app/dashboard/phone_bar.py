"""The job's fairness slider at the foot of a phone's screen, where the sidebar is closed.

The server does not know the screen's width, so `site.css` hides the bar on wider ones.
"""

from contextlib import suppress

import streamlit as st

from kfc_app.dashboard.job_controls import CONTROLS
from kfc_app.dashboard.shell.navigation import PAGES
from kfc_app.dashboard.shell.state import session
from kfc_core.errors import KFCError

PLACE = "phone"  # keeps the keys of its widgets apart from the sidebar's
ON_PAGES = (PAGES["overview"], PAGES["venn"])


def render(page_title: str) -> None:
    state = session()
    if page_title not in ON_PAGES or state.settings.preparing.teams:
        return
    with suppress(KFCError):  # the page reports it
        dataset = state.study.dataset(state.settings)
        if dataset.groups.are_protected:
            with st.bottom, st.container(key="phone_bar", gap=None):
                CONTROLS[state.job].fairness_slider(dataset, PLACE)
