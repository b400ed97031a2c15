"""The job of improving today's plan: its files, its limits and its columns."""

from contextlib import suppress

import streamlit as st

from kfc_app.dashboard.controls import areas, areas_files, columns, rules, sites
from kfc_app.dashboard.shell.state import Session, session
from kfc_app.dashboard.shell.widgets import setting, several
from kfc_core.errors import KFCError
from kfc_core.model.goal import CHANGES, GOALS, RADIUS
from kfc_core.preparing.dataset import Dataset
from kfc_core.reading.reader import Table

EXAMPLE = "district"
LEAVE = {"goal": RADIUS.name, "max_detour": None, "capacity": None, "keep_sites": ()}
SITES = (
    "A table with a row for each site: its name as in today's plan, its latitude and longitude, "
    "and its seats. Without it, trips are measured to the middle of each zone."
)


def is_being_improved(state: Session) -> bool:
    return GOALS[state.settings.rules.goal].counts_changes


def enter(state: Session) -> None:
    if state.example and not state.settings.preparing.current:
        state.source = EXAMPLE
    is_new = not is_being_improved(state)
    state.update(goal=CHANGES.name, use_sites=state.study.sites is not None)
    areas_files.use_files(state, is_a_plan=True)
    if is_new:
        areas_files.guess_seats(state)


def _with_new_sites(state: Session) -> None:
    enter(state)
    areas_files.guess_seats(state)


def files() -> None:
    if session().example:
        st.caption("Upload your areas first, then any sites, travel table or shapes.")
        return
    areas_files.file_input("sites", "Sites, with their seats", SITES, _with_new_sites)
    first = session().work.guessed
    areas_files.travel_and_shapes(enter, is_open=bool(first and not first.features))


def render(dataset: Dataset | None) -> None:
    state = session()
    with st.container(), suppress(KFCError):  # the page reports it
        if table := state.study.site_table():
            sites.seats(table)
    setting(
        st.number_input,
        "Longest detour (× today's trip)",
        "max_detour",
        value=None,
        min_value=1.0,
        step=0.1,
        format="%g",
        placeholder="any, or such as 1.5",
        help="At 1.5, nobody's trip grows by more than half.",
    )
    with st.container():
        names = dataset.sites.names if dataset and dataset.sites and dataset.today else []
        if dataset and (new := [name for name in names if name not in dataset.zone_names]):
            about = "Nobody goes to these today. They may take people if you choose them."
            several("New sites to open", "keep_sites", new, about, placeholder="None")
        areas_files.travel_switch()
    rules.limits(dataset)


def render_columns(table: Table) -> None:
    first = session().work.guessed
    is_whole = not first or (first.current and first.features and (first.counts or first.protected))
    with st.expander("Columns: site today, counts…", expanded=not is_whole):
        areas.today(table, "Choose a column")
        areas.head_counts(table)
        columns.protected(table)
        columns.features(table, "Coordinates")
