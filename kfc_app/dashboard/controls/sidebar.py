"""The sidebar of every page: the job, its data, fairness, and the job's own controls."""

from contextlib import suppress

import streamlit as st

from kfc_app.dashboard.controls import advanced, areas_files, jobs
from kfc_app.dashboard.shell import keeping, visits
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.uploads import take_uploads, uploader
from kfc_app.dashboard.shell.widgets import mirror
from kfc_app.dashboard.work.files import add_table
from kfc_app.dashboard.work.jobs import GROUPS, PLAN
from kfc_app.dashboard.work.keeper import KEPT_HOURS
from kfc_app.dashboard.work.sources import show_source
from kfc_app.dashboard.work.value import UPLOAD
from kfc_app.examples import catalogue
from kfc_core.errors import KFCError
from kfc_core.preparing.dataset import Dataset
from kfc_core.reading.limits import MB, STANDARD
from kfc_core.reading.options import FORMATS
from kfc_core.reading.reader import Table

MORE = "More settings"


def render() -> None:
    state = session()
    keeping.begin_run()
    messages = st.container()  # always there, so that the page below keeps its place
    with messages:
        take_uploads()
    visits.write_address(state.visit)
    with st.sidebar:
        with st.container(key="cookie"):
            visits.write_cookie(state.visit)
        keeping.undo_and_redo()
        st.markdown("**KFC Fair Clustering Explorer**")
        job = jobs.render()
        _source()
        table = dataset = None
        with suppress(KFCError):  # the page reports it
            table = state.study.table(state.settings)
            dataset = state.study.dataset(state.settings)
        # Each part has a box of its own: if one shrinks on an error, the next stays open.
        with st.container():
            job.files()
            areas_files.for_waiting_settings()
        first, question, middle = (st.container() for _ in range(3))
        with question:
            job.question(dataset)
        if table and not state.example:
            with first if state.job == PLAN else middle:  # only a plan's are folded
                job.columns(table)
        with st.container():
            if state.job != GROUPS:
                _more(job, table, dataset)
            elif (fold := st.expander(MORE, type="compact", key="more", on_change="rerun")).open:
                with fold:  # the first screen asks for δ and k alone
                    _more(job, table, dataset)
        with st.container():
            keeping.how_it_is_kept()
    with messages:
        keeping.show_messages()


def _more(job: jobs.Job, table: Table | None, dataset: Dataset | None) -> None:
    with st.container():
        job.rules(dataset)
    with st.container():
        if table and session().example:  # its columns are right already
            job.columns(table)
    advanced.render(table)


def _source() -> None:
    state = session()
    titles = {key: example.title for key, example in catalogue().items()}
    if own := state.work.workspaces.get(UPLOAD):
        titles[UPLOAD] = f"Your file: {own.files['people'].name}"
    mirror(
        st.selectbox,
        "Data",
        "source",
        state.work.source,
        lambda source: state.do(show_source(source)),
        options=list(titles),
        format_func=titles.get,
    )
    about = (
        f"{FORMATS}, up to {STANDARD.file_bytes // MB} MB, with a row for each person or area. It "
        f"stays in this server's memory, until {KEPT_HOURS} hours after you leave. A corrected "
        "table keeps your work. A saved project (.kfc) opens here too."
    )
    uploader("Your table", "people_file", add_table, about)
