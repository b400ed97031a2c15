"""The job of choosing sites: their file, their seats, and those to keep or close."""

from contextlib import suppress

import streamlit as st

from kfc_app.dashboard.controls import areas_files, reach, rules
from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import Session, session
from kfc_app.dashboard.shell.widgets import column_choice, sites_choice
from kfc_core.errors import KFCError
from kfc_core.model.goals import COVERAGE
from kfc_core.notices import counted, shorten
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.inputs import Topic
from kfc_core.reading.reader import Table


def shapes_of_areas() -> None:
    state = session()
    chosen = state.settings.preparing
    study, is_a_map = state.study, False
    with suppress(KFCError):  # the page reports it
        is_a_map = study.own_table(state.settings).geometries is not None
    are_areas = chosen.counts or chosen.weight or is_a_map
    has_files = areas_files.has_files_about(study, Topic.AREAS) or study.joined
    if not state.example and (are_areas or has_files):
        with st.expander("More files: shapes, counts…"):
            areas_files.about_areas()


def _table(state: Session) -> Table | None:
    with suppress(KFCError):  # the page reports it
        return state.study.site_table(state.settings)
    return None


def files() -> None:
    state = session()
    about = (
        "A table with a row for each place where a center may stand: its name, the same "
        "coordinates or features as the people, and its seats if they are limited."
    )
    areas_files.file_input("sites", "Candidate sites", about)
    if table := _table(state):
        st.caption(plain(f"{counted(len(table), 'site')} from {shorten(table.name, 40)}."))
    with st.container():
        if table and "sites" in state.space.files:  # not below all the columns of an upload
            seats(table)
    areas_files.travel_and_shapes()


def render(dataset: Dataset | None) -> None:
    state = session()
    table = _table(state)
    count = len(dataset.sites.names) if dataset and dataset.sites else len(table or ())
    rules.clusters("Sites to open (k)", min(count or 999, rules.USUAL_CLUSTERS))
    with st.container():
        if not 0 < count <= rules.USUAL_CLUSTERS:  # the slider stops short of the sites
            rules.typed_clusters()
    rules.goal(COVERAGE)
    with st.container():
        reach.optional(dataset)
    with st.container():
        if table and "sites" not in state.space.files:
            seats(table)
        _kept_and_closed(dataset)
        areas_files.travel_switch()
    rules.limits(dataset)


def _kept_and_closed(dataset: Dataset | None) -> None:
    if dataset and dataset.sites:
        sites, every = dataset.sites, list(range(len(dataset.sites.names)))
        about = "These stay open, and count toward k. The rest are chosen around them."
        sites_choice("Sites to keep", "keep_sites", sites, every, about)
        sites_choice("Sites to close", "close_sites", sites, every, "These are not used.")


def seats(table: Table) -> None:
    chosen = session().settings.preparing
    numeric = [
        name
        for name, column in table.columns.items()
        if column.numbers is not None and name not in chosen.features
    ]
    about = "The column of the sites' file that says how many people each site can take."
    column_choice("Seats at each site", "capacity", numeric, about, "Not limited")
