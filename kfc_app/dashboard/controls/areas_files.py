"""The files beside the table (sites, trips and shapes), and the guesses that follow from them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import NO_REACH, Session, session
from kfc_app.dashboard.shell.uploads import uploader
from kfc_app.dashboard.shell.widgets import column_choice, mirror
from kfc_core.errors import KFCError
from kfc_core.notices import shorten
from kfc_core.preparing.guessing.suggest_areas import suggest_seats, suggest_with_files
from kfc_core.reading.reader import File

Enter = Callable[[Session], None]
# What a new file, or none, makes void.
DEPENDENT: dict[str, dict[str, object]] = {
    "sites": {"capacity": None, "keep_sites": (), "close_sites": ()},
    "travel": {"travel_cost": None, "max_distance": None, **NO_REACH},
    "shapes": {},
}
# Each is guessed as a whole, and no more once the visitor has changed a part of it.
GUESSES = (
    ("protected", "bands", "counts", "weight"),
    ("features", "categorical", "metric", "scale"),
    ("current",),
)
TRAVEL = (
    "Minutes or distances by road, in place of straight lines: a line for each pair of a row's id "
    "and a site, or a line for each id and a column for each site. A missing pair is forbidden."
)
SHAPES = "The areas' outlines, in latitude and longitude, with their ids among the properties."


def use_files(state: Session, is_a_plan: bool = False) -> None:
    """Turn on the travel table and shapes that are there, and guess what nobody has chosen."""
    study = state.study
    state.update(use_travel=study.travel is not None, use_shapes=study.shapes is not None)
    guess(state, is_a_plan)


def guess(state: Session, is_a_plan: bool = False) -> None:
    work, study, now = state.work, state.study, state.settings.preparing
    if not (guessed := work.guessed):
        return
    with suppress(KFCError):  # the page reports it
        sites = study.site_table() if now.use_sites else None
        fresh = suggest_with_files(now, study.table(state.settings), sites, is_a_plan)
        changes = {
            name: getattr(fresh, name)
            for names in GUESSES
            if all(getattr(now, name) == getattr(guessed, name) for name in names)
            for name in names
        }
        state.update(**changes)
        work.guessed = replace(guessed, **changes)


def guess_seats(state: Session) -> None:
    with suppress(KFCError):  # the page reports it
        table = state.study.site_table()
        if table and not state.settings.preparing.capacity:
            state.update(capacity=(column := suggest_seats(table)))
            if state.work.guessed:
                state.work.guessed = replace(state.work.guessed, capacity=column)


def file_input(kind: str, label: str, about: str, enter: Enter) -> None:
    state = session()
    key = f"{kind}_file_{state.source}"

    def store(file: File | None) -> None:
        setattr(state.work, kind, file)
        state.update(**DEPENDENT[kind])
        enter(state)
        if state.waiting:
            state.adopt(state.waiting)

    uploader(label, key, store, about)
    # An upload box forgets its file while another job or example is shown.
    if (file := getattr(state.work, kind)) and not st.session_state.get(key):
        name = plain(f"Remove {shorten(file.name, 28)}")
        st.button(name, f"remove_{kind}", icon=":material/close:", on_click=store, args=(None,))


def travel_and_shapes(enter: Enter, is_open: bool = False) -> None:
    state = session()
    if state.example:
        return
    with st.expander("Travel table and shapes", expanded=is_open):
        file_input("travel", "Travel table", TRAVEL, enter)
        shapes(enter)
        _how_they_join(state)


def shapes(enter: Enter) -> None:
    file_input("shapes", "Shapes (GeoJSON)", SHAPES, enter)


def _how_they_join(state: Session) -> None:
    study, chosen = state.study, state.settings.preparing
    with suppress(KFCError):  # the page reports it
        table = study.table(state.settings)
        if study.travel or study.shapes:
            about = "The column of your table that the travel table and the shapes refer to."
            column_choice("Id of each row", "id", list(table.columns), about, "Found by its values")
        travel = study.travel_table() if chosen.use_travel else None
        if travel and (len(travel) != len(table) or chosen.travel_cost):
            numeric = [name for name, c in travel.columns.items() if c.numbers is not None]
            about = "The column of costs, in a travel table with a line for each trip."
            column_choice("Cost of a trip", "travel_cost", numeric, about, "Found by its name")


def travel_switch() -> None:
    """An example's travel table cannot be removed, only turned off."""
    state = session()
    if state.example and state.study.travel:
        about = "Off, trips are straight lines."

        def store(is_on: bool) -> None:  # distances that were typed are in the other unit
            state.update(use_travel=is_on, **DEPENDENT["travel"])

        is_on = state.settings.preparing.use_travel
        mirror(st.toggle, "Trips by road", "use_travel", is_on, store, help=about)
