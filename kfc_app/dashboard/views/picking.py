"""The rows that the visitor has picked for editing. Picking changes no work, so it has no Undo."""

import re

import numpy as np
import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views.finding_rows import rows_typed
from kfc_core.model.arrays import Bools, Ints
from kfc_core.notices import quoted
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.joining.ids import Ids


def dataset_on_screen() -> Dataset:
    """The dataset for a callback, which outlives its run and so must not hold the data itself."""
    return session().study.dataset(session().settings)


def picked_rows(dataset: Dataset) -> Bools:
    """For each row in use, whether it is picked."""
    return np.isin(dataset.rows, session().picked)


def pick(rows: Ints | Bools) -> None:
    """Pick just these of the rows in use."""
    session().picked = dataset_on_screen().rows[rows]


def pick_on_map() -> None:
    """The map's callback. A lasso adds its areas; a click picks an area, or lets it go."""
    selection = st.session_state.edit_map.selection
    points = [point for point in selection.points if "customdata" in point]
    rows = [int(np.ravel(point["customdata"])[0]) for point in points]
    is_picked = picked_rows(dataset_on_screen())
    if selection.lasso or selection.box:
        is_picked[rows] = True
    else:
        is_picked[rows] = ~is_picked[rows]
    pick(is_picked)


def pick_by_typing() -> None:
    """A box for ids or row numbers, and under it any that were not found."""
    label = "Pick by id or row number; put commas between several"
    st.text_input(label, key="edit_find", on_change=_pick_typed, width=420)
    if unknown := st.session_state.pop("edit_unknown", ""):
        st.error(plain(f"No row in use has the id or number {unknown}."), icon=":material/error:")


def _pick_typed() -> None:
    dataset = dataset_on_screen()
    column = dataset.id_column or dataset.key_column
    ids = Ids.of(column) if column else None
    text = st.session_state.edit_find.strip()
    if ids and text in ids.values:  # an id may itself hold a comma
        typed = [text]
    else:
        typed = [part for part in re.split(r"\s*[,;]\s*", text) if part]
    if not typed:
        return
    rows = rows_typed(ids, typed)
    is_used = np.isin(rows, dataset.rows)
    if not is_used.all():
        st.session_state.edit_unknown = quoted(np.array(typed)[~is_used])
    session().picked = rows[is_used]
    st.session_state.edit_find = ""
