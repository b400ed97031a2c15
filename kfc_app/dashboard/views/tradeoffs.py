"""What does each step of fairness cost, and what would other choices give?"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import streamlit as st

from kfc_app.dashboard.shell.display import heading, open_tab, plain, show_chart
from kfc_app.dashboard.shell.guesses import show_guesses
from kfc_app.dashboard.shell.running import remembered, solved_analysis, with_partial_charts
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import page_choice
from kfc_app.dashboard.views import choices, floor_curve, plan_curve
from kfc_app.figures.tradeoff import AXIS, SYMBOL, curve_chart, grid_chart, measures_of
from kfc_app.headline import change
from kfc_app.jobs import REZONE
from kfc_core import progress
from kfc_core.model.goals import COVERAGE
from kfc_core.notices import percent
from kfc_core.study.analysis import Analysis
from kfc_core.study.sweep import Point, Sweep, sweep_grid

USUAL_BUDGET = 5.0  # percent


def render() -> None:
    if session().job == REZONE:
        plan_curve.render()
        return
    heading(
        "What does each choice cost?",
        "The price of fairness is always set against the same settings with no bounds or floor.",
    )
    with st.container():
        show_guesses()
    sections = {
        "Fairness": _fairness,
        "How many clusters?": choices.number_of_clusters,
        "How stable is it?": choices.steadiness,
    }
    name, tab = open_tab(list(sections), "tradeoffs_tab")
    with tab:
        if name == "Fairness" and session().settings.request.goal == COVERAGE.name:
            floor_curve.render()
        else:
            sections[name](solved_analysis())


def _fairness(analysis: Analysis) -> None:
    settings = analysis.settings
    if not analysis.dataset.groups.are_protected:
        st.info("Choose a protected attribute in the sidebar to see what fairness costs.")
        return
    parameter = page_choice(
        st.segmented_control,
        "Vary",
        f"vary_{settings.request.use_delta}",
        "delta" if settings.request.use_delta else "alpha",
        options=list(AXIS),
        format_func=AXIS.__getitem__,
        required=True,
        label_visibility="collapsed",
    )
    sweep = Sweep(analysis, parameter, session().study)
    slot = st.empty()

    def show(points: list[Point], key: str, finished: bool = False, **options: Any) -> None:
        with slot.container():
            show_chart(curve_chart(sweep, points, finished), key, **options)

    points = remembered(sweep.key, lambda: with_partial_charts(_solve(sweep), show))
    key = f"curve_{parameter}_{settings.get(parameter)}"

    def adopt_clicked() -> None:
        for point in st.session_state[key].selection.points[:1]:
            _adopt(parameter, point["x"])

    show(points, key, True, on_select=adopt_clicked, selection_mode="points")
    if analysis.result.origin:
        st.caption(floor_curve.NOT_DRAWN)
    if settings != settings.quick():
        st.caption(
            "To be quick, the curve does not repeat the search or exact rounding, so an adopted "
            "setting can differ from its point."
        )
    if any(b.objective < a.objective * (1 - 1e-3) for a, b in pairwise(points)):
        st.caption(
            "Where the curve dips, rounding to whole people or a change of centers happened to "
            "save a trip; for the same reason the diamond can lie off it. Read the trend."
        )
    if points:
        _reverse_question(sweep, points)
    _grid(sweep)


def _solve(sweep: Sweep) -> Iterator[Point]:
    for done, point in enumerate(sweep.solve(sweep.values), start=1):
        progress.report("Solving the curve", done / len(sweep.values))
        yield point


def _adopt(parameter: str, value: float) -> None:
    state = session()
    bounded = state.settings.with_bound(parameter, float(value))
    state.update(**{name: bounded.get(name) for name in (parameter, "use_delta", "also_bounds")})


def _reverse_question(sweep: Sweep, points: list[Point]) -> None:
    symbol, free = SYMBOL[sweep.parameter], sweep.free_until(points)
    goal = sweep.analysis.result.problem.goal
    costs = {m.field: m.title for m in measures_of(sweep.analysis) if not m.is_share}
    with st.container(border=True):
        st.subheader("What is the fairest setting that I can afford?", anchor=False)
        with st.container(horizontal=True):
            budget = page_choice(
                st.number_input,
                "At most this much more (%)",
                "budget",
                USUAL_BUDGET,
                min_value=0.0,
                max_value=1000.0,
                step=1.0,
                format="%g",
                width=200,
            )
            measure = page_choice(
                st.selectbox,
                "in",
                "budget_of",
                next(iter(costs)),
                options=list(costs),
                format_func=costs.__getitem__,
                width=200,
            )
        measure = sweep.cost_measure if measure == "objective" else measure
        best = remembered(
            ("fairest", measure, budget, sweep.key),
            lambda: sweep.fairest(points, measure, budget / 100),
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            if best is None:
                st.markdown(f"Even the loosest setting here costs more than {budget:g}%.")
            else:
                rises = (
                    f"{title}: {change(getattr(best, field), getattr(sweep.plain, field))}. "
                    for field, title in costs.items()
                )
                moved = f"Not at their nearest center: {percent(best.share_moved)} of people."
                st.markdown(f"**{symbol} = {best.value:g}**. {plain(''.join(rises) + moved)}")
                st.button(
                    f"Use {symbol} = {best.value:g}",
                    on_click=_adopt,
                    args=(sweep.parameter, best.value),
                )
        if free is None:
            st.caption(f"Every setting on the curve raises the {goal.measure.lower()}.")
        else:
            st.caption(
                f"From {symbol} = {points[0].value:g} to {free:g} on the curve, fairness leaves "
                f"the {goal.measure.lower()} unchanged."
            )


def _grid(sweep: Sweep) -> None:
    measures = {measure.title: measure for measure in measures_of(sweep.analysis)}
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
    rows = remembered(("grid", sweep.key), lambda: sweep_grid(session().study, sweep))
    if any(rows.values()):
        show_chart(grid_chart(rows, sweep.parameter, measures[title]), "grid_chart")
    else:
        st.info("Your rules leave no plan at any of the settings tried.")
