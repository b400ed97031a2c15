"""The job of choosing sites: their file, their seats, and those to keep or close."""

from contextlib import suppress

import streamlit as st

from kfc_app.dashboard.controls import areas_files, reach, rules
from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import NO_REACH, Session, session
from kfc_app.dashboard.shell.widgets import column_choice, sites_choice
from kfc_app.examples import catalogue
from kfc_core.errors import KFCError
from kfc_core.model.goals import COVERAGE, RADIUS
from kfc_core.notices import counted, shorten
from kfc_core.preparing.dataset import Dataset
from kfc_core.reading.reader import Table

EXAMPLE = "clinics"
LEAVE = NO_REACH | {
    "goal": RADIUS.name,
    "also_bounds": False,
    "capacity": None,
    "keep_sites": (),
    "close_sites": (),
    "lock": None,
}


def are_being_chosen(state: Session) -> bool:
    """An example may group people around sites of its own, with nothing to choose about them."""
    preparing, chosen, work = state.settings.preparing, state.settings.rules, state.work
    if chosen.goal == COVERAGE.name or chosen.within is not None:
        return True
    named = chosen.keep_sites or chosen.close_sites
    asked = work.job == "sites" or work.sites or preparing.capacity or named
    by_sites = preparing.use_sites and bool(asked or not _come_with_the_example(state))
    return by_sites or preparing.use_travel


def open_example(state: Session) -> None:
    if state.example and not state.work.sites:
        state.source = EXAMPLE


def close_example(state: Session) -> None:
    """Its groups mix with no help, so it shows nothing of grouping people."""
    if state.source == EXAMPLE:
        state.source = next(iter(catalogue()))


def enter(state: Session) -> None:
    """On coming to the job, and with a new table of people."""
    if state.work.job != "sites" or not are_being_chosen(state):
        state.update(goal=COVERAGE.name)
    _with_new_sites(state)


def _with_new_sites(state: Session) -> None:
    _use_files(state)
    if state.work.sites:  # an example's seats are left for the visitor to try
        areas_files.guess_seats(state)


def _use_files(state: Session) -> None:
    state.update(use_sites=bool(state.study.sites or not state.study.travel))
    areas_files.use_files(state)
    count = len(_table(state) or ())
    with suppress(KFCError):
        if state.study.travel and (found := state.study.dataset(state.settings).sites):
            count = len(found.names)
    if 0 < count < state.settings.rules.k:
        state.update(k=(count + 1) // 2)


def as_at_first(state: Session) -> None:
    state.update(
        use_sites=_come_with_the_example(state) and not state.work.sites,
        use_travel=False,
        travel_cost=None,
        use_shapes=state.study.shapes is not None,
        use_neighbors=state.study.neighbors is not None,
    )
    areas_files.guess(state)


def shapes_of_areas() -> None:
    state = session()
    chosen = state.settings.preparing
    study, is_a_map = state.study, False
    with suppress(KFCError):  # the page reports it
        is_a_map = study.own_table(state.settings).geometries is not None
    are_areas = chosen.counts or chosen.weight or is_a_map
    if not state.example and (are_areas or study.shapes or study.neighbors or study.joined):
        with st.expander("More files: shapes, counts…"):
            areas_files.about_areas(as_at_first)


def _come_with_the_example(state: Session) -> bool:
    """Those of a plan in force are not for grouping around."""
    preset = state.example.preset.preparing if state.example else None
    return bool(preset and preset.use_sites and not preset.current)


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
    areas_files.file_input("sites", "Candidate sites", about, _with_new_sites)
    if table := _table(state):
        st.caption(plain(f"{counted(len(table), 'site')} from {shorten(table.name, 40)}."))
    with st.container():
        if table and state.work.sites:  # beside their file, not below all the columns of an upload
            seats(table)
    areas_files.travel_and_shapes(_use_files)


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
        if table and not state.work.sites:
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
