"""The tab of Compare that solves the same problem for every goal."""

from functools import partial

import pandas as pd
import streamlit as st

from kfc_app.dashboard.comparing import figures_of, move_measures, priority_text, with_today
from kfc_app.dashboard.controls.goal import change_goal
from kfc_app.dashboard.kinds import has_bounds
from kfc_app.dashboard.shell.display import plain, show_chart
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views.variants import Changes, show_card, solve_variants
from kfc_app.figures.bars import comparison_chart
from kfc_app.jobs import job_of_goal, job_of_settings
from kfc_app.jobs.closing import asks_to_close
from kfc_app.jobs.group.job import is_about_radius
from kfc_app.jobs.sites.job import needs_reach
from kfc_core.audit import worst_off
from kfc_core.audit.closures import sites_sentence
from kfc_core.audit.verdict import headline, price_sentence
from kfc_core.model.goals import GOALS, Goal, goal_named
from kfc_core.model.result import Result
from kfc_core.model.rules import CLOSED_SITES, EXEMPT_DISPLACED, LEAST_COVERAGE, SHARES
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.settings import Settings


def render() -> None:
    settings = session().settings
    dataset = session().study.dataset(settings)
    goals: list[Goal] = [
        goal for goal in GOALS.values() if job_of_goal(goal).can_pursue(goal, settings, dataset)
    ]
    variants = _variants(goals, settings, dataset)
    st.markdown(plain(_introduction(settings, variants)))
    results = solve_variants(variants)
    if not results:
        return
    _chart(results, goals, dataset.unit)
    cells = st.columns(len(results), border=True)
    for cell, (title, result) in zip(cells, results.items(), strict=True):
        with cell:
            _card(title, result, variants[title], dataset)


def _variants(goals: list[Goal], settings: Settings, dataset: Dataset) -> dict[str, Changes]:
    """Each line's title and its changes. The line of the plan on screen has no changes."""
    variants = {goal.title: _changes_for(goal, settings, dataset) for goal in goals}
    if floor := settings.request[LEAST_COVERAGE]:  # under it, the distance goals find poor plans
        for changes in variants.values():
            changes["min_coverage"] = None
        variants[f"Yours, with {LEAST_COVERAGE.brief(floor)}"] = {}
    return variants


def _changes_for(goal: Goal, settings: Settings, dataset: Dataset) -> Changes:
    request = settings.request
    if goal.name == request.goal:
        return {}
    k = request.k
    if job_of_settings(settings).keeps_todays_zones and dataset.today:
        k = max(len(dataset.zone_names) - len(request[CLOSED_SITES]), 1)
    # Goals differ in whether they have share bounds unasked, so that is made the same.
    also_bounds = has_bounds(request) and not goal.needs_bounds
    changes = {"goal": goal.name, "k": k, "also_bounds": also_bounds}
    is_idle = goal_named(request.goal).redraws and not asks_to_close(request)
    if request[EXEMPT_DISPLACED] and is_idle and not goal.redraws:
        changes[EXEMPT_DISPLACED.name] = False  # it would void the budget of moves
    if goal.needs_bounds and not request.uses_bounds:
        changes |= SHARES.remedy(None).changes
    # With seats, the proof that comes with searched sites can take a total half a minute.
    if needs_reach(settings) and settings.preparing.capacity and not is_about_radius(goal):
        changes["init"] = "refined"
    return changes


def _introduction(settings: Settings, variants: dict[str, Changes]) -> str:
    request = settings.request
    fairness = request.bounds_text
    if request.priority:
        fairness += f" and {priority_text(request.priority)}"
    text = f"Every goal is solved for the same people and limits, with {fairness}."
    if request[LEAST_COVERAGE]:
        text += " Only the last row, your plan, keeps the floor."
    changes_centers = any("init" in changes for changes in variants.values())
    if changes_centers and settings.method.init != "refined":
        text += " With seats, the other totals use the quick choice of centers."
    return text


def _chart(results: dict[str, Result], goals: list[Goal], unit: str) -> None:
    table = pd.DataFrame({"Goal": title, **figures_of(result)} for title, result in results.items())
    table = with_today(table, next(iter(results.values())))
    measures = {goal.measure: goal.unit(unit) for goal in goals if goal.measure in table}
    measures |= move_measures(table)
    show_chart(comparison_chart("The goals side by side", table, measures), "goals")
    if any(result.layout.free for result in results.values()):
        st.caption(
            "K-means may put a center anywhere, while the other goals put it on a person. So it "
            "can beat them at their own measure."
        )


def _card(title: str, result: Result, changes: Changes, dataset: Dataset) -> None:
    goal = result.problem.goal
    text = f"{sites_sentence(dataset, result)} {price_sentence(result, dataset.unit)}"
    is_of_unset_bounds = goal.needs_bounds and not session().settings.request.uses_bounds
    if not (is_of_unset_bounds or dataset.wrong_question):
        text += f" {headline(result)}"
    if result.problem.has_priority:
        text += f" {worst_off.standing(result, dataset.unit)}"
    if changes:
        show_card(title, text, "Use this goal", f"use_{goal.name}", partial(change_goal, **changes))
    else:
        show_card(title, text, "Use this goal", "goal_in_use", None)
