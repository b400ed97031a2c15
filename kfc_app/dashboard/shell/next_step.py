"""What a job still needs from the visitor. That is no error, so it is not shown as one."""

from dataclasses import replace

import streamlit as st

from kfc_app.dashboard.shell.state import Session, session
from kfc_app.dashboard.shell.widgets import mirror
from kfc_app.dashboard.work.sources import switch_job
from kfc_app.jobs import GROUPS, REZONE, SITES
from kfc_core.errors import KFCError
from kfc_core.notices import Remedy

NEEDS_SITES = (
    "Now upload your **candidate sites** in the sidebar: a table with a row for each place, with "
    "its name and the same coordinates or features as the people. A **travel table** will do "
    "in its place. Or open the example *A city's clinics*, which has sites."
)
NEEDS_TODAY = (
    "Now choose **Site today** in the sidebar: the column that names each row's school, clinic or "
    "zone in the plan in force. With no such plan, the job *Choose sites* makes one."
)
NEEDS_PLACES = (
    "Now say where the areas are: upload a **travel table** or their **shapes** in the sidebar, or "
    "choose the columns that hold their **coordinates**."
)


def show_missing_input(state: Session) -> bool:
    """Say what the job on screen still needs, and return whether it needs anything."""
    if state.job == SITES and state.settings.preparing.use_sites and not state.study.sites:
        st.info(NEEDS_SITES, icon=":material/upload:")
        st.button("Group people without sites", on_click=state.do, args=(switch_job(GROUPS),))
        return True
    if state.job == REZONE and (needed := _what_rezoning_needs(state)):
        st.info(needed, icon=":material/arrow_back:")
        return True
    return False


def _what_rezoning_needs(state: Session) -> str:
    """The next step, or "" if none is missing. A table that cannot be read is a real error."""
    preparation = state.settings.preparing
    try:
        table = state.study.table(state.settings)
    except KFCError:
        return ""
    if preparation.current is None:
        return NEEDS_TODAY
    places_are_chosen = preparation.features or preparation.use_travel or preparation.use_shapes
    table_has_shapes = table.geometries is not None or table.unplaced is not None
    return "" if places_are_chosen or table_has_shapes else NEEDS_PLACES


def joins_link() -> None:
    _link("pages/data.py", "See the joins, and choose their columns")


def budget_link() -> None:
    _link("pages/tradeoffs.py", "See what other budgets of moves give")


def _link(page: str, label: str) -> None:
    st.page_link(page, label=f":blue[{label}]", icon=":material/arrow_forward:")


def projection_input(key: str) -> None:
    """A box for the code of a projection, for a file that states none."""
    state = session()

    def store(code: str) -> None:
        state.update(crs=code.strip() or None)

    mirror(
        st.text_input,
        "Projection",
        key,
        state.settings.reading.crs or "",
        store,
        placeholder="such as EPSG:2263",
        width=190,
        help="For a file in metres or feet that does not say which projection it has. Its "
        "publisher, or the layer's properties in QGIS, has the code.",
    )


def with_unit(remedy: Remedy, state: Session) -> Remedy:
    """The remedy with the unit after its distance. The solver words it, and knows no units."""
    distance = remedy.changes.get("max_distance")
    if distance is None:
        return remedy
    unit = state.study.dataset(state.settings).unit
    return replace(remedy, label=remedy.label.replace(f"{distance:g}", f"{distance:g} {unit}", 1))
