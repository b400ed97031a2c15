"""Saying which of an upload's columns were guessed, until the visitor changes or confirms them."""

from typing import Any

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.work.choosing import choose
from kfc_app.dashboard.work.value import Workspace
from kfc_app.jobs.sites.job import needs_reach
from kfc_core.notices import quoted
from kfc_core.preparing.choices import Preparation

# The settings that are guessed from an uploaded table.
GUESSED_COLUMNS = "features", "protected", "counts", "weight", "current"
SCALE_PHRASES = {"none": ", as they are", "percentile": ", as percentiles"}
# The words before the name of a column, for the settings that name a single one.
MEANINGS = {
    "weight": "the people in a row are",
    "current": "today's site is",
    "capacity": "seats are",
}


def guessed(space: Workspace) -> dict[str, Any]:
    """The settings that come from the visitor's files, and that nobody has chosen."""
    in_force = space.current.in_force
    names = [] if space.example else list(GUESSED_COLUMNS)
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
    phrases = "; ".join(_in_words(name, state.space) for name in guesses)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.info(
            plain(f"Guessed from your file: {phrases}. Change them in the sidebar."),
            icon=":material/help:",
        )
        st.button("These are right", "confirm_guesses", on_click=_confirm)


def _in_words(name: str, space: Workspace) -> str:
    """The guess for the setting of this name, as a clause of a sentence."""
    preparation = space.settings.preparing
    if name == "features":
        return _features_in_words(preparation)
    if name == "protected":
        # A goal that counts who is within reach compares the groups, and does not mix them.
        groups = "the groups" if needs_reach(space.settings) else "the groups to mix"
        return f"{groups} are those of {quoted(preparation.protected)}"
    if name == "counts":
        return f"each row is an area, with counts of {quoted(preparation.counts[0], 6)}"
    if name == "within":
        reach, unit = space.current.in_force.guessed_reach or (0, "")
        return f"within reach means {reach:,.10g} {unit}"
    return f"{MEANINGS[name]} {quoted([space.settings.get(name)])}"


def _features_in_words(preparation: Preparation) -> str:
    if preparation.use_travel:
        return f"the map is drawn from {quoted(preparation.features)}"
    if preparation.metric == "haversine":
        scale = ", in km"
    else:
        scale = SCALE_PHRASES.get(preparation.scale, "")
    numbers = [name for name in preparation.features if name not in preparation.categorical]
    parts = [f"{quoted(numbers, 6)}{scale}"] if numbers else []
    if preparation.categorical:
        parts.append(f"{quoted(preparation.categorical, 6)}, as categories in no order")
    return f"nearness is measured on {', and on '.join(parts)}"


def _confirm() -> None:
    """Turn the guesses into the visitor's own choices."""
    session().do(choose(guessed(session().space)))
