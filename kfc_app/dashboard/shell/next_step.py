"""What a job still needs from the visitor. That is no error, so it is not shown as one."""

from dataclasses import replace

import streamlit as st

from kfc_app.dashboard.shell.state import Session, session
from kfc_app.dashboard.shell.widgets import mirror
from kfc_core.errors import KFCError
from kfc_core.notices import Remedy

NEEDS_TODAY = (
    "Now choose **Site today** in the sidebar: the column that names each row's school, clinic or "
    "zone in the plan in force. With no such plan, the job *Choose sites* makes one."
)
NEEDS_PLACES = (
    "Now say where the areas are: upload a **travel table** or their **shapes** in the sidebar, or "
    "choose the columns that hold their **coordinates**."
)


def what_a_plan_needs(state: Session) -> str:
    chosen = state.settings.preparing
    try:
        table = state.study.table(state.settings)
    except KFCError:
        return ""
    if chosen.current is None:
        return NEEDS_TODAY
    is_placed = chosen.features or chosen.use_travel or chosen.use_shapes
    return "" if is_placed or table.geometries is not None or table.unplaced else NEEDS_PLACES


def joins_link() -> None:
    label = "See the joins, and choose their columns"
    st.page_link("pages/data.py", label=f":blue[{label}]", icon=":material/arrow_forward:")


def projection_input(key: str) -> None:
    state = session()

    def store(code: str) -> None:
        state.update(crs=code.strip() or None)

    about = (
        "For a file in metres or feet that does not say which projection it has. Its publisher, or "
        "the layer's properties in QGIS, has the code."
    )
    code = state.settings.reading.crs or ""
    options = {"placeholder": "such as EPSG:2263", "width": 190, "help": about}
    mirror(st.text_input, "Projection", key, code, store, **options)


def budget_link() -> None:
    label = "See what other budgets of moves give"
    st.page_link("pages/tradeoffs.py", label=f":blue[{label}]", icon=":material/arrow_forward:")


def with_unit(remedy: Remedy, state: Session) -> Remedy:
    """The solver words its remedies, and knows no units."""
    if (reach := remedy.changes.get("max_distance")) is None:
        return remedy
    unit = state.study.dataset(state.settings).unit
    return replace(remedy, label=remedy.label.replace(f"{reach:g}", f"{reach:g} {unit}", 1))
