"""How do my scenarios, and the published algorithms, differ?"""

from typing import Any

import pandas as pd
import streamlit as st

from kfc_app.dashboard.comparing import cost_measures, move_measures, with_today
from kfc_app.dashboard.controls.goal import change_goal
from kfc_app.dashboard.methods import figures_of, run_methods, why_not_comparable
from kfc_app.dashboard.shell.display import (
    heading,
    open_tab,
    plain,
    show_chart,
    show_table,
    without_flags,
)
from kfc_app.dashboard.shell.running import current_analysis, working
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views import scenarios
from kfc_app.figures.bars import comparison_chart
from kfc_core.audit.verdict import headline, price_sentence
from kfc_core.errors import KFCError
from kfc_core.model.goals import COVERAGE, GOALS, SEGREGATION, Goal
from kfc_core.model.rules import LEAST_COVERAGE, SHARES


def render() -> None:
    heading(
        "How do scenarios, goals and methods differ?",
        "Pin the current settings, change something in the sidebar, and see them side by side.",
    )
    sections = {"My scenarios": scenarios.render, "Goals": _goals, "Published methods": _methods}
    name, tab = open_tab(list(sections), "compare_tab")
    with tab:
        sections[name]()


def _goals() -> None:
    state = session()
    dataset, now = state.study.dataset(state.settings), state.settings.request.goal
    unit, k = dataset.unit, state.settings.request.k
    k = len(dataset.zone_names) if GOALS[now].redraws and dataset.today else k
    goals = [goal for goal in GOALS.values() if not goal.redraws or dataset.today]
    rules = state.settings.request
    lacking = {SEGREGATION: not dataset.groups.are_protected, COVERAGE: rules.within is None}
    goals = [goal for goal in goals if not lacking.get(goal)]

    def changes_for(goal: Goal) -> dict[str, Any]:
        """Goals differ in whether they have bounds unasked, so that is made the same."""
        is_bounded = rules.uses_bounds and not (rules.has_void_bounds or goal.needs_bounds)
        bounds = {} if rules.uses_bounds or not goal.needs_bounds else SHARES.remedy(None).changes
        changes = {"goal": goal.name, "k": k, "also_bounds": is_bounded, **bounds}
        # With seats, the proof that comes with searched sites can take a total half a minute.
        is_slow = now == COVERAGE.name and state.settings.preparing.capacity and not goal.minimax
        return changes | ({"init": "refined"} if is_slow else {})

    rows = {goal.title: {} if goal.name == now else changes_for(goal) for goal in goals}
    said = f"Every goal is solved for the same people and limits, with {rules.bounds_text}."
    if floor := rules[LEAST_COVERAGE]:  # under it, the distance goals find poor plans
        rows = {title: changes | {"min_coverage": None} for title, changes in rows.items()}
        rows[f"Yours, with {LEAST_COVERAGE.brief(floor)}"] = {}
        said += " Only the last row, your plan, keeps the floor."
    if state.settings.method.init != "refined" and any("init" in one for one in rows.values()):
        said += " With seats, the other totals use the quick choice of centers."
    st.markdown(plain(said))
    results = {}
    for title, changes in rows.items():
        try:
            with working():
                results[title] = state.study.analyse(state.settings.changed(**changes)).result
        except KFCError as error:
            st.error(plain(f"{title}: {without_flags(str(error))}"))
    if not results:
        return
    table = pd.DataFrame({"Goal": title, **figures_of(one)} for title, one in results.items())
    table = with_today(table, next(iter(results.values())))
    measures = {g.measure: g.unit(unit) for g in goals if g.measure in table}
    measures |= move_measures(table)
    show_chart(comparison_chart("The goals side by side", table, measures), "goals")
    if any(result.layout.free for result in results.values()):
        st.caption(
            "K-means may put a center anywhere, while the other goals put it on a person. So it "
            "can beat them at their own measure."
        )
    for cell, (title, result) in zip(
        st.columns(len(results), border=True), results.items(), strict=True
    ):
        goal, changes = result.problem.goal, rows[title]
        is_telling = rules.uses_bounds or not goal.needs_bounds  # else it is of bounds never set
        is_telling &= not state.study.dataset(state.settings).wrong_question
        cell.markdown(f"**{title}**")
        cell.markdown(plain(price_sentence(result, unit) + f" {headline(result)}" * is_telling))
        cell.button(
            "Use this goal" if changes else "In use",
            f"use_{goal.name}" if changes else "goal_in_use",
            on_click=change_goal,
            kwargs=changes,
            disabled=not changes,
        )


def _methods() -> None:
    analysis = current_analysis()
    if analysis.result.origin:
        st.caption("The methods solve your settings afresh, and take no notice of that plan.")
    if reason := why_not_comparable(analysis):
        st.info(reason)
        return
    key = session().study.key(analysis.settings)
    st.markdown(
        "Run this app's KFC, the paper's version and four earlier methods on the current data and "
        "bounds. The others choose their own centers, and some take minutes on large tables."
    )
    st.button("Run the methods", type="primary", on_click=lambda: st.session_state.update(run=True))
    if st.session_state.pop("run", False):
        st.session_state.method_rows = key, []
        slot = st.empty()
        with working():
            for row in run_methods(analysis):
                st.session_state.method_rows[1].append(row)
                with slot.container():
                    show_table(pd.DataFrame(st.session_state.method_rows[1]))
        slot.empty()
    ran_on, rows = st.session_state.get("method_rows", (None, []))
    if ran_on != key or not rows:
        return
    table, unit = pd.DataFrame(rows), analysis.dataset.unit
    measures = cost_measures(unit, table) | {
        "Largest violation": "people",
        "Seconds": "on this computer",
    }
    show_chart(comparison_chart("The methods side by side", table, measures), "methods")
    for row in rows:
        if "Why not" in row:
            st.info(plain(row["Why not"]))
