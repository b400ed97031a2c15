"""While a long search runs: its best plan so far, and a button to stop there."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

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

QUIET_SECONDS = 1.5
DRAWING_SHARE = 0.2  # of the time, at most, goes to maps of drafts


@contextmanager
def showing_drafts() -> Iterator[None]:
    state, slot = session(), st.empty()
    settings, shown = state.settings, _Shown(slot)

    def viewer(draft: Draft) -> None:
        dataset = state.study.dataset(settings)
        if draft.problem.groups is dataset.groups:  # else it is a step on the way to a plan
            plan = Result(draft.problem, draft.layout, draft.labels.copy())
            shown.update(Analysis(settings, dataset, plan), draft.rounds)

    try:
        with viewing(viewer):
            yield
    except Exception:
        slot.empty()
        raise
    slot.empty()


class _Shown:
    def __init__(self, slot: st.delta_generator.DeltaGenerator) -> None:
        self._slot, self._rounds, self._drawn = slot, 0, math.inf
        self._due = time.monotonic() + QUIET_SECONDS
        self._parts: list[st.delta_generator.DeltaGenerator] = []

    def update(self, draft: Analysis, rounds: int) -> None:
        plan, most = draft.result, draft.settings.method.search_rounds
        if rounds == most or (not self._parts and time.monotonic() < self._due):
            return
        if not self._parts:
            with self._slot.container(border=True):
                with st.container(horizontal=True, vertical_alignment="center"):
                    words = st.empty()
                    st.button("Stop and use this plan", on_click=self._stop, type="primary")
                self._parts = [words, st.empty()]
        goal, self._rounds = plan.problem.goal, rounds
        said = f"{goal.measure}: {goal.text(plan.objective, draft.dataset.unit)}"
        if plan.switched is not None and goal is not CHANGES:
            said += f", with {people_text(CHANGES.value(plan))} moved"
        self._parts[0].markdown(
            f"**Best plan so far**, after {rounds} of {most} rounds. {plain(said)}."
        )
        began = time.monotonic()
        if began >= self._due and plan.objective < self._drawn and can_be_drawn(draft.dataset):
            figure = plan_maps(draft).figure
            self._parts[1].plotly_chart(
                figure, config=CONFIG, key=f"draft_{rounds}_{plan.objective}"
            )
            self._drawn, self._due = (
                plan.objective,
                began + (time.monotonic() - began) / DRAWING_SHARE,
            )

    def _stop(self) -> None:
        session().update(search_rounds=self._rounds)
