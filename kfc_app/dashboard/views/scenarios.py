"""Pinned scenarios and brought plans, beside today's and the one on screen."""

from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd
import streamlit as st

from kfc_app.dashboard.comparing import broken_rules, cost_measures, move_measures, with_today
from kfc_app.dashboard.controls.advanced import settings_download
from kfc_app.dashboard.controls.rules import limits_text
from kfc_app.dashboard.methods import figures_of
from kfc_app.dashboard.shell import editing
from kfc_app.dashboard.shell.display import (
    plain,
    show_chart,
    show_table,
    without_flags,
)
from kfc_app.dashboard.shell.state import ON_SCREEN, TODAY, session
from kfc_app.dashboard.shell.work import working
from kfc_app.dashboard.views import bring
from kfc_app.figures.bars import comparison_chart
from kfc_app.figures.difference import difference_map
from kfc_app.figures.flows import scenario_flow
from kfc_app.figures.plan_maps import can_be_drawn
from kfc_core.errors import KFCError
from kfc_core.model.goals import GOALS, RADIUS
from kfc_core.model.result import BROUGHT
from kfc_core.model.rules import LEAST_COVERAGE
from kfc_core.notices import counted
from kfc_core.study.analysis import Analysis
from kfc_core.study.settings import Settings

MOST_FLOWS = 12  # zones; with more, a map says it better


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


def render() -> None:
    state = session()
    pinned, plans = state.work.scenarios, state.work.scenario_plans

    def settings_of(name: str) -> Settings:
        """A brought plan has none of its own. Names are the same in every scenario."""
        if name in plans and plans[name].origin == BROUGHT:
            settings = state.settings.changed(locks=())
            with suppress(KFCError):  # the table's line says why
                return state.study.analyse(settings, plans[name]).settings
            return settings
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
            chosen = st.selectbox("Pinned", list(pinned), index=len(pinned) - 1, width=220)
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
            "Rules broken": broken_rules(a.result),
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
    table = with_today(table, list(analyses.values())[-1].result)
    show_table(table)
    st.caption(
        "Balance is 1 when every cluster mirrors the population, and 0 when one lacks a group. "
        "Violation is against each scenario's own bounds, so it does not say which is fairer."
    )
    _warn_of_other_counts(analyses)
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
    measures = cost_measures(unit, table) | move_measures(table)
    show_chart(comparison_chart("The scenarios side by side", table, measures), "scenarios")
    _differences(analyses)
    settings_download("compare")


def _warn_of_other_counts(analyses: dict[str, Analysis]) -> None:
    """More clusters shorten trips, so a brought plan can win by its count alone."""
    if ON_SCREEN not in analyses:
        return
    ours = analyses[ON_SCREEN].result.problem.k
    for name, analysis in analyses.items():
        if analysis.result.origin == BROUGHT and (k := analysis.result.problem.k) != ours:
            said = f"“{name}” has {counted(k, 'cluster')}, but the plan on screen has {ours}."
            st.warning(plain(f"{said} More clusters make trips shorter. Opening it changes k."))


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
