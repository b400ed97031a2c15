"""Bringing somebody else's plan, to measure it as ours are measured."""

import streamlit as st

from kfc_app.dashboard.controls.areas import site_columns
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.uploads import uploader
from kfc_app.dashboard.work.pinning import bring_column, bring_file


def render() -> None:
    state = session()
    with st.expander("Bring a plan"):
        st.caption(
            "It is measured by your rules and locks, and joins the table below. *Open* then shows "
            "it on every page, where you can edit and improve it."
        )
        table = state.study.table(state.settings)
        left, right = st.columns(2)
        left.selectbox(
            "A column of your table",
            site_columns(table),
            index=None,
            key="plan_column",
            on_change=_from_column,
        )
        with right:
            help_text = "Two columns: each row's id, and its zone."
            uploader("Or a file of ids and zones", "plan_file", bring_file, help_text)


def _from_column() -> None:
    name = st.session_state.plan_column
    st.session_state.plan_column = None  # so that the same column can be brought again
    if name is not None:
        session().do(bring_column(name))
