"""How many must change site for each step of fairness, and how far does a budget go?"""

from contextlib import suppress
from typing import Any

import streamlit as st

from kfc_app.dashboard.shell.display import heading, plain, show_chart
from kfc_app.dashboard.shell.guesses import show_guesses
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.work import remembered, with_partial_charts, working
from kfc_app.figures.plan_curve import plan_curve_chart
from kfc_app.headline import change
from kfc_core.audit.plan_curve import PlanCurve, PlanPoint
from kfc_core.errors import InputError
from kfc_core.notices import figure, people_text, percent

SKETCHED = "Other dots come from a quick search, so a plan can move a few less once you use it."


def render() -> None:
    heading(
        "How many must change site for each step of fairness?",
        "Each plan keeps your other rules, and moves as few people as it can. Click one to use it.",
    )
    state = session()
    with st.container():
        show_guesses()
    with working():
        curve = PlanCurve.of(state.study, state.settings)
    names = curve.analysis.dataset.groups.names
    if not curve.analysis.dataset.groups.are_protected:
        st.info("Choose the counts of each group in the sidebar to see what fairness costs.")
        return
    answer, slot = st.container(border=True), st.empty()
    with answer:
        budget, group = _question(names)

    def show(points: list[PlanPoint], key: str, **options: Any) -> None:
        chart = plan_curve_chart(curve, points, group, current=current, budget=budget)
        with slot.container():
            show_chart(chart, key, **options)

    current = None
    points = remembered(("plan curve", curve.key), lambda: with_partial_charts(curve.solve(), show))
    best = remembered(
        ("fairest plan", budget, group, curve.key), lambda: curve.fairest(points, budget, group)
    )
    with answer:
        _answer(curve, points, best, group)
    if points:
        points = [
            *points[:-1],
            remembered(("strictest", curve.key), lambda: curve.strictest(points)),
        ]
    rules = state.settings.rules
    if rules.use_delta and points and rules.delta >= points[-1].meets:
        with suppress(InputError), working():
            current = PlanPoint.of(rules.delta, state.study.analyse(state.settings).result)
    key = f"plan_curve_{rules.delta}"
    drawn = list({point.delta: point for point in (*points, best, current) if point}.values())
    show(drawn, key, on_select=lambda: _adopt_clicked(key), selection_mode="points")
    _end_of_curve(curve, points, drawn, group)


def _question(names: list[str]) -> tuple[float, int]:
    st.subheader("What is the fairest plan that moves few enough people?", anchor=False)
    st.caption("Of the plans that the δ slider gives, the one with the lowest dissimilarity.")
    with st.container(horizontal=True):
        budget = st.number_input(
            "Move at most (% of people)",
            0.0,
            100.0,
            5.0,
            1.0,
            "%g",
            key="move_budget",
            width=220,
            persist_state="session",
        )
        name = names[0]
        if len(names) > 2:  # two groups have the same index
            name = st.selectbox("Judged by the segregation of", names, width=280)
    return budget / 100, names.index(name)


def _answer(curve: PlanCurve, points: list[PlanPoint], best: PlanPoint | None, group: int) -> None:
    today, unit = curve.today, curve.analysis.dataset.unit
    if not points:
        st.markdown("No δ gives a plan within your other rules. Overview names what is in the way.")
    elif best is None:
        least = min(points, key=lambda point: point.people)
        st.markdown(f"No plan was found within that. The fewest is {_moved(least)}.")
    elif not best.people:
        steps = [point for point in points if point.people]
        step = f" The first step on the curve moves {_moved(steps[0])}." if steps else ""
        st.markdown(f"Nothing fairer than today's plan was found within that.{step}")
    else:
        then, now = today.dissimilarity[group], best.dissimilarity[group]
        said = (
            f"moves {_moved(best)}. Dissimilarity goes from {then:.3f} to {now:.3f} "
            f"({change(now, then)}), and the mean trip is {figure(best.mean_distance)} {unit}"
        )
        if today.mean_distance < float("inf"):
            said += f" ({change(best.mean_distance, today.mean_distance)})"
        if now >= then:
            said += ". That is no less segregated than today"
        rules = session().settings.rules
        in_use = rules.use_delta and rules.delta == best.delta
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**δ = {best.delta:g}** {plain(said)}.")
            st.button(
                "In use" if in_use else f"Use δ = {best.delta:g}",
                "use_fairest",
                on_click=_adopt,
                args=(best.delta,),
                type="primary",
                disabled=in_use,
            )


def _end_of_curve(
    curve: PlanCurve, points: list[PlanPoint], drawn: list[PlanPoint], group: int
) -> None:
    if not points:
        return
    last, strictest = points[-1], points[-1].meets
    said = (
        f"The strictest δ with a plan is {strictest:g}: it moves {_moved(last)} and has a "
        f"dissimilarity of {last.dissimilarity[group]:.3f}."
    )
    least = min((curve.today, *drawn), key=lambda p: (p.dissimilarity[group], p.people))
    if least.people and least.dissimilarity[group] < last.dissimilarity[group] - 0.0005:
        said += f" δ = {least.delta:g} has the lowest, {least.dissimilarity[group]:.3f}."
    if strictest:
        whole = "whole areas and " * curve.analysis.dataset.groups.are_areas
        said += f" With {whole}your other rules, no plan was found for a stricter δ."
    st.caption(plain(f"{said} {SKETCHED}"))


def _moved(point: PlanPoint) -> str:
    return f"{people_text(point.people)} ({percent(point.share)})"


def _adopt_clicked(key: str) -> None:
    for point in st.session_state[key].selection.points[:1]:
        _adopt(min(point["customdata"][0], 0.99))


def _adopt(delta: float) -> None:
    session().update(use_delta=True, delta=float(delta))
