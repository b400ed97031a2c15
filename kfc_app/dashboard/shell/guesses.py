"""Saying which of an upload's columns were guessed, until the visitor changes or confirms them."""

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import session
from kfc_core.model.goals import COVERAGE
from kfc_core.notices import quoted
from kfc_core.preparing.choices import Preparation

HOW = {"none": ", as they are", "percentile": ", as percentiles"}


def show_guesses() -> None:
    work = session().work
    now, are_mixed = work.settings.preparing, work.settings.rules.goal != COVERAGE.name
    said = _guesses(work.guessed, now, are_mixed) if work.guessed else []
    if (reach := work.guessed_reach) and reach[0] == work.settings.rules.within:
        said.append(f"within reach means {reach[0]:,.10g} {reach[1]}")
    if not said:
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.info(
            plain(f"Guessed from your file: {'; '.join(said)}. Change them in the sidebar."),
            icon=":material/help:",
        )
        st.button("These are right", "confirm_guesses", on_click=_confirm)


def _guesses(guessed: Preparation, now: Preparation, are_mixed: bool) -> list[str]:
    said = []
    if now.features and now.features == guessed.features:
        how = ", in km" if now.metric == "haversine" else HOW.get(now.scale, "")
        near = f"nearness is measured on {quoted(now.features, 6)}{how}"
        said.append(f"the map is drawn from {quoted(now.features)}" if now.use_travel else near)
    if now.protected and now.protected == guessed.protected:
        said.append(f"the groups{' to mix' * are_mixed} are those of {quoted(now.protected)}")
    if now.counts and now.counts == guessed.counts:
        said.append(f"each row is an area, with counts of {quoted(now.counts[0], 6)}")
    singles = {
        "weight": "the people in a row are",
        "current": "today's site is",
        "capacity": "seats are",
    }
    for name, meaning in singles.items():
        if (column := getattr(now, name)) and column == getattr(guessed, name):
            said.append(f"{meaning} {quoted([column])}")
    return said


def _confirm() -> None:
    session().work.guessed = session().work.guessed_reach = None
