"""The rules that every job has, on sizes and trips, and the line that says which are in force."""

import streamlit as st

from kfc_app.dashboard.controls import areas, today
from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import setting
from kfc_app.jobs import JOBS
from kfc_core.model.limits import MAX_PEOPLE
from kfc_core.notices import figure
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.settings import Settings


def in_force(goal_text: str = "") -> None:
    """A line that names the rules in force, as their widgets may be folded away."""
    parts = [text for text in (limits_text(session().settings), goal_text) if text]
    with st.container():
        if parts:
            st.caption(f"In force: {', '.join(parts)}.")


def limits_text(settings: Settings) -> str:
    return ", ".join(rule.brief(value) for rule, value in settings.limits_in_force().items())


def sizes_and_trips(dataset: Dataset | None) -> None:
    state = session()
    unit = dataset.unit if dataset else "distance"
    with st.container():
        areas.one_piece(dataset)
    with st.expander("Sizes and longest trip"):
        _sizes(dataset)
        _optional(
            plain(f"Longest trip ({unit})"), "max_distance", min_value=0.0, step=0.1, format="%g"
        )
        if JOBS[state.job].keeps_todays_zones:  # that job shows the rest outside this fold
            return
        if (dataset and dataset.today) or state.settings.request.limits().against_today:
            today.budget()
            today.size_and_border(dataset)


def _sizes(dataset: Dataset | None) -> None:
    state = session()
    setting(st.toggle, "Equal sizes", "equal_sizes", help="They may differ by one person.")
    left, right = st.columns(2)
    with left:
        _optional("Fewest people", "min_size", min_value=0, max_value=MAX_PEOPLE, step=1)
    with right:
        _optional("Most people", "max_size", min_value=1, max_value=MAX_PEOPLE, step=1)
    if dataset:
        k = state.settings.request.k
        if JOBS[state.job].keeps_todays_zones and dataset.zone_names:
            k = len(dataset.zone_names)
        st.caption(f"The average cluster holds {figure(dataset.groups.population / k)}.")


def _optional(label: str, name: str, **options: object) -> None:
    setting(st.number_input, label, name, value=None, placeholder="any", **options)
