"""On Overview: what is proven about a result, and the offers to search for a better one."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.running import working
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.work.guessing import starting_settings
from kfc_app.headline import change
from kfc_app.jobs import job_of_result
from kfc_app.jobs.group.job import is_about_radius, second_distance
from kfc_core.audit import verdict, worst_off
from kfc_core.errors import InputError
from kfc_core.model.constants import MAX_SEARCH_ROUNDS, SEARCH_ROUNDS
from kfc_core.model.goals import Goal
from kfc_core.model.goals.base import SOLVER_GAP
from kfc_core.model.result import Result
from kfc_core.notices import counted, figure
from kfc_core.study.analysis import Analysis

WORTH_SEARCHING = 0.01  # a gap to the bound, as a share of it


def certificate(analysis: Analysis) -> None:
    state = session()
    dataset, result = analysis.dataset, analysis.result
    proof = plain(verdict.proof_sentence(result))
    st.subheader(worst_off.doubt(result.problem), anchor=False, help=proof or None)
    sentences = (
        verdict.certificate_sentence(result, dataset.unit),
        verdict.radius_sentence(dataset, result),
    )
    st.markdown(plain(" ".join(sentences)))
    if state.plan:  # what follows would solve afresh
        return
    if analysis.settings.method.searches:
        usual = starting_settings(state.space, state.job).method.init
        what_it_changed(analysis, "The search", init=usual)
    elif _other_centers_may_help(result):
        _search_button("certificate")


def offer_for_priority(result: Result, place: str) -> None:
    """The search for centers, for a priority that bought nothing, if it may do better."""
    # Under the radius goal it is the longest trip, and not the priority, that picks the centers.
    moves_centers = result.problem.shares_cost and not result.problem.goal.minimax
    is_untried = not session().settings.method.searches
    if moves_centers and is_untried and _other_centers_may_help(result):
        _search_button(place, "A longer search may find centers that suit the worst-off group.")


def _search_button(place: str, help_text: str | None = None) -> None:
    st.button(
        "Search for better centers",
        f"search_from_{place}",
        help=help_text,
        on_click=session().update,
        kwargs={"init": "searched"},
    )


def _other_centers_may_help(result: Result) -> bool:
    if job_of_result(result).keeps_todays_zones:
        return False
    achieved = result.lp_radius if is_about_radius(result.problem.goal) else result.objective
    return achieved > (result.objective_lower_bound or 0) * (1 + SOLVER_GAP)


def offer_more_rounds(analysis: Analysis) -> None:
    rounds = analysis.settings.method.search_rounds
    if session().plan or rounds >= MAX_SEARCH_ROUNDS or not _more_rounds_may_help(analysis.result):
        return
    more = min((rounds // SEARCH_ROUNDS + 1) * SEARCH_ROUNDS, MAX_SEARCH_ROUNDS)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(f"The best of at most {counted(rounds, 'round')} of search.")
        st.button("Go on searching", on_click=session().update, kwargs={"search_rounds": more})


def _more_rounds_may_help(result: Result) -> bool:
    """Whether the result came from a search in rounds, and is still well above its bound."""
    problem = result.problem
    redraws_whole_rows = job_of_result(result).keeps_todays_zones and not problem.splits_rows
    if not (problem.limits.on_shape or redraws_whole_rows):
        return False
    bound = result.bound_here
    return bound is not None and result.objective > bound * (1 + WORTH_SEARCHING)


def what_it_changed(analysis: Analysis, step: str, **undo: str) -> None:
    """Say what a slow step gained, and offer the changes of settings that `undo` it."""
    try:
        with working():
            without = session().study.analyse(analysis.settings.changed(**undo)).result
    except InputError:
        st.caption(f"Without {step.lower()}, no plan is found.")
        return
    goal = analysis.result.problem.goal
    effects = [_effect(shown, without, analysis.result) for shown in (goal, second_distance(goal))]
    if analysis.result.problem.shares_cost:  # in place of a second distance, what was aimed at
        measure = f"worst-off group's {goal.cost_name}"
        show = partial(worst_off.cost_figure, goal)
        effects[1] = _change(measure, without.worst_cost, analysis.result.worst_cost, show)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(plain(f"{step} {', and '.join(effects)}."))
        st.button("Turn it off", f"undo_{step}", on_click=session().update, kwargs=undo)


def _effect(goal: Goal, before: Result, after: Result) -> str:
    return _change(goal.measure.lower(), goal.value(before), goal.value(after), figure)


def _change(measure: str, then: float, now: float, show: Callable[[float], str]) -> str:
    if show(then) == show(now):
        return f"left the {measure} at {show(now)}"
    return f"took the {measure} from {show(then)} to {show(now)} ({change(now, then)})"
