"""What does each step of fairness cost, and what would other choices give?"""

import streamlit as st

from kfc_app.dashboard.shell.display import heading, open_tab
from kfc_app.dashboard.shell.guesses import show_guesses
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views import cluster_counts, curve, priority_curve, random_starts
from kfc_app.jobs import JOBS

CURVE_TABS = {"Fairness": curve.render, "Who pays?": priority_curve.render}
CENTER_TABS = {
    "How many clusters?": cluster_counts.render,
    "How stable is it?": random_starts.render,
}


def render() -> None:
    job = JOBS[session().job]
    heading(*job.trade_offs_heading)
    with st.container():
        show_guesses()
    tabs = CURVE_TABS if job.keeps_todays_zones else CURVE_TABS | CENTER_TABS
    name, tab = open_tab(list(tabs), "tradeoffs_tab")
    with tab:
        tabs[name]()
