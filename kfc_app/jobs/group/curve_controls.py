"""The widgets around the curve of share bounds: which bound, what is affordable, and other k."""

import streamlit as st

from kfc_app.dashboard.shell.display import plain, show_chart
from kfc_app.dashboard.shell.running import remembered
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import page_choice
from kfc_app.figures.curve import miss_text
from kfc_app.figures.curve_grid import Measure, grid_chart
from kfc_app.headline import change
from kfc_app.jobs.group.curve import BoundTradeOff
from kfc_core.model.bounds import BOUND_NAMES
from kfc_core.notices import percent
from kfc_core.study.affording import curves_by_k, fairest
from kfc_core.study.curve import Point

USUAL_RISE = 5.0  # percent


def bound_to_sweep(use_delta: bool) -> str:
    return page_choice(
        st.segmented_control,
        "Vary",
        f"vary_{use_delta}",
        "delta" if use_delta else "alpha",
        options=list(BOUND_NAMES),
        format_func=BOUND_NAMES.__getitem__,
        required=True,
        label_visibility="collapsed",
    )


def affordable(trade_off: BoundTradeOff, found: list[Point]) -> None:
    """The curve's question in reverse: from a cost to the fairest setting."""
    curve = trade_off.curve
    points = trade_off.drawn(found, None).points
    costs = [measure for measure in trade_off.measures if not measure.is_share]
    with st.container(border=True):
        st.subheader("What is the fairest setting that I can afford?", anchor=False)
        with st.container(horizontal=True):
            most_rise, field = _ask_for_rise(costs)
        best = remembered(
            ("fairest", field, most_rise, curve.key, curve.settings.get(curve.setting)),
            lambda: fairest(curve, points, field, most_rise / 100),
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            if best is None:
                st.markdown(f"Even the loosest setting here costs more than {most_rise:g}%.")
            else:
                _offer(trade_off, best, costs)
        if curve.result.problem.has_priority:
            st.caption("The rise is that of the bounds and your priority together.")


def _ask_for_rise(costs: list[Measure]) -> tuple[float, str]:
    """The most that a cost may rise, in percent, and that cost's field."""
    titles = {measure.field: measure.title for measure in costs}
    most_rise = page_choice(
        st.number_input,
        "At most this much more (%)",
        "budget",
        USUAL_RISE,
        min_value=0.0,
        max_value=1000.0,
        step=1.0,
        format="%g",
        width=200,
    )
    field = page_choice(
        st.selectbox,
        "in",
        "budget_of",
        costs[0].field,
        options=list(titles),
        format_func=titles.__getitem__,
        width=200,
    )
    return most_rise, field


def _offer(trade_off: BoundTradeOff, best: Point, costs: list[Measure]) -> None:
    curve = trade_off.curve
    without_fairness = Point.of(curve.result.baseline)
    sentences = [
        f"{cost.title}: {change(cost.of(best), cost.of(without_fairness))}." for cost in costs
    ]
    sentences.append(f"Not at their nearest center: {percent(best.share_moved)} of people.")
    if best.max_violation:
        sentences.append(f"It misses a bound, {miss_text([best])}.")
    setting = trade_off.setting_text(best)
    st.markdown(f"**{setting}**. {plain(' '.join(sentences))}")
    st.button(f"Use {setting}", on_click=session().update, kwargs=curve.changes_at(best.value))


def other_cluster_counts(trade_off: BoundTradeOff) -> None:
    curve = trade_off.curve
    measures = {measure.title: measure for measure in trade_off.measures}
    with st.container(horizontal=True, vertical_alignment="center"):
        if not page_choice(st.toggle, "Also vary the number of clusters", "grid", False):
            return
        title = page_choice(
            st.selectbox,
            "Measure",
            "grid_measure",
            next(iter(measures)),
            options=list(measures),
            width=200,
            label_visibility="collapsed",
        )
    curves = remembered(("grid", curve.key), lambda: curves_by_k(session().study, curve))
    if any(curves.values()):
        chart = grid_chart(curves, measures[title], trade_off.symbol, trade_off.axis_title)
        show_chart(chart, "grid_chart")
    else:
        st.info("Your rules leave no plan at any of the settings tried.")
