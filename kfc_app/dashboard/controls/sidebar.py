"""The sidebar of every page: the job, its data, fairness, and the job's own controls."""

from contextlib import suppress

import streamlit as st

from kfc_app.dashboard.controls import advanced, areas_files, jobs
from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.projects import offer_replaced_work, unsaved_mark
from kfc_app.dashboard.shell.state import UPLOAD, Session, session
from kfc_app.dashboard.shell.uploads import uploader
from kfc_app.dashboard.shell.widgets import mirror
from kfc_app.dashboard.shell.workspace import FIRST_JOB
from kfc_app.examples import catalogue
from kfc_core.errors import KFCError
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.guessing.suggest_areas import zones_on_the_map
from kfc_core.reading.limits import MB, STANDARD
from kfc_core.reading.options import FORMATS
from kfc_core.reading.reader import File, Table
from kfc_core.saving.project import is_project, load_project

MORE = "More settings"


def render() -> None:
    state = session()
    if state.work.is_unsettled and not state.example:
        _settle(state)
    with st.sidebar:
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
            with first if state.work.job == "plan" else middle:  # only a plan's are folded
                job.columns(table)
        if state.work.job != FIRST_JOB:
            _more(job, table, dataset)
        elif (fold := st.expander(MORE, type="compact", key="more", on_change="rerun")).open:
            with fold:  # the first screen asks for δ and k alone
                _more(job, table, dataset)
        with st.container(key="unsaved"):
            unsaved_mark()
    state.write_address()
    with st.container():  # always there, so that the page below keeps its place
        if state.message:
            st.error(plain(state.message), icon=":material/error:")
        if state.news:
            st.info(plain(state.news), icon=":material/info:")
        state.message = state.news = ""
        offer_replaced_work()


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
    if state.upload:
        titles[UPLOAD] = f"Your file: {state.upload.name}"

    def store(source: str) -> None:
        state.source = source

    mirror(
        st.selectbox,
        "Data",
        "source",
        state.source,
        store,
        options=list(titles),
        format_func=titles.get,
    )
    about = (
        f"{FORMATS}, up to {STANDARD.file_bytes // MB} MB, with a row for each person or area. It "
        "stays in this server's memory. A saved project (.kfc) opens here too."
    )
    uploader("Your table", "people_file", _store_people, about)


def _store_people(file: File | None) -> None:
    """The visitor's job carries over to their own file, unless loaded settings decide it."""
    state = session()
    job, waiting = state.work.job, state.waiting
    state.keep_unsaved_work()
    if file and is_project(file):
        try:
            project = load_project(file)
        except KFCError as error:
            state.message = str(error)
            return
        state.open_project(project)
        return
    state.set_upload(file)
    if state.waiting is waiting:  # also with no file, as replacing one first removes it
        jobs.switch(_job_for_upload(state, job) if file else job)


def _settle(state: Session) -> None:
    job = state.work.job
    if state.settle_columns():
        jobs.switch(_job_for_upload(state, job))


def _job_for_upload(state: Session, job: str) -> str:
    """Whoever brings a map with zones on it has hardly come to group people afresh."""
    with suppress(KFCError):  # the page reports it
        table = state.study.table(state.settings)
        is_new = job == FIRST_JOB and state.work.guessed and state.work.led_to_plan != table.digest
        if is_new and (zones := zones_on_the_map(table)):
            state.work.led_to_plan = table.digest
            state.news = (
                f"This map has a plan in force, in “{zones.name}”, so the job is now “Improve "
                "today's plan”. The sidebar has the other jobs."
            )
            return "plan"
    return job
