"""The sidebar of every page: the job, its data, and the job's own controls."""

from contextlib import suppress

import streamlit as st

from kfc_app.dashboard.controls import advanced, areas_files, priority, teams
from kfc_app.dashboard.controls.base import JobControls
from kfc_app.dashboard.controls.options import other_rules
from kfc_app.dashboard.job_controls import CONTROLS
from kfc_app.dashboard.shell import bounds_note, keeping, visits
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.uploads import take_uploads, uploader
from kfc_app.dashboard.shell.widgets import mirror
from kfc_app.dashboard.work.files import add_table
from kfc_app.dashboard.work.keeper import KEPT_HOURS
from kfc_app.dashboard.work.sources import show_source, switch_job
from kfc_app.dashboard.work.value import UPLOAD
from kfc_app.examples import catalogue
from kfc_app.jobs import JOBS
from kfc_core.errors import KFCError
from kfc_core.preparing.dataset import Dataset
from kfc_core.reading.limits import MB, STANDARD
from kfc_core.reading.options import FORMATS
from kfc_core.reading.reader import Table

MORE = "More settings"


def render() -> None:
    state = session()
    keeping.begin_run()
    bounds_note.forget_rooms()
    messages = st.container()  # always there, so that the page below keeps its place
    with messages:
        take_uploads()
    visits.write_address(state.visit)
    with st.sidebar:
        with st.container(key="cookie"):
            visits.write_cookie(state.visit)
        keeping.undo_and_redo()
        st.markdown("**KFC Fair Clustering Explorer**")
        _job_menu()
        _data_menu()
        if state.settings.preparing.teams:
            teams.render()
        else:
            _job_controls(CONTROLS[state.job])
        with st.container():
            keeping.how_it_is_kept()
    with messages:
        keeping.show_messages()


def _job_menu() -> None:
    state = session()
    purposes = [f"**{job.title}**: {job.purpose}" for job in JOBS.values()]
    mirror(
        st.selectbox,
        "I want to",
        "job",
        state.job,
        lambda key: state.do(switch_job(key)),
        options=list(JOBS),
        format_func=lambda key: JOBS[key].title,
        help="\n\n".join([*purposes, "Each job keeps its own settings and plan."]),
    )


def _data_menu() -> None:
    """The choice among the examples and the upload, and the box for a new table."""
    state = session()
    titles = {key: example.title for key, example in catalogue().items()}
    if upload := state.work.workspaces.get(UPLOAD):
        titles[UPLOAD] = f"Your file: {upload.files['people'].name}"
    mirror(
        st.selectbox,
        "Data",
        "source",
        state.work.source,
        lambda source: state.do(show_source(source)),
        options=list(titles),
        format_func=titles.get,
    )
    help_text = (
        f"{FORMATS}, up to {STANDARD.file_bytes // MB} MB, with a row for each person or area. It "
        f"stays in this server's memory, until {KEPT_HOURS} hours after you leave. A corrected "
        "table keeps your work. A saved project (.kfc) opens here too."
    )
    uploader("Your table", "people_file", add_table, help_text)


def _job_controls(controls: JobControls) -> None:
    state = session()
    table = dataset = None
    with suppress(KFCError):  # the page reports it
        table = state.study.table(state.settings)
        dataset = state.study.dataset(state.settings)
    # Each part has a box of its own: if one shrinks on an error, the next stays open.
    with st.container():
        controls.files()
        areas_files.for_waiting_settings()
    above = st.container()
    with st.container():
        controls.question(dataset)
    below = st.container()
    if table and not state.example:
        with above if controls.columns_come_first else below:
            controls.columns(table)
    with st.container():
        if not controls.rules_are_folded:
            _more_settings(controls, table, dataset)
            return
        fold = st.expander(MORE, type="compact", key="more", on_change="rerun")
        if fold.open:
            with fold:
                _more_settings(controls, table, dataset)


def _more_settings(controls: JobControls, table: Table | None, dataset: Dataset | None) -> None:
    with st.container():
        controls.rules(dataset)
        other_rules(dataset)
        priority.in_sidebar(dataset)
    with st.container():
        if table and session().example:  # its columns are right already, so they come late
            controls.columns(table)
    advanced.render(table)
