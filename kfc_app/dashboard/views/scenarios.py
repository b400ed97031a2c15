"""Pinned scenarios and brought plans, beside today's and the one on screen."""

from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd
import streamlit as st

from kfc_app.dashboard.comparing import broken_rules, cost_measures, move_measures, with_today
from kfc_app.dashboard.controls.advanced import settings_download
from kfc_app.dashboard.controls.rules import limits_text
from kfc_app.dashboard.methods import figures_of
from kfc_app.dashboard.shell.display import (
    plain,
    show_chart,
    show_table,
    without_flags,
)
from kfc_app.dashboard.shell.running import offer_pairing, working
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views import bring
from kfc_app.dashboard.work.pinning import ON_SCREEN, TODAY, open_pin, pin_on_screen, remove_pin
from kfc_app.dashboard.work.pins import PinnedNow, pinned_now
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

MOST_FLOWS = 12  # zones; with more, a map says it better


def _default_name() -> str:
    settings = session().settings
    if GOALS[settings.request.goal].redraws:
        return ", ".join(filter(None, [settings.request.bounds_text, limits_text(settings)]))
    goal = "" if settings.request.goal == RADIUS.name else f", {settings.request.goal}"
    fairness = settings.request.bounds_text
    if floor := settings.request[LEAST_COVERAGE]:
        fairness = f"{fairness}, " * settings.request.uses_bounds + LEAST_COVERAGE.brief(floor)
    return f"k = {settings.request.k}, {fairness}{goal}"


def _pin() -> None:
    session().do(pin_on_screen(st.session_state.scenario_name.strip() or _default_name()))
    if not session().message:
        st.session_state.scenario_name = ""


def _controls() -> None:
    state = session()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(
            "Name", key="scenario_name", placeholder=_default_name(), max_chars=60, width=230
        )
        st.button("Pin current settings", on_click=_pin, type="primary", icon=":material/push_pin:")
        if names := list(state.space.pins):
            chosen = st.selectbox("Pinned", names, index=len(names) - 1, width=220)
            st.button("Open", on_click=state.do, args=(open_pin(chosen),))
            st.button("Remove", on_click=state.do, args=(remove_pin(chosen),))
    bring.render()


def _measured() -> dict[str, Analysis]:
    """Each scenario by its name, and last the plan on screen, with a word on any that need it."""
    space, analyses, under_new_files = session().space, {}, []
    for name, pin in space.pins.items():
        try:
            with working():
                now = pinned_now(space, pin)
                analyses[name] = space.study.analyse(now.settings, now.plan)
        except KFCError as error:
            said = f"“{name}” stays pinned, but is left out here, as it does not fit this data."
            st.warning(plain(f"{said} {without_flags(str(error))}"))
            continue
        if now.has_new_files:
            under_new_files.append(_about_new_files(name, now, analyses[name]))
        if f"{name}, paired" not in space.pins:
            offer_pairing(analyses[name], name)
    if under_new_files:
        st.info(plain(" ".join(under_new_files)), icon=":material/push_pin:")
    try:
        with working():
            analyses[ON_SCREEN] = space.on_screen()
    except KFCError as error:
        said = f"“{ON_SCREEN}” is left out, as it does not work on this data."
        st.warning(plain(f"{said} {without_flags(str(error))}"))
    return analyses


def _about_new_files(name: str, now: PinnedNow, analysis: Analysis) -> str:
    if now.plan is None:
        return f"“{name}” has only settings, which were solved again on the new files."
    said = f"“{name}” was pinned under other files. It is the same plan, measured again on these."
    dataset = analysis.dataset
    if added := int(((now.plan.zones[dataset.rows] < 0) & (dataset.groups.people > 0)).sum()):
        said += f" It lacks {counted(added, 'new row')}, counted as today or at the nearest center."
    return said


def render() -> None:
    _controls()
    with st.container():
        analyses = _measured()
    if not analyses:
        return
    table = pd.DataFrame(
        {
            "Scenario": name,
            "Plan": a.result.origin or "solved",
            "Rules broken": broken_rules(a.result),
            "Goal": a.result.problem.goal.name,
            "Clusters": a.result.problem.k,
            "Bounds": a.settings.request.bounds_text,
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
