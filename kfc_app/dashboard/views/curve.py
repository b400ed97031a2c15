"""A trade-off curve. It is drawn while it is solved, and a click adopts a point."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from kfc_app.dashboard.job_controls import CONTROLS
from kfc_app.dashboard.shell.display import plain, show_chart
from kfc_app.dashboard.shell.running import remembered, with_partial_charts
from kfc_app.dashboard.shell.state import session
from kfc_app.figures.chart import Chart
from kfc_app.jobs import job_of_settings
from kfc_app.jobs.trade_off import TradeOff
from kfc_core.model.result import Result
from kfc_core.study.curve import Point


def render() -> None:
    """The job's own curve, and whatever the job offers with it."""
    controls = CONTROLS[job_of_settings(session().settings).key]
    trade_off = controls.trade_off()
    if trade_off is None:
        return
    found = show_curve(trade_off, controls.result_beside_curve)
    controls.under_curve(trade_off, found)


def show_curve(trade_off: TradeOff, result_beside: Callable[[], Result | None]) -> list[Point]:
    """Draw a curve with its sentences, and return the points that were found on it."""
    curve = trade_off.curve
    above = st.container()
    slot = st.empty()

    def show(chart: Chart, key: str, **options: Any) -> None:
        with slot.container():
            show_chart(chart, key, **options)

    def show_so_far(found: list[Point], key: str) -> None:
        if chart := trade_off.chart(trade_off.drawn(found, None), found, is_finished=False):
            show(chart, key)

    found = remembered(curve.key, lambda: with_partial_charts(curve.solve(), show_so_far))
    with above:
        result = result_beside()
    drawn = trade_off.drawn(found, result)
    chart = trade_off.chart(drawn, found)
    if chart is None:
        return found
    # With the value in its key, the chart forgets the click that adopted that value.
    key = f"{trade_off.chart_key}_{session().settings.get(curve.setting)}"
    show(chart, key, on_select=_adopting(trade_off, key), selection_mode="points")
    if summary := trade_off.summary(drawn):
        st.markdown(plain(summary))
    for note in trade_off.notes(found, result):
        st.caption(note)
    return found


def _adopting(trade_off: TradeOff, key: str) -> Callable[[], None]:
    """The callback for a click on the chart. It outlives its run, so it must not hold the data."""
    value_clicked = trade_off.value_clicked
    changes_at = trade_off.curve.changes_at

    def adopt() -> None:
        points = st.session_state[key].selection.points
        value = value_clicked(points[0]) if points else None
        if value is not None:
            session().update(**changes_at(float(value)))

    return adopt
