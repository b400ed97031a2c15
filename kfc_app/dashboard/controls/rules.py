"""The number of clusters, the goal, and the limits on sizes and trips."""

import streamlit as st

from kfc_app.dashboard.controls import areas, fairness, today
from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import mirror, setting
from kfc_app.dashboard.work.choosing import choose
from kfc_core.model.constants import MAX_CLUSTERS
from kfc_core.model.goals import GOALS, RADIUS, Goal
from kfc_core.model.limits import MAX_PEOPLE
from kfc_core.model.rules import LEAST_COVERAGE
from kfc_core.notices import figure
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.settings import Settings

USUAL_CLUSTERS = 30


def question(dataset: Dataset | None) -> None:
    """All that the first screen asks, and a word on whatever is set in the fold below."""
    fairness.sliders(dataset)
    sites = len(dataset.sites.names) if dataset and dataset.sites else USUAL_CLUSTERS
    clusters("Clusters (k)", min(sites, USUAL_CLUSTERS))
    chosen = GOALS[session().settings.request.goal]
    _in_force("" if chosen is RADIUS else chosen.title.lower())


def _in_force(goal_text: str = "") -> None:
    with st.container():
        if said := ", ".join(filter(None, [limits_text(session().settings), goal_text])):
            st.caption(f"In force: {said}.")


def render(dataset: Dataset | None) -> None:
    goal()
    typed_clusters()
    fairness.options(dataset)
    sizes_and_trips(dataset)


def clusters(label: str, most: int = USUAL_CLUSTERS) -> None:
    most = max(most, 2) if session().settings.request.k <= most else MAX_CLUSTERS
    about = "Unsure? Trade-offs has a chart of the cost of each k."
    setting(st.slider, label, "k", min_value=1, step=1, max_value=most, help=about)


def typed_clusters() -> None:
    state = session()

    def typed() -> None:
        # The box empties itself: if it echoed k, it would pull a fast-moving slider back.
        text, st.session_state.k_typed = st.session_state.k_typed.strip(), ""
        if text:
            state.update(k=int(text) if text.isdecimal() else text)

    label = f"Type k, up to {MAX_CLUSTERS}"
    st.text_input(label, key="k_typed", on_change=typed, placeholder="type k")


def change_goal(goal: str, **also: object) -> None:
    """With a word on whatever else changes. A floor that the visitor chose is named with Undo."""
    state = session()
    old, new = state.settings.request, state.settings.changed(goal=goal, **also).request
    said, is_floor_chosen = [], "min_coverage" in state.space.current.in_force.chosen
    if old.min_coverage and not (new.min_coverage or is_floor_chosen):
        said.append(f"dropped the floor of {LEAST_COVERAGE.shown(old.min_coverage)}")
    if new.uses_bounds != old.uses_bounds and not new.has_void_bounds:
        said.append(
            f"turned share bounds {f'on ({new.bounds_text})' if new.uses_bounds else 'off'}"
        )
    news = f"Changing the goal {' and '.join(said)}." if said else ""
    differing = {name: value for name, value in also.items() if value != state.settings.get(name)}
    state.do(choose({"goal": goal}, differing, news))


def goal(*first: Goal) -> None:
    """Those about distance, after the job's own."""
    state = session()
    goals = [*first, *(one for one in GOALS.values() if one.follows_distance and not one.redraws)]

    about = "\n\n".join(f"**{one.title}**: {one.meaning}" for one in goals)
    mirror(
        st.selectbox,
        "Goal",
        "goal",
        state.settings.request.goal,
        lambda name: change_goal(goal=name, min_coverage=None),  # each has its own fairness slider
        options=[one.name for one in goals],
        format_func=lambda name: GOALS[name].title,
        help=about,
    )


def limits(dataset: Dataset | None) -> None:
    sizes_and_trips(dataset)
    _in_force()


def sizes_and_trips(dataset: Dataset | None) -> None:
    rules, unit = session().settings.request, dataset.unit if dataset else "distance"
    with st.container():
        areas.one_piece(dataset)
    with st.expander("Sizes and longest trip"):
        setting(st.toggle, "Equal sizes", "equal_sizes", help="They may differ by one person.")
        for cell, label, name, least in zip(
            st.columns(2),
            ("Fewest people", "Most people"),
            ("min_size", "max_size"),
            (0, 1),
            strict=True,
        ):
            with cell:
                _optional(label, name, min_value=least, max_value=MAX_PEOPLE, step=1)
        if dataset:
            is_fixed = GOALS[rules.goal].redraws and dataset.zone_names
            k = len(dataset.zone_names) if is_fixed else rules.k
            st.caption(f"The average cluster holds {figure(dataset.groups.population / k)}.")
        _optional(
            plain(f"Longest trip ({unit})"), "max_distance", min_value=0.0, step=0.1, format="%g"
        )
        if not GOALS[rules.goal].redraws and (
            (dataset and dataset.today) or rules.limits().against_today
        ):
            today.budget()
            today.size_and_border(dataset)


def limits_text(settings: Settings) -> str:
    return ", ".join(rule.brief(value) for rule, value in settings.limits_in_force().items())


def _optional(label: str, name: str, **options: object) -> None:
    setting(st.number_input, label, name, value=None, placeholder="any", **options)
