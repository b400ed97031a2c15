"""How do my scenarios, and the published algorithms, differ?"""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st
from pandas.api.types import is_numeric_dtype

from kfc_app.dashboard.controls.advanced import settings_download
from kfc_app.dashboard.controls.rules import change_goal, limits_text
from kfc_app.dashboard.methods import CHANGING, REACH, figures_of, run_methods, why_not_comparable
from kfc_app.dashboard.shell import editing
from kfc_app.dashboard.shell.display import (
    heading,
    open_tab,
    plain,
    show_chart,
    show_table,
    without_flags,
)
from kfc_app.dashboard.shell.state import ON_SCREEN, TODAY, session
from kfc_app.dashboard.shell.work import current_analysis, working
from kfc_app.dashboard.views import bring
from kfc_app.figures.bars import comparison_chart
from kfc_app.figures.difference import difference_map
from kfc_app.figures.flows import scenario_flow
from kfc_app.figures.plan_maps import can_be_drawn
from kfc_core.audit.verdict import headline, price_sentence
from kfc_core.errors import KFCError
from kfc_core.model.goals import COVERAGE, GOALS, RADIUS, SEGREGATION, Goal
from kfc_core.model.result import BROUGHT, Result
from kfc_core.model.rules import LEAST_COVERAGE, SHARES
from kfc_core.study.analysis import Analysis
from kfc_core.study.settings import Settings

MOST_FLOWS = 12  # zones; with more, a map says it better


def render() -> None:
    heading(
        "How do scenarios, goals and methods differ?",
        "Pin the current settings, change something in the sidebar, and see them side by side.",
    )
    sections = {"My scenarios": _scenarios, "Goals": _goals, "Published methods": _methods}
    name, tab = open_tab(list(sections), "compare_tab")
    with tab:
        sections[name]()


def _costs(unit: str, table: pd.DataFrame) -> dict[str, str]:
    if REACH in table and table[REACH].nunique(dropna=False) == 1:
        return {COVERAGE.measure: "people", "Radius": unit, "Mean distance": unit}
    gap = {"Share gap": "from the population's mix"}
    if "Dissimilarity" in table and table["Dissimilarity"].notna().all():
        return {"Dissimilarity": "0 is even", "Radius": unit, "Mean distance": unit}
    complete = "Share gap" in table and table["Share gap"].count() == table["Radius"].count()
    return {"Radius": unit, "Mean distance": unit} | (gap if complete else {})


def _moved(table: pd.DataFrame) -> dict[str, str]:
    names = (name for name in ("Share moved", CHANGING) if name in table)
    return {name: "of all people" for name in names if table[name].notna().all()}


def _broken(result: Result) -> str:
    return ", ".join(rule.title.removeprefix("the ") for rule in result.broken_rules) or "none"


def _with_today(table: pd.DataFrame, result: Result) -> pd.DataFrame:
    """Today's plan as the first line, if there is one whose trips are all known."""
    if not result.today or not math.isfinite(result.today.radius):
        return table
    today = {table.columns[0]: TODAY, "Clusters": result.today.problem.k} | figures_of(result.today)
    today |= {
        CHANGING: 0.0,
        "Rules broken": _broken(result.today) if result.problem.goal.redraws else "",
    }
    lines = pd.DataFrame([today, *table.to_dict("records")], columns=table.columns)
    return lines.fillna({name: "" for name in table if not is_numeric_dtype(table[name])})


def _goals() -> None:
    state = session()
    dataset, now = state.study.dataset(state.settings), state.settings.rules.goal
    unit, k = dataset.unit, state.settings.rules.k
    k = len(dataset.zone_names) if GOALS[now].redraws and dataset.today else k
    goals = [goal for goal in GOALS.values() if not goal.redraws or dataset.today]
    rules = state.settings.rules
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
    if floor := rules.min_coverage:  # under it, the distance goals find poor plans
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
    table = _with_today(table, next(iter(results.values())))
    measures = {g.measure: g.unit(unit) for g in goals if g.measure in table}
    measures |= _moved(table)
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
        cell.markdown(f"**{title}**")
        cell.markdown(plain(price_sentence(result, unit) + f" {headline(result)}" * is_telling))
        cell.button(
            "Use this goal" if changes else "In use",
            f"use_{goal.name}" if changes else "goal_in_use",
            on_click=change_goal,
            kwargs=changes,
            disabled=not changes,
        )


def _default_name() -> str:
    settings = session().settings
    if GOALS[settings.rules.goal].redraws:
        return ", ".join(filter(None, [settings.rules.bounds_text, limits_text(settings)]))
    goal = "" if settings.rules.goal == RADIUS.name else f", {settings.rules.goal}"
    fairness = settings.rules.bounds_text
    if floor := settings.rules.min_coverage:
        fairness = f"{fairness}, " * settings.rules.uses_bounds + LEAST_COVERAGE.brief(floor)
    return f"k = {settings.rules.k}, {fairness}{goal}"


