"""The number of clusters, k: a slider, and a box for a number beyond it."""

import streamlit as st

from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import setting
from kfc_core.model.constants import MAX_CLUSTERS

SLIDER_END = 30


def slider(label: str, site_count: int = 0) -> None:
    """The slider ends at the number of sites if that is known, but stretches to hold any k."""
    end = min(site_count or SLIDER_END, SLIDER_END)
    end = max(end, 2) if session().settings.request.k <= end else MAX_CLUSTERS
    help_text = "Unsure? Trade-offs has a chart of the cost of each k."
    setting(st.slider, label, "k", min_value=1, step=1, max_value=end, help=help_text)


def typed() -> None:
    state = session()

    def store() -> None:
        text = st.session_state.k_typed.strip()
        # The box empties itself: if it echoed k, it would pull a fast-moving slider back.
        st.session_state.k_typed = ""
        if text:
            state.update(k=int(text) if text.isdecimal() else text)

    label = f"Type k, up to {MAX_CLUSTERS}"
    st.text_input(label, key="k_typed", on_change=store, placeholder="type k")
