"""The offer on Overview to make balanced teams, in place of clusters of similar people."""

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import session
from kfc_app.jobs import GROUPS
from kfc_core.audit.spreading import spread_evenly, what_is_mixed
from kfc_core.notices import Remedy
from kfc_core.study.analysis import Analysis

ALIKE = "These are clusters of similar people, not balanced teams."
TEAMS = (
    "The nearest thing to balanced teams: cut a score into bands, and give clusters of equal size "
    "their share of each band. Their averages come close, but are not made equal."
)
NO_TEAMS = (
    "No feature is left that can be spread. That takes a feature that is a number, clusters large "
    "enough to hold several of its bands, and no limits but on sizes."
)
SPREAD = (
    "Every cluster must now hold its share of each band. Small teams cannot hold exact shares, so "
    "misses of under one person are to be expected. On the Clusters page, “Roster” lists the names."
)


def not_teams(analysis: Analysis) -> None:
    """Whoever uploads people without places may well have come for balanced teams."""
    dataset = analysis.dataset
    are_places = dataset.sites or dataset.groups.are_areas or dataset.unit == "km"
    if session().example or session().job != GROUPS or are_places:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(plain(what_is_mixed(analysis) or ALIKE), width="content")
        with st.popover("I want teams", type="tertiary", key="teams", on_change="rerun"):
            if st.session_state.teams:
                _offer_teams(analysis)


def _offer_teams(analysis: Analysis) -> None:
    remedies = spread_evenly(analysis)
    st.markdown(TEAMS if remedies else NO_TEAMS)
    row = st.container(horizontal=True)
    for position, remedy in enumerate(remedies):
        row.button(plain(remedy.label), f"spread_{position}", on_click=_spread, args=(remedy,))


def _spread(remedy: Remedy) -> None:
    session().update(**remedy.changes)
    session().news = SPREAD
    st.session_state.teams = False  # closes the popover
