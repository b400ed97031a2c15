"""Pinned scenarios and brought plans, beside today's and the one on screen."""

from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from kfc_app.dashboard.comparing import (
    CHANGING,
    broken_rules,
    cost_measures,
    figures_of,
    move_measures,
    priority_text,
    with_today,
    worst_cost_column,
)
from kfc_app.dashboard.controls.advanced import settings_download
from kfc_app.dashboard.controls.rules import limits_text
from kfc_app.dashboard.shell.display import plain, show_chart, show_table
from kfc_app.dashboard.shell.running import offer_pairing, working
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views import bring
from kfc_app.dashboard.work.pinning import ON_SCREEN, TODAY, open_pin, pin_on_screen, remove_pin
from kfc_app.dashboard.work.pins import PinnedNow, pinned_now
from kfc_app.figures.bars import comparison_chart
from kfc_app.figures.difference import difference_map
from kfc_app.figures.flows import scenario_flow
from kfc_app.figures.plan_maps import can_be_drawn
from kfc_app.jobs import job_of_settings
from kfc_app.jobs.closing import asks_to_close
from kfc_app.jobs.group.job import has_usual_goal
from kfc_core.audit.closures import DISPLACED, site_changes, site_list
from kfc_core.audit.next_best import CLOSES, OPENS
from kfc_core.errors import KFCError
from kfc_core.model.priority import PRIORITY
from kfc_core.model.result import BROUGHT
from kfc_core.model.rules import LEAST_COVERAGE
from kfc_core.notices import counted, percent, shorten, without_flags
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.analysis import Analysis

MOST_FLOWS = 12  # zones; with more, a map says it better
SITE_LETTERS = 15  # in a default name, so that a chart's label has room for a second site


def render() -> None:
    _controls()
    with st.container():
        analyses = _measure_pins() | _measure_on_screen()
    if not analyses:
        return
    table = pd.DataFrame(_line(name, analysis) for name, analysis in analyses.items())
    if not any(analysis.settings.request.priority for analysis in analyses.values()):
        table = table.drop(columns=PRIORITY.label)
    unused = [name for name in (CLOSES, OPENS, DISPLACED) if not any(table[name])]
    table = with_today(table.drop(columns=unused), list(analyses.values())[-1].result)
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
    _chart(table, list(analyses.values()))
    _differences(analyses)
    settings_download("compare")


def _controls() -> None:
    state = session()
    # Which sites close may take a search to tell, and these controls must not wait for that.
    unnamed = "Named by what closes" if _may_close_sites() else _name_of_settings()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Name", key="scenario_name", placeholder=unnamed, max_chars=60, width=230)
        st.button("Pin current settings", on_click=_pin, type="primary", icon=":material/push_pin:")
        if names := list(state.space.pins):
            chosen = st.selectbox("Pinned", names, index=len(names) - 1, width=220)
            st.button("Open", on_click=state.do, args=(open_pin(chosen),))
            st.button("Remove", on_click=state.do, args=(remove_pin(chosen),))
    bring.render()


def _pin() -> None:
    session().do(pin_on_screen(st.session_state.scenario_name.strip() or _default_name()))
    if not session().message:
        st.session_state.scenario_name = ""


def _may_close_sites() -> bool:
    settings = session().settings
    return asks_to_close(settings.request) and settings.preparing.current is not None


def _default_name() -> str:
    """The sites that close, with the settings if that name is taken; or else just the settings."""
    space = session().space
    closed: list[str] = []
    if _may_close_sites():
        with suppress(KFCError):  # settings that have no plan can be pinned too
            analysis = space.on_screen()
            closed, _ = site_changes(analysis.dataset, analysis.result)
    if not closed:
        return _name_of_settings()
    if len(closed) > 1:
        closed = [shorten(site, SITE_LETTERS) for site in closed]
    name = f"Close {site_list(closed)}"
    return f"{name} ({_name_of_settings()})" if name in space.pins else name


def _name_of_settings() -> str:
    """The settings that most set a scenario apart, such as "k = 5, δ = 0.2"."""
    settings = session().settings
    request = settings.request
    priority = priority_text(request.priority) if request.priority else ""
    if job_of_settings(settings).keeps_todays_zones:
        return ", ".join(filter(None, [request.bounds_text, priority, limits_text(settings)]))
    parts = [f"k = {request.k}"]
    if request.uses_bounds or not request[LEAST_COVERAGE]:
        parts.append(request.bounds_text)
    if request[LEAST_COVERAGE]:
        parts.append(LEAST_COVERAGE.brief(request[LEAST_COVERAGE]))
    if priority:
        parts.append(priority)
    if not has_usual_goal(settings):
        parts.append(request.goal)
    return ", ".join(parts)


