"""What does each step of fairness cost?"""

import time
from collections.abc import Callable
from typing import Any

import streamlit as st

from kfc_app.dashboard.shell.display import heading, plain, show_chart
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.work import current_analysis, working
from kfc_app.figures.tradeoff import AXIS, MEASURES, SYMBOL, Marks, curve_chart, grid_chart
from kfc_app.headline import change
from kfc_core import progress
from kfc_core.notices import percent
from kfc_core.study.analysis import Analysis
from kfc_core.study.sweep import Point, Sweep, sweep_grid

REDRAW_SECONDS = 0.5
COSTS = {"lp_radius": "radius", "mean_distance": "mean distance"}


def render() -> None:
    heading(
        "What does each step of fairness cost?",
        "One far-off person can fix the radius while many others pay, so watch all three measures.",
    )
    analysis = current_analysis()
    settings = analysis.settings
    parameter = st.segmented_control(
        "Vary",
        list(AXIS),
        default="delta" if settings.rules.use_delta else "alpha",
        format_func=AXIS.__getitem__,
        required=True,
        key=f"vary_{settings.rules.use_delta}",
        label_visibility="collapsed",
    )
    sweep = Sweep(analysis, parameter, session().study)
    slot = st.empty()

    def show(points: list[Point], key: str, **options: Any) -> None:
        marks = Marks(sweep.plain, sweep.current, sweep.limit, sweep.free_until(points))
        with slot.container():
            show_chart(curve_chart(points, parameter, marks, analysis.dataset.unit), key, **options)

    with working():
        points = _remembered(sweep, "curve", lambda: _solve_and_draw(sweep, show))
    key = f"curve_{parameter}_{settings.get(parameter)}"

    def adopt_clicked() -> None:
        for point in st.session_state[key].selection.points[:1]:
            _adopt(parameter, point["x"])

    show(points, key, on_select=adopt_clicked, selection_mode="points")
    if settings.method.rounding == "exact" or settings.method.init == "searched":
        st.caption(
            "The curve uses these centers and automatic rounding, so an adopted setting can "
            "differ from its point."
        )
    _reverse_question(sweep, points)
    _grid(analysis, parameter)


def _remembered(sweep: Sweep, what: object, make: Callable[[], Any]) -> Any:
    study = session().study
    return study.memo(study.key(what, sweep.key), make, lambda _: 10_000)


def _solve_and_draw(sweep: Sweep, show: Callable[..., None]) -> list[Point]:
    points: list[Point] = []
    drawn_at = time.monotonic()
    for point in sweep.solve(sweep.values):
        points.append(point)
        progress.report("Solving the curve", len(points) / len(sweep.values))
        if time.monotonic() - drawn_at > REDRAW_SECONDS:
            show(points, f"partial_{len(points)}")
            drawn_at = time.monotonic()
    return points


def _adopt(parameter: str, value: float) -> None:
    work = session().work
    work.settings = work.settings.with_bound(parameter, float(value))


def _reverse_question(sweep: Sweep, points: list[Point]) -> None:
    symbol, free = SYMBOL[sweep.parameter], sweep.free_until(points)
    with st.container(border=True):
        st.subheader("What is the fairest setting that I can afford?", anchor=False)
        with st.container(horizontal=True):
            budget = st.number_input(
                "At most this much more (%)", 0.0, 1000.0, 5.0, 1.0, "%g", key="budget", width=200
            )
            measure = st.selectbox(
                "in", list(COSTS), format_func=COSTS.__getitem__, key="cost", width=200
            )
        with working():
            best = _remembered(
                sweep,
                ("fairest", measure, budget),
                lambda: sweep.fairest(points, measure, budget / 100),
            )
        with st.container(horizontal=True, vertical_alignment="center"):
            if best is None:
                st.markdown(f"Even the loosest setting here costs more than {budget:g}%.")
            else:
                st.markdown(
                    f"**{symbol} = {best.value:g}**. "
                    + plain(
                        f"Radius: {change(best.lp_radius, sweep.plain.radius)}. Mean distance: "
                        f"{change(best.mean_distance, sweep.plain.mean_distance)}. Moved: "
                        f"{percent(best.share_moved)} of people."
                    )
                )
                st.button(
                    f"Use {symbol} = {best.value:g}",
                    on_click=_adopt,
                    args=(sweep.parameter, best.value),
                )
        if free is None:
            st.caption("Every setting on the curve raises the radius.")
        else:
            st.caption(
                f"From {symbol} = {points[0].value:g} to {free:g} on the curve, fairness leaves "
                "the radius unchanged."
            )


def _grid(analysis: Analysis, parameter: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if not st.toggle("Also vary the number of clusters", key="grid"):
            return
        measure = st.selectbox(
            "Measure",
            list(MEASURES),
            format_func=MEASURES.__getitem__,
            width=200,
            label_visibility="collapsed",
        )
    sweep, study = Sweep(analysis, parameter), session().study
    with working():
        rows = _remembered(sweep, "grid", lambda: sweep_grid(study, sweep))
    show_chart(grid_chart(rows, parameter, measure, analysis.dataset.unit), "grid_chart")
