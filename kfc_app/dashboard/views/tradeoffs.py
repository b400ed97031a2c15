"""What does each step of fairness cost, and what would other choices give?"""

import streamlit as st

from kfc_app.dashboard.shell.display import heading, open_tab
from kfc_app.dashboard.shell.guesses import show_guesses
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views import cluster_counts, curve, random_starts
from kfc_app.jobs import JOBS

TABS = {
    "Fairness": curve.render,
    "How many clusters?": cluster_counts.render,
    "How stable is it?": random_starts.render,
}


def render() -> None:
    job = JOBS[session().job]
    heading(*job.trade_offs_heading)
    with st.container():
        show_guesses()
    if job.keeps_todays_zones:  # the other tabs are about the choice of centers
        curve.render()
        return
    name, tab = open_tab(list(TABS), "tradeoffs_tab")
    with tab:
        TABS[name]()
