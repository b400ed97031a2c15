"""The files beside the table, and the guesses that follow from them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import NO_REACH, Session, session
from kfc_app.dashboard.shell.uploads import uploader
from kfc_app.dashboard.shell.widgets import column_choice, mirror
from kfc_app.dashboard.shell.workspace import JOINED
from kfc_core.errors import KFCError
from kfc_core.notices import shorten
from kfc_core.preparing.guessing.suggest_areas import suggest_seats, suggest_with_files
from kfc_core.reading.reader import File

Enter = Callable[[Session], None]
# What a new file, or none, makes void.
DEPENDENT: dict[str, dict[str, object]] = {
    "sites": {"capacity": None, "locks": (), "keep_sites": (), "close_sites": ()},
    "travel": {"travel_cost": None, "max_distance": None, **NO_REACH},
}
MATCHES = {"sites": ("sites", "current"), "travel": ("travel", "sites", "current")}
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
SHAPES = "The areas' outlines with their ids: a zipped shapefile, a GeoPackage, GeoJSON or WKT."
NEIGHBOURS = (
    "Two columns of ids, with a line for each pair of areas that touch. With shapes, list only "
    "what they lack, such as a bridge or a ferry."
)
LABELS = {"sites": "Sites", "travel": "Travel table", "shapes": "Shapes", "neighbors": "Neighbours"}
MORE_COLUMNS = "A second table with the same ids: counts, or a plan as two columns of id and zone."


def use_files(state: Session, is_a_plan: bool = False) -> None:
    """Turn on the travel table and shapes that are there, and guess what nobody has chosen."""
    study = state.study
    state.update(use_travel=study.travel is not None, use_shapes=study.shapes is not None)
    state.update(use_neighbors=study.neighbors is not None)
    guess(state, is_a_plan)


def guess(state: Session, is_a_plan: bool = False) -> None:
    work, study, now = state.work, state.study, state.settings.preparing
    if not (guessed := work.guessed):
        return
    with suppress(KFCError):  # the page reports it, and the sidebar tries again
        sites = study.site_table(state.settings) if now.use_sites else None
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
        table = state.study.site_table(state.settings)
        if table and not state.settings.preparing.capacity:
            state.update(capacity=(column := suggest_seats(table)))
            if state.work.guessed:
                state.work.guessed = replace(state.work.guessed, capacity=column)


def file_input(kind: str, label: str, about: str, enter: Enter, place: str = "file") -> None:
    state = session()
    key = f"{kind}_{place}_{state.source}"

    def store(file: File | None) -> None:
        state.set_file(kind, file)
        void = JOINED if kind in JOINED else MATCHES.get(kind, (kind,))
        kept = tuple(match for match in state.settings.preparing.matches if match.what not in void)
        state.update(**DEPENDENT.get(kind, {}), matches=kept)
        state.update(use_neighbors=state.work.neighbors is not None)
        if kind in ("sites", "shapes"):
            state.update(reading=state.settings.reading.changed(f"{kind}_layer", None))
        state.work.is_unsettled |= kind in JOINED
        enter(state)
        if state.waiting:
            state.adopt(state.waiting)

    uploader(label, key, store, about)
    # An upload box forgets its file while another job or example is shown.
    if (file := getattr(state.work, kind)) and not st.session_state.get(key):
        name = plain(f"Remove {shorten(file.name, 28)}")
        st.button(
            name,
            f"remove_{kind}" + f"_{place}" * (place != "file"),
            icon=":material/close:",
            on_click=store,
            args=(None,),
        )


def for_waiting_settings() -> None:
    """The job on screen may have no box for a file that loaded settings need."""
    state = session()
    if not state.waiting or state.example:
        return
    wanted = state.waiting.settings.preparing
    lacking = [kind for kind in LABELS if getattr(wanted, f"use_{kind}", False)]
    with suppress(KFCError):  # the page reports it
        lacks_columns = wanted.columns - state.study.table(state.settings).columns.keys()
        lacking += [kind for kind in JOINED if lacks_columns and not getattr(state.work, kind)][:1]
    if lacking := [kind for kind in lacking if not getattr(state.work, kind)]:
        with st.container(border=True):
            st.caption("The loaded settings still need:")
            for kind in lacking:
                file_input(kind, LABELS.get(kind, "More columns"), "", lambda _: None, "awaited")


def travel_and_shapes(enter: Enter, is_open: bool = False) -> None:
    state = session()
    if state.example:
        return
    with st.expander("More files: trips, shapes…", expanded=is_open):
        file_input("travel", "Travel table", TRAVEL, enter)
        _cost_of_a_trip(state)
        about_areas(enter)


def about_areas(enter: Enter) -> None:
    state = session()
    file_input("shapes", "Shapes", SHAPES, enter)
    file_input("neighbors", "Neighbours", NEIGHBOURS, enter)
    held = [place + 1 for place, kind in enumerate(JOINED) if getattr(state.work, kind)]
    for place, kind in enumerate(JOINED[: max(held, default=0) + 1]):
        file_input(kind, "Yet more columns" if place else "More columns", MORE_COLUMNS, enter)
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
        about = "Off, trips are straight lines."

        def store(is_on: bool) -> None:  # distances that were typed are in the other unit
            state.update(use_travel=is_on, **DEPENDENT["travel"])

        is_on = state.settings.preparing.use_travel
        mirror(st.toggle, "Trips by road", "use_travel", is_on, store, help=about)
