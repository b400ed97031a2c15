"""Bringing somebody else's plan, to measure it as ours are measured."""

import streamlit as st

from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.uploads import uploader
from kfc_core.errors import KFCError
from kfc_core.notices import without_flags
from kfc_core.preparing.guessing.suggest_areas import could_be_sites
from kfc_core.reading.reader import File
from kfc_core.study.bringing import plan_in_column, plan_in_file
from kfc_core.study.plans import Plan


def render() -> None:
    state = session()
    with st.expander("Bring a plan"):
        st.caption(
            "It is measured by your rules, and joins the table below. *Open* then shows it on "
            "every page, where you can edit and improve it."
        )
        columns = state.study.table(state.settings).columns
        left, right = st.columns(2)
        left.selectbox(
            "A column of your table",
            [name for name, column in columns.items() if could_be_sites(column)],
            index=None,
            key="plan_column",
            on_change=_from_column,
        )
        with right:
            about = "Two columns: each row's id, and its zone."
            uploader("Or a file of ids and zones", "plan_file", _from_file, about)


def _from_column() -> None:
    state, name = session(), st.session_state.plan_column
    st.session_state.plan_column = None
    if name is not None:
        try:
            dataset = state.study.dataset(state.settings)
            _add(name, plan_in_column(dataset.table.column(name), dataset)[0])
        except KFCError as error:
            state.message = without_flags(str(error))


def _from_file(file: File | None) -> None:
    state = session()
    if file is None:
        return
    try:
        dataset = state.study.dataset(state.settings)
        plan, notices = plan_in_file(file, dataset, state.settings.preparing)
        if name := _add(file.name, plan):
            state.work.plan_files[f"plan {name}"] = file
            state.news = without_flags(" ".join(map(str, notices)))
    except KFCError as error:
        other_way = " To choose its columns, add it under More columns, and bring that column."
        said = f"{file.name} was not brought. {error}{other_way * bool(error.notices)}"
        state.message = without_flags(said)


def _add(name: str, plan: Plan) -> str | None:
    state = session()
    state.study.analyse(state.settings, plan)  # so that one that does not fit is refused now
    return state.pin(name, plan)
