"""Saying which of an upload's columns were guessed, until the visitor changes or confirms them."""

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import session
from kfc_core.notices import quoted
from kfc_core.preparing.choices import Preparation

HOW = {"none": ", as they are", "percentile": ", as percentiles"}


def show_guesses() -> None:
    work = session().work
    if not (said := work.guessed and _guesses(work.guessed, work.settings.preparing)):
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.info(
            plain(f"Guessed from your file: {'; '.join(said)}. Change them in the sidebar."),
            icon=":material/help:",
        )
        st.button("These are right", "confirm_guesses", on_click=_confirm)


def _guesses(guessed: Preparation, now: Preparation) -> list[str]:
    said = []
    if now.features and now.features == guessed.features:
        how = ", in km" if now.metric == "haversine" else HOW.get(now.scale, "")
        near = f"nearness is measured on {quoted(now.features, 6)}{how}"
        said.append(f"the map is drawn from {quoted(now.features)}" if now.use_travel else near)
    if now.protected and now.protected == guessed.protected:
        said.append(f"the groups to mix are those of {quoted(now.protected)}")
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
    session().work.guessed = None
