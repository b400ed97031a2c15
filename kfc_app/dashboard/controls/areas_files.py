"""The files beside the table."""

from contextlib import suppress
from functools import partial

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import Session, session
from kfc_app.dashboard.shell.uploads import uploader
from kfc_app.dashboard.shell.widgets import column_choice, setting
from kfc_app.dashboard.work.files import drop_waiting_settings, set_file
from kfc_app.dashboard.work.value import JOINED
from kfc_core.errors import KFCError
from kfc_core.notices import shorten
from kfc_core.preparing.choices import Preparation

TRAVEL = (
    "Minutes or distances by road, in place of straight lines: a line for each pair of a row's id "
    "and a site, or a line for each id and a column for each site. A missing pair is forbidden."
)
SHAPES = "The areas' outlines with their ids: a zipped shapefile, a GeoPackage, GeoJSON or WKT."
NEIGHBOURS = (
    "Two columns of ids, with a line for each pair of areas that touch. With shapes, list only "
    "what they lack, such as a bridge or a ferry."
)
LABELS = {"sites": "Sites", "travel": "Travel table", "shapes": "Shapes", "neighbors": "Neighbours"}
MORE_COLUMNS = "A second table with the same ids: counts, or a plan as two columns of id and zone."


def file_input(kind: str, label: str, about: str, place: str = "file") -> None:
    """A box that is always empty, and under it the file in use."""
    state = session()
    uploader(label, f"{kind}_{place}", partial(set_file, kind), about)
    with st.container():
        if file := state.space.files.get(kind):
            st.button(
                plain(f"Remove {shorten(file.name, 30)}"),
                f"remove_{kind}",
                "This file is in use. To correct it, upload the new one above: your work stays.",
                state.do,
                (set_file(kind, None),),
                type="tertiary",
                icon=":material/close:",
            )


def for_waiting_settings() -> None:
    """The job on screen may have no box for a file that loaded settings need."""
    state = session()
    if not (waiting := state.work.waiting):
        return
    with st.container(border=True):
        lacking = [] if state.example else _lacking_files(waiting.settings.preparing, state)
        st.caption(f"The loaded settings still need{':' if lacking else ' their table.'}")
        for kind in lacking:
            file_input(kind, LABELS.get(kind, "More columns"), "", "awaited")
        st.button("Drop those settings", on_click=state.do, args=(drop_waiting_settings(),))


def _lacking_files(wanted: Preparation, state: Session) -> list[str]:
    files = state.space.files
    lacking = [kind for kind in LABELS if getattr(wanted, f"use_{kind}") and kind not in files]
    with suppress(KFCError):  # the page reports it
        if wanted.columns - state.study.table(state.settings).columns.keys():
            lacking += [kind for kind in JOINED if kind not in files][:1]
    return lacking


def travel_and_shapes(is_open: bool = False) -> None:
    state = session()
    if state.example:
        return
    with st.expander("More files: trips, shapes…", expanded=is_open):
        file_input("travel", "Travel table", TRAVEL)
        with st.container():
            _cost_of_a_trip(state)
        about_areas()


def about_areas() -> None:
    state = session()
    file_input("shapes", "Shapes", SHAPES)
    file_input("neighbors", "Neighbours", NEIGHBOURS)
    held = len(state.study.joined)
    for place, kind in enumerate(JOINED[: held + 1]):
        file_input(kind, "Yet more columns" if place else "More columns", MORE_COLUMNS)
    with suppress(KFCError):  # the page reports it
        columns = list(state.study.own_table(state.settings).columns)
        if state.study.travel or state.study.shapes or state.study.neighbors or held:
            about = "The column of your table that the other files refer to."
            column_choice("Id of each row", "id", columns, about, "Found by its values")


def _cost_of_a_trip(state: Session) -> None:
    study, chosen = state.study, state.settings.preparing
    with suppress(KFCError):  # the page reports it
        table = study.table(state.settings)
        travel = study.travel_table() if chosen.use_travel else None
        if travel and (len(travel) != len(table) or chosen.travel_cost):
            numeric = [name for name, c in travel.columns.items() if c.numbers is not None]
            about = "The column of costs, in a travel table with a line for each trip."
            column_choice("Cost of a trip", "travel_cost", numeric, about, "Found by its name")


def travel_switch() -> None:
    """An example's travel table cannot be removed, only turned off."""
    state = session()
    if state.example and state.study.travel:
        setting(st.toggle, "Trips by road", "use_travel", help="Off, trips are straight lines.")