def _pin() -> None:
    state = session()
    plan = None
    with suppress(KFCError):  # settings that have no plan yet can be pinned too
        plan = editing.plan_on_screen()
    if state.pin(st.session_state.scenario_name.strip() or _default_name(), plan):
        st.session_state.scenario_name = ""


def _scenarios() -> None:
    state = session()
    pinned, plans = state.work.scenarios, state.work.scenario_plans

    def settings_of(name: str) -> Settings:
        """A brought plan has none of its own. Names are the same in every scenario."""
        if name in plans and plans[name].origin == BROUGHT:
            return state.settings.changed(locks=())
        return pinned[name].changed(names=state.settings.names)

    def restore(name: str) -> None:
        editing.remember_for_undo()
        state.work.settings, state.work.plan = settings_of(name), plans.get(name)

    def remove(name: str) -> None:
        pinned.pop(name, None)
        plans.pop(name, None)
        state.work.plan_files.pop(f"plan {name}", None)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(
            "Name", key="scenario_name", placeholder=_default_name(), max_chars=60, width=230
        )
        st.button("Pin current settings", on_click=_pin, type="primary", icon=":material/push_pin:")
        if pinned:
            chosen = st.selectbox("Pinned", list(pinned), width=220)
            st.button("Open", on_click=restore, args=(chosen,))
            st.button("Remove", on_click=remove, args=(chosen,))
    analyses = {}
    bring.render()
    asked = {name: (settings_of(name), plans.get(name)) for name in pinned}
    for name, (settings, plan) in (asked | {ON_SCREEN: (state.settings, state.plan)}).items():
        try:
            with working():
                analyses[name] = state.study.analyse(settings, plan)
        except KFCError as error:
            why = without_flags(str(error))
            st.warning(plain(f"“{name}” is left out, as it does not work on this data. {why}"))
    if not analyses:
        return
    table = pd.DataFrame(
        {
            "Scenario": name,
            "Plan": a.result.origin or "solved",
            "Rules broken": _broken(a.result),
            "Goal": a.result.problem.goal.name,
            "Clusters": a.result.problem.k,
            "Bounds": a.settings.rules.bounds_text,
            **figures_of(a.result),
            "Protected": ", ".join(
                chain(a.settings.preparing.protected, *a.settings.preparing.counts)
            ),
            "Limits": limits_text(a.settings),
            "Rows": len(a.dataset.rows),
        }
        for name, a in analyses.items()
    )
    table = _with_today(table, list(analyses.values())[-1].result)
    show_table(table)
    st.caption(
        "Balance is 1 when every cluster mirrors the population, and 0 when one lacks a group. "
        "Violation is against each scenario's own bounds, so it does not say which is fairer."
    )
    if len(analyses) < 2:
        st.info("Pin a scenario to compare it with what you try next.")
    if len(table) < 2:
        return
    spaces = {
        (a.dataset.features, a.dataset.unit, a.settings.preparing.metric) for a in analyses.values()
    }
    unit = next(iter(analyses.values())).dataset.unit
    if len(spaces) > 1:
        unit = "mixed units"
        st.warning(
            "These scenarios measure distance differently, so their distances cannot be compared."
        )
    measures = _costs(unit, table) | _moved(table)
    show_chart(comparison_chart("The scenarios side by side", table, measures), "scenarios")
    _differences(analyses)
    settings_download("compare")


def _differences(analyses: dict[str, Analysis]) -> None:
    last = list(analyses.values())[-1]
    if last.result.today and can_be_drawn(last.dataset):
        today = replace(last, result=last.result.today)
        analyses = {TODAY: today, **analyses}
    if len(names := list(analyses)) < 2:
        return
    with st.container(horizontal=True):
        chosen = (
            st.selectbox("Compare", names, index=len(names) - 2, width=260),
            st.selectbox("with", names, index=len(names) - 1, width=260),
        )
    first, second = (analyses[name] for name in chosen)
    if first.settings.reading != second.settings.reading:
        st.info("These two read the file differently, so their rows cannot be matched.")
        return
    are_mapped = can_be_drawn(first.dataset) and can_be_drawn(second.dataset)
    if are_mapped and np.array_equal(first.dataset.rows, second.dataset.rows):
        show_chart(difference_map(first, second, chosen), "difference")
    if not are_mapped or max(first.result.problem.k, second.result.problem.k) <= MOST_FLOWS:
        show_chart(scenario_flow(first, second, chosen), "scenario_flow")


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
    measures = _costs(unit, table) | {"Largest violation": "people", "Seconds": "on this computer"}
    show_chart(comparison_chart("The methods side by side", table, measures), "methods")
    for row in rows:
        if "Why not" in row:
            st.info(plain(row["Why not"]))
