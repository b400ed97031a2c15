"""The offer on Overview to make balanced teams, in place of clusters of similar people."""

from contextlib import suppress

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import session
from kfc_app.jobs import GROUPS
from kfc_core.audit.spreading import could_be_teams, spread_evenly, what_is_mixed
from kfc_core.errors import KFCError
from kfc_core.notices import Remedy
from kfc_core.preparing.guessing.likely_scores import likely_scores
from kfc_core.preparing.teams.class_list import lists_only_people
from kfc_core.reading.reader import Table
from kfc_core.study.analysis import Analysis

MOST_OFFERED = 5  # scores
ALIKE = "These are clusters of similar people, not balanced teams."
TEAMS = (
    "Teams of equal size, each with its share of every protected group and of high and low scores. "
    "You can then choose any other columns in the sidebar."
)


def not_teams(analysis: Analysis) -> None:
    """Whoever uploads people without places may well have come for balanced teams."""
    if _is_own_list() and could_be_teams(analysis):
        _offer(what_is_mixed(analysis) or ALIKE, analysis.dataset.table)


def offer_without_clusters() -> None:
    """The same offer where no clusters can be made, as from a list of names alone."""
    state = session()
    preparing = state.settings.preparing
    has_numbers = bool(set(preparing.features) - set(preparing.categorical))
    if _is_own_list() and not has_numbers:
        with suppress(KFCError):  # the page reports it
            _offer("Is this a class list?", state.study.table(state.settings))


def _is_own_list() -> bool:
    state = session()
    return not state.example and state.job == GROUPS and lists_only_people(state.settings.preparing)


def _offer(caption: str, table: Table) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(plain(caption), width="content")
        with st.popover("I want teams", type="tertiary", key="teams", on_change="rerun"):
            if st.session_state.teams:
                _offer_scores(table)


def _offer_scores(table: Table) -> None:
    st.markdown(TEAMS)
    choices = [[score] for score in likely_scores(table)[:MOST_OFFERED]]
    row = st.container(horizontal=True)
    for position, remedy in enumerate(map(spread_evenly, [*choices, []])):
        row.button(plain(remedy.label), f"spread_{position}", on_click=_spread, args=(remedy,))


def _spread(remedy: Remedy) -> None:
    session().update(**remedy.changes)
    st.session_state.teams = False  # closes the popover
