"""How far is within reach, and the floor on each group's share within it."""

import math
from contextlib import suppress

import streamlit as st

from kfc_app.dashboard.controls import fairness
from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.guesses import guessed
from kfc_app.dashboard.shell.running import working
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import mirror, setting
from kfc_app.dashboard.work.choices import GUESS
from kfc_app.dashboard.work.choosing import choose
from kfc_core.errors import KFCError
from kfc_core.model.goals import COVERAGE
from kfc_core.model.rules.floor import LEAST_COVERAGE, NOTCHES
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.floor_curve import FloorCurve

WHOLE_PERCENTS = [share / 100 for share in range(1, 101)]
MARGIN = 5  # notches on either side of the floors that matter
MOST_STEPS = 250  # about one a pixel
FLOOR = (
    "At least this share of every group must be within reach. A higher floor can move sites "
    "toward the group that is left out, and then fewer people are reached in all."
)


def question(dataset: Dataset | None) -> None:
    """Under the coverage goal the floor is the fairness slider, and bounds are an extra."""
    state = session()
    if state.settings.request.goal == COVERAGE.name:
        _controls(dataset)
        setting(st.toggle, "Also bound each site's shares", "also_bounds")
    if state.settings.request.uses_bounds:
        fairness.render(dataset)


def optional(dataset: Dataset | None) -> None:
    if session().settings.request.goal != COVERAGE.name:
        _controls(dataset)


def _controls(dataset: Dataset | None) -> None:
    state = session()
    rules = state.settings.request
    is_needed = rules.goal == COVERAGE.name

    def store(within: float | None) -> None:
        if within is None and not is_needed:
            state.do(choose({"within": None}, also={"min_coverage": None}))
        else:
            state.update(within=GUESS if within is None else within)

    mirror(
        st.number_input,
        plain(f"Within reach means at most ({dataset.unit if dataset else 'distance'})"),
        "within",
        None if rules.within is None else float(rules.within),
        store,
        value=None,
        min_value=0.0,
        step=10.0 ** math.floor(math.log10((rules.within or 1) / 2)),
        format="%g",
        placeholder="from the data" if is_needed else "optional",
        help="The longest trip that counts as served. People beyond it still get a site.",
    )
    with st.container():
        if "within" in guessed(state.space):
            st.caption("A guess from your data. Type your own standard.")
    with st.container():
        if (
            dataset
            and (dataset.groups.are_protected or rules.min_coverage)
            and rules.within is not None
        ):
            _floor(*_floors_that_matter(dataset) if is_needed else (WHOLE_PERCENTS, ""))
        elif dataset and is_needed:
            st.caption("No floor: choose the groups to set one.")


def _floor(floors: list[float], note: str) -> None:
    state = session()
    now = state.settings.request.min_coverage or 0.0
    mirror(
        st.select_slider,
        "Floor: least share of each group reached",
        "min_coverage",
        now,
        lambda floor: state.update(min_coverage=floor or None),
        options=sorted({0.0, now, *floors}),
        format_func=lambda floor: LEAST_COVERAGE.shown(floor) if floor else "none",
        help=FLOOR,
    )
    if note:
        st.caption(note)


def _floors_that_matter(dataset: Dataset) -> tuple[list[float], str]:
    """From just under what the least reached group gets anyway to just over the highest found."""
    curve = FloorCurve(dataset, session().settings, session().study)
    with suppress(KFCError), working():  # the page reports it
        if span := curve.first and (curve.first.floor, curve.highest):
            low, high = (round(NOTCHES * end) for end in span)
            step = next(s for s in (1, 2, 5) if high - low <= s * MOST_STEPS)
            margin = max(MARGIN, (high - low) // 20)
            notches = {high, *(n for n in range(low - margin, high + margin + 1) if n % step == 0)}
            limits = curve.settings.request.limits()
            return [n / NOTCHES for n in notches if 0 < n <= NOTCHES], (
                f"The highest floor found is {LEAST_COVERAGE.shown(span[1])}."
                + " Your other rules may allow less." * (limits.on_shape or limits.against_today)
            )
    return WHOLE_PERCENTS, ""
