"""How far is within reach, and the floor on each group's share within it."""

import math

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.guesses import guessed
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import mirror
from kfc_app.dashboard.work.choices import GUESS
from kfc_app.dashboard.work.choosing import choose
from kfc_core.model.rules import LEAST_COVERAGE
from kfc_core.preparing.dataset import Dataset

WHOLE_PERCENTS = [percent / 100 for percent in range(1, 101)]
FLOOR_HELP = (
    "At least this share of every group must be within reach. A higher floor can move sites "
    "toward the group that is left out, and then fewer people are reached in all."
)


def optional(dataset: Dataset | None) -> None:
    """The reach and the floor, under a goal that can do without them."""
    distance(dataset, is_needed=False)
    with st.container():
        if dataset and can_have_floor(dataset):
            floor_slider(WHOLE_PERCENTS)


def distance(dataset: Dataset | None, is_needed: bool) -> None:
    """The box for the reach. Once it is emptied, a reach that is needed is guessed again."""
    state = session()
    within = state.settings.request.within
    unit = dataset.unit if dataset else "distance"

    def store(typed: float | None) -> None:
        if typed is not None:
            state.update(within=typed)
        elif is_needed:
            state.update(within=GUESS)
        else:
            state.do(choose({"within": None}, also={"min_coverage": None}))

    mirror(
        st.number_input,
        plain(f"Within reach means at most ({unit})"),
        "within",
        None if within is None else float(within),
        store,
        value=None,
        min_value=0.0,
        step=10.0 ** math.floor(math.log10((within or 1) / 2)),
        format="%g",
        placeholder="from the data" if is_needed else "optional",
        help="The longest trip that counts as served. People beyond it still get a site.",
    )
    with st.container():
        if "within" in guessed(state.space):
            st.caption("A guess from your data. Type your own standard.")


def can_have_floor(dataset: Dataset) -> bool:
    """Whether to show the floor's slider. A floor that is set is shown even without groups."""
    request = session().settings.request
    if request.within is None:
        return False
    return dataset.groups.are_protected or bool(request[LEAST_COVERAGE])


def floor_slider(floors: list[float], place: str = "") -> None:
    """A slider over these floors, no floor, and the floor in force."""
    state = session()
    in_force = state.settings.request[LEAST_COVERAGE] or 0.0
    mirror(
        st.select_slider,
        "Floor: least share of each group reached",
        "min_coverage",
        in_force,
        lambda floor: state.update(min_coverage=floor or None),
        place,
        options=sorted({0.0, in_force, *floors}),
        format_func=lambda floor: LEAST_COVERAGE.shown(floor) if floor else "none",
        help=FLOOR_HELP,
    )
