"""How much less segregated can the plan be, for each budget of moves?"""

from contextlib import suppress
from typing import Any

import streamlit as st

from kfc_app.dashboard.shell.display import heading, plain, show_chart
from kfc_app.dashboard.shell.guesses import show_guesses
from kfc_app.dashboard.shell.running import (
    remembered,
    solved_analysis,
    with_partial_charts,
    working,
)
from kfc_app.dashboard.shell.state import session
from kfc_app.figures.plan_curve import plan_curve_chart
from kfc_core.errors import InputError
from kfc_core.model.goals import SEGREGATION
from kfc_core.notices import percent
from kfc_core.study.plan_curve import BUDGETS, PlanCurve, PlanPoint


def render() -> None:
    heading(
        "How much less segregated, for how many moves?",
        f"Each plan keeps your other rules. Click one to use its budget. {SEGREGATION.measure}: "
        f"{SEGREGATION.meaning[0].lower()}{SEGREGATION.meaning[1:]}",
    )
    state = session()
    with st.container():
        show_guesses()
    with working():
        dataset = state.study.dataset(state.settings)
    if not (dataset.groups.are_protected and dataset.today):
        st.info("Choose the site today and the counts of each group in the sidebar.")
        return
    curve, slot, current = PlanCurve(dataset, state.settings, state.study), st.empty(), None

    def show(points: list[PlanPoint], key: str, **options: Any) -> None:
        with slot.container():
            show_chart(plan_curve_chart(curve, points, current), key, **options)

    points = remembered(curve.key, lambda: with_partial_charts(curve.solve(), show))
    is_solved = True
    with suppress(InputError):  # Overview says why
        result = solved_analysis().result
        current, is_solved = PlanPoint.of(result), not result.origin
    key = f"plan_curve_{state.settings.request.max_changes}"
    show(points, key, on_select=lambda: _adopt_clicked(key), selection_mode="points")
    st.caption(plain(_ends(points, state.settings.request.goal, is_solved)))


def _ends(points: list[PlanPoint], goal: str, is_solved: bool) -> str:
    if not points:
        return "No budget gave a plan within your other rules. Overview names what is in the way."
    first, last, said = points[0], points[-1], []
    if first.budget != BUDGETS[0]:
        under = BUDGETS[BUDGETS.index(first.budget or 0) - 1]
        said.append(f"No plan within your other rules was found that moves up to {percent(under)}.")
    if last.budget != BUDGETS[-1]:
        said.append(
            f"The search leaves much of a {percent(last.budget or 0)} budget unspent, so no larger "
            "one is tried."
        )
    if not is_solved:
        said.append(
            "Your plan was not solved; if it breaks a rule, the limits need not hold for it."
        )
    elif goal != SEGREGATION.name:
        said.append("Your plan has another goal and keeps the share bounds; the curve does not.")
    return " ".join([*said, "Using a budget runs the full search, which can do a little better."])


def _adopt_clicked(key: str) -> None:
    for point in st.session_state[key].selection.points[:1]:
        if (budget := point["customdata"][1]) is not None:
            session().update(goal=SEGREGATION.name, max_changes=float(budget))
