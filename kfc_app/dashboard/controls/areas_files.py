"""The sidebar's upload boxes for the files beside the table, as `preparing/inputs.py` has them."""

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
from kfc_core.preparing.inputs import JOINED_FILE, TRAVEL_FILE, Topic, side_files_about
from kfc_core.preparing.side_tables import side_files_turned_on
from kfc_core.study.analysis import Study


def file_input(kind: str, label: str, tooltip: str, place: str = "file") -> None:
    """An upload box, which is always empty, and under it a button to remove the file in use.

    `place` tells apart two boxes for the same kind of file.
    """
    state = session()
    uploader(label, f"{kind}_{place}", partial(set_file, kind), tooltip)
    with st.container():
        if file := state.space.files.get(kind):
            st.button(
                plain(f"Remove {shorten(file.name, 30)}"),
                key=f"remove_{kind}",
                help="This file is in use. To correct it, upload the new one above: your work "
                "stays.",
                on_click=state.do,
                args=(set_file(kind, None),),
                type="tertiary",
                icon=":material/close:",
            )


def for_waiting_settings() -> None:
    """Boxes for the files that loaded settings wait for, which the job on screen may not offer."""
    state = session()
    waiting = state.work.waiting
    if not waiting:
        return
    with st.container(border=True):
        lacking = {} if state.example else _lacking_files(waiting.settings.preparing, state)
        if lacking:
            st.caption("The loaded settings still need:")
        else:
            st.caption("The loaded settings still need their table.")
        for kind, label in lacking.items():
            file_input(kind, label, "", "awaited")
        st.button("Drop those settings", on_click=state.do, args=(drop_waiting_settings(),))


def _lacking_files(wanted: Preparation, state: Session) -> dict[str, str]:
    """The label of each kind of file that these choices need and the visitor has not given."""
    files = state.space.files
    lacking = {
        side_file.name: side_file.label
        for side_file in side_files_turned_on(wanted)
        if side_file.name not in files
    }
    free_joins = [kind for kind in JOINED if kind not in files]
    with suppress(KFCError):  # the page reports it
        lacks_columns = wanted.columns - state.study.table(state.settings).columns.keys()
        if lacks_columns and free_joins:
            lacking[free_joins[0]] = JOINED_FILE.label
    return lacking


def travel_and_shapes(is_open: bool = False) -> None:
    """The fold with the boxes for every file but the sites."""
    state = session()
    if state.example:
        return
    with st.expander("More files: trips, shapes…", expanded=is_open):
        _side_file_inputs(Topic.TRIPS)
        with st.container():
            _cost_of_a_trip(state)
        about_areas()


def about_areas() -> None:
    """The boxes for the files about areas and for joined files, and the choice of the id."""
    state = session()
    _side_file_inputs(Topic.AREAS)
    given_and_one_more = JOINED[: len(state.study.joined) + 1]
    for position, kind in enumerate(given_and_one_more):
        label = JOINED_FILE.label if position == 0 else "Yet more columns"
        file_input(kind, label, JOINED_FILE.tooltip)
    with suppress(KFCError):  # the page reports it
        columns = list(state.study.own_table(state.settings).columns)
        if has_files_about(state.study, Topic.TRIPS, Topic.AREAS) or state.study.joined:
            tooltip = "The column of your table that the other files refer to."
            column_choice("Id of each row", "id", columns, tooltip, "Found by its values")


def has_files_about(study: Study, *topics: Topic) -> bool:
    return any(side_file.topic in topics for side_file in study.side_files)


def _side_file_inputs(topic: Topic) -> None:
    for side_file in side_files_about(topic):
        file_input(side_file.name, side_file.label, side_file.tooltip)


def _cost_of_a_trip(state: Session) -> None:
    """The choice of the cost column, if the travel table may have a line for each trip."""
    choices = state.settings.preparing
    if not choices.use_travel:
        return
    with suppress(KFCError):  # the page reports it
        table = state.study.table(state.settings)
        travel = state.study.side_table(TRAVEL_FILE, state.settings)
        if travel and (len(travel) != len(table) or choices.travel_cost):
            numeric = [
                name for name, column in travel.columns.items() if column.numbers is not None
            ]
            tooltip = "The column of costs, in a travel table with a line for each trip."
            column_choice("Cost of a trip", "travel_cost", numeric, tooltip, "Found by its name")


def travel_switch() -> None:
    """A switch for an example's travel table, which cannot be removed as an upload can."""
    state = session()
    if state.example and TRAVEL_FILE in state.study.side_files:
        tooltip = "Off, trips are straight lines."
        setting(st.toggle, "Trips by road", TRAVEL_FILE.switch, help=tooltip)
