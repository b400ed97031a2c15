"""Saying which of an upload's columns were guessed, until the visitor changes or confirms them."""

from typing import Any

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.work.choosing import choose
from kfc_app.dashboard.work.value import Workspace
from kfc_core.model.goals import COVERAGE
from kfc_core.notices import quoted

COLUMNS = "features", "protected", "counts", "weight", "current"
HOW = {"none": ", as they are", "percentile": ", as percentiles"}
MEANINGS = {
    "weight": "the people in a row are",
    "current": "today's site is",
    "capacity": "seats are",
}


def guessed(space: Workspace) -> dict[str, Any]:
    """The settings that come from the visitor's files, and that nobody has chosen."""
    in_force = space.current.in_force
    names = [] if space.example else list(COLUMNS)
    if "sites" in space.files:
        names.append("capacity")
    if in_force.guessed_reach:
        names.append("within")
    values = {name: space.settings.get(name) for name in names if name not in in_force.chosen}
    return {name: value for name, value in values.items() if value}


def show_guesses() -> None:
    state = session()
    if not (guesses := guessed(state.space)):
        return
    said = "; ".join(_in_words(name, state.space) for name in guesses)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.info(
            plain(f"Guessed from your file: {said}. Change them in the sidebar."),
            icon=":material/help:",
        )
        st.button("These are right", "confirm_guesses", on_click=_confirm)


def _in_words(name: str, space: Workspace) -> str:
    data, rules = space.settings.preparing, space.settings.request
    if name == "features":
        if data.use_travel:
            return f"the map is drawn from {quoted(data.features)}"
        how = ", in km" if data.metric == "haversine" else HOW.get(data.scale, "")
        return f"nearness is measured on {quoted(data.features, 6)}{how}"
    if name == "protected":
        groups = "the groups" if rules.goal == COVERAGE.name else "the groups to mix"
        return f"{groups} are those of {quoted(data.protected)}"
    if name == "counts":
        return f"each row is an area, with counts of {quoted(data.counts[0], 6)}"
    if name == "within":
        reach, unit = space.current.in_force.guessed_reach or (0, "")
        return f"within reach means {reach:,.10g} {unit}"
    return f"{MEANINGS[name]} {quoted([space.settings.get(name)])}"


def _confirm() -> None:
    session().do(choose(guessed(session().space)))