def _measure_pins() -> dict[str, Analysis]:
    """Each pinned scenario by its name, with a word on any that does not fit the files."""
    space = session().space
    analyses = {}
    notes = []
    for name, pin in space.pins.items():
        try:
            with working():
                pinned = pinned_now(space, pin)
                analyses[name] = space.study.analyse(pinned.settings, pinned.plan)
        except KFCError as error:
            text = f"“{name}” stays pinned, but is left out here, as it does not fit this data."
            st.warning(plain(f"{text} {without_flags(str(error))}"))
            continue
        if pinned.has_new_files:
            notes.append(_note_on_new_files(name, pinned, analyses[name].dataset))
        if f"{name}, paired" not in space.pins:
            offer_pairing(analyses[name], name)
    if notes:
        st.info(plain(" ".join(notes)), icon=":material/push_pin:")
    return analyses


def _measure_on_screen() -> dict[str, Analysis]:
    try:
        with working():
            return {ON_SCREEN: session().space.on_screen()}
    except KFCError as error:
        text = f"“{ON_SCREEN}” is left out, as it does not work on this data."
        st.warning(plain(f"{text} {without_flags(str(error))}"))
        return {}


def _note_on_new_files(name: str, pinned: PinnedNow, dataset: Dataset) -> str:
    if pinned.plan is None:
        return f"“{name}” has only settings, which were solved again on the new files."
    note = f"“{name}” was pinned under other files. It is the same plan, measured again on these."
    is_unplaced = (pinned.plan.zones[dataset.rows] < 0) & (dataset.groups.people > 0)
    if is_unplaced.any():
        new_rows = counted(int(is_unplaced.sum()), "new row")
        note += f" It lacks {new_rows}, counted as today or at the nearest center."
    return note


def _line(name: str, analysis: Analysis) -> dict[str, Any]:
    result, settings = analysis.result, analysis.settings
    closed, opened = site_changes(analysis.dataset, result)
    displaced = (
        0.0 if result.displaced is None else result.problem.groups.people_in(result.displaced)
    )
    return {
        "Scenario": name,
        CLOSES: site_list(closed),
        OPENS: site_list(opened),
        DISPLACED: displaced,
        "Plan": result.origin or "solved",
        "Rules broken": broken_rules(result),
        "Goal": result.problem.goal.name,
        "Clusters": result.problem.k,
        "Bounds": settings.request.bounds_text,
        PRIORITY.label: percent(settings.request.priority),
        **figures_of(result),
        "Protected": ", ".join(chain(settings.preparing.protected, *settings.preparing.counts)),
        "Limits": limits_text(settings),
        "Rows": len(analysis.dataset.rows),
    }


def _warn_of_other_counts(analyses: dict[str, Analysis]) -> None:
    """More clusters shorten trips, so a brought plan can win by its count alone."""
    if ON_SCREEN not in analyses:
        return
    k_on_screen = analyses[ON_SCREEN].result.problem.k
    for name, analysis in analyses.items():
        k = analysis.result.problem.k
        if analysis.result.origin == BROUGHT and k != k_on_screen:
            text = (
                f"“{name}” has {counted(k, 'cluster')}, but the plan on screen has {k_on_screen}."
            )
            st.warning(plain(f"{text} More clusters make trips shorter. Opening it changes k."))


def _chart(table: pd.DataFrame, analyses: list[Analysis]) -> None:
    ways_to_measure = {
        (analysis.dataset.features, analysis.dataset.unit, analysis.settings.preparing.metric)
        for analysis in analyses
    }
    unit = analyses[0].dataset.unit
    if len(ways_to_measure) > 1:
        unit = "mixed units"
        st.warning(
            "These scenarios measure distance differently, so their distances cannot be compared."
        )
    measures = cost_measures(unit, table) | move_measures(table)
    goal = analyses[0].result.problem.goal
    worst_cost = worst_cost_column(goal)
    if PRIORITY.label in table and worst_cost in table and table[worst_cost].notna().all():
        # There is room for four panels, with short titles.
        measures.pop("Mean distance" if CHANGING in measures else "Share moved", None)
        title = "Share moved, worst off" if goal.redraws else "Worst-off group's cost"
        table = table.rename(columns={worst_cost: title})
        measures[title] = goal.cost_unit(unit)
    show_chart(comparison_chart("The scenarios side by side", table, measures), "scenarios")


def _differences(analyses: dict[str, Analysis]) -> None:
    """Who is placed differently in two scenarios of the visitor's choice."""
    last = list(analyses.values())[-1]
    if last.result.today and can_be_drawn(last.dataset):
        analyses = {TODAY: replace(last, result=last.result.today), **analyses}
    names = list(analyses)
    if len(names) < 2:
        return
    with st.container(horizontal=True):
        first_name = st.selectbox("Compare", names, index=len(names) - 2, width=260)
        second_name = st.selectbox("with", names, index=len(names) - 1, width=260)
    chosen = first_name, second_name
    first, second = analyses[first_name], analyses[second_name]
    if first.settings.reading != second.settings.reading:
        st.info("These two read the file differently, so their rows cannot be matched.")
        return
    are_mapped = can_be_drawn(first.dataset) and can_be_drawn(second.dataset)
    if are_mapped and np.array_equal(first.dataset.rows, second.dataset.rows):
        show_chart(difference_map(first, second, chosen), "difference")
    if not are_mapped or max(first.result.problem.k, second.result.problem.k) <= MOST_FLOWS:
        show_chart(scenario_flow(first, second, chosen), "scenario_flow")
