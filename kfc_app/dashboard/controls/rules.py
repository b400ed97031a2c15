"""The rules that every job has, on sizes and trips, and the line that says which are in force."""

import streamlit as st

from kfc_app.dashboard.controls import areas, closing, today
from kfc_app.dashboard.controls.options import option_widget
from kfc_app.dashboard.shell.state import session
from kfc_app.jobs import JOBS
from kfc_app.jobs.closing import has_exemption
from kfc_core.model.priority import PRIORITY
from kfc_core.model.rules import (
    EQUAL_SIZES,
    EXEMPT_DISPLACED,
    LARGEST_SIZE,
    LONGEST_DISTANCE,
    SMALLEST_SIZE,
)
from kfc_core.notices import figure, percent
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.settings import Settings


def in_force(goal_text: str = "") -> None:
    """A line that names the rules in force, as their widgets may be folded away."""
    settings = session().settings
    parts = [text for text in (limits_text(settings), goal_text) if text]
    if settings.request.priority:
        parts.append(f"{percent(settings.request.priority)} {PRIORITY.label.lower()}")
    with st.container():
        if parts:
            st.caption(f"In force: {', '.join(parts)}.")


def limits_text(settings: Settings) -> str:
    in_force = settings.limits_in_force()
    if not has_exemption(settings.request):
        in_force.pop(EXEMPT_DISPLACED, None)
    return ", ".join(rule.brief(value) for rule, value in in_force.items())


def sizes_and_trips(dataset: Dataset | None) -> None:
    state = session()
    with st.container():
        areas.one_piece(dataset)
    with st.expander("Sizes and longest trip"):
        _sizes(dataset)
        option_widget(LONGEST_DISTANCE.option, dataset)
        if JOBS[state.job].keeps_todays_zones:  # that job shows the rest outside this fold
            return
        if (dataset and dataset.today) or state.settings.request.limits().against_today:
            today.budget()
            today.size_and_border(dataset)
        closing.among_any_sites(dataset)


def _sizes(dataset: Dataset | None) -> None:
    state = session()
    option_widget(EQUAL_SIZES.option)
    left, right = st.columns(2)
    with left:
        option_widget(SMALLEST_SIZE.option)
    with right:
        option_widget(LARGEST_SIZE.option)
    if dataset:
        k = state.settings.request.k
        if JOBS[state.job].keeps_todays_zones and dataset.zone_names:
            k = len(dataset.zone_names)
        st.caption(f"The average cluster holds {figure(dataset.groups.population / k)}.")
