"""While a long search runs: its best plan so far, and a button to stop there."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import session
from kfc_app.figures.chart import CONFIG
from kfc_app.figures.plan_maps import can_be_drawn, plan_maps
from kfc_core.model.goals import CHANGES
from kfc_core.model.result import Result
from kfc_core.notices import people_text
from kfc_core.solve.drafts import Draft, viewing
from kfc_core.study.analysis import Analysis

QUIET_SECONDS = 1.5  # a quicker search shows no draft
DRAWING_SHARE = 0.2  # at most this share of the time goes to drawing maps of drafts


@contextmanager
def showing_drafts() -> Iterator[None]:
    """Show the drafts of a search that runs in the block, and remove them when it ends."""
    state = session()
    settings = state.settings
    panel = _DraftPanel()

    def viewer(draft: Draft) -> None:
        dataset = state.study.dataset(settings)
        if draft.problem.groups is dataset.groups:  # else it is of some problem along the way
            result = Result(draft.problem, draft.layout, draft.labels.copy())
            panel.update(Analysis(settings, dataset, result), draft.rounds)

    try:
        with viewing(viewer):
            yield
    except Exception:  # but not when Streamlit stops the run, which may then draw nothing more
        panel.remove()
        raise
    panel.remove()


class _DraftPanel:
    """A box with a line on the latest draft, its map, and the button to stop there."""

    def __init__(self) -> None:
        self._slot = st.empty()
        self._line_slot: Any = None  # these two are made when the box opens
        self._map_slot: Any = None
        self._rounds = 0  # of the draft that is shown
        self._drawn_objective = math.inf
        self._next_drawing = time.monotonic() + QUIET_SECONDS

    def update(self, draft: Analysis, rounds: int) -> None:
        all_rounds = draft.settings.method.search_rounds
        if rounds == all_rounds:  # the search is over
            return
        if self._line_slot is None:
            if time.monotonic() < self._next_drawing:
                return
            self._open()
        self._rounds = rounds
        summary = plain(_summary(draft))
        self._line_slot.markdown(
            f"**Best plan so far**, after {rounds} of {all_rounds} rounds. {summary}."
        )
        self._draw_if_due(draft)

    def remove(self) -> None:
        self._slot.empty()

    def _open(self) -> None:
        with self._slot.container(border=True):
            with st.container(horizontal=True, vertical_alignment="center"):
                self._line_slot = st.empty()
                st.button("Stop and use this plan", on_click=self._stop, type="primary")
            self._map_slot = st.empty()

    def _draw_if_due(self, draft: Analysis) -> None:
        began = time.monotonic()
        if began < self._next_drawing:
            return
        objective = draft.result.objective
        if objective < self._drawn_objective and can_be_drawn(draft.dataset):
            key = f"draft_{self._rounds}_{objective}"
            self._map_slot.plotly_chart(plan_maps(draft).figure, config=CONFIG, key=key)
            self._drawn_objective = objective
            self._next_drawing = began + (time.monotonic() - began) / DRAWING_SHARE

    def _stop(self) -> None:
        session().update(search_rounds=self._rounds)


def _summary(draft: Analysis) -> str:
    """The draft's value, and how many people it moves unless that is the value."""
    result = draft.result
    goal = result.problem.goal
    text = f"{goal.measure}: {goal.text(result.plain_objective, draft.dataset.unit)}"
    if result.switched is not None and goal is not CHANGES:
        text += f", with {people_text(CHANGES.value(result))} moved"
    return text
