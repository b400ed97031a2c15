"""The tab of Compare that solves for no fairness, a fair mix, a fair cost, and both."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from kfc_app.dashboard import kinds
from kfc_app.dashboard.comparing import WORST_OFF, priority_text
from kfc_app.dashboard.controls.goal import change_goal
from kfc_app.dashboard.kinds import FAIR_COST, FAIR_MIX, KINDS, NO_FAIRNESS, Kind, Score
from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.running import working
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views.searching import offer_for_priority
from kfc_app.dashboard.views.variants import show_card, solve_variants
from kfc_app.dashboard.work.choices import only, without
from kfc_app.dashboard.work.choosing import choose
from kfc_app.dashboard.work.pinning import TODAY
from kfc_core.audit.closures import sites_sentence
from kfc_core.audit.verdict import headline
from kfc_core.audit.worst_off import NOTHING_TO_SHARE
from kfc_core.model.goals import MEAN, SEGREGATION, SQUARED, Goal
from kfc_core.model.priority import SMALL_GROUPS_LEFT_OUT, why_priority_is_idle
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import CLOSE_ANY, LEAST_COVERAGE, MOST_CHANGES
from kfc_core.notices import without_flags
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.settings import Settings
from kfc_core.study.stating import problem_of

YOURS = "Your settings"
BEST = ":green-badge[★ best]"
# What the visitor typed, which a kind may replace. That is then pointed out, with Undo.
TYPED = "alpha", "beta", "group_bounds", LEAST_COVERAGE.name


def render() -> None:
    settings = session().settings
    with working():
        dataset = session().study.dataset(settings)
        problem = problem_of(dataset, settings.request.without_fairness())
    if problem.goal.is_about_reach or why_priority_is_idle(problem):
        _explain_no_comparison(problem)
        return

    variants = {kind.title: kind.changes(settings) for kind in KINDS}
    if all(variants.values()):
        variants[YOURS] = {}
    st.markdown(_introduction(settings))
    results = solve_variants(variants)
    if results:
        _scoreboard(results, dataset.unit)
        _explain_idle_bounds(results, settings)
        _explain_idle_priority(results, dataset)
        _cards(results, settings, dataset)


def _explain_no_comparison(problem: Problem) -> None:
    if not problem.groups.are_protected:
        st.info("Fairness is among groups. Choose a protected attribute in the sidebar.")
    elif problem.goal.is_about_reach and problem.groups.can_be_worst.any():
        st.info(
            "Under this goal, the floor on each group's reach is what makes the cost fair, and "
            "Trade-offs shows its price. The four kinds of fairness need a goal about trips."
        )
        _offer_goal(MEAN, min_coverage=None)
    else:
        st.info(plain(without_flags(why_priority_is_idle(problem))))


def _offer_goal(goal: Goal, **also: object) -> None:
    st.button(
        f"Change the goal to “{goal.title}”",
        "kinds_goal",
        on_click=partial(change_goal, goal.name, **also),
    )


def _introduction(settings: Settings) -> str:
    request = settings.request
    text = (
        "A **fair mix** keeps each cluster's mix near everyone's. A **fair cost** puts the "
        "worst-off group first. All four plans are for the same people and limits."
    )
    if kinds.mixes_by_goal(request):
        text += " Here the mix comes from spending the budget of moves on least segregation."
    elif not kinds.has_bounds(request):
        text += f" Your settings have no share bounds, so the mix uses {_mix_text(settings)}."
    if request[LEAST_COVERAGE]:
        text += " Only your settings keep the floor."
    return text


def _mix_text(settings: Settings) -> str:
    """How the kinds that mix do so, in a few words."""
    request = settings.changed(**FAIR_MIX.changes(settings)).request
    if not kinds.mixes_by_goal(settings.request):
        return request.bounds_text
    if kinds.has_bounds(request):
        return f"least segregation, {request.bounds_text}"
    return "least segregation"


def _scoreboard(results: dict[str, Result], unit: str) -> None:
    """The finding, and a line of scores for each plan. Only the four kinds compete."""
    first = next(iter(results.values()))
    scores = {title: kinds.scores_of(result) for title, result in results.items()}
    rivals = {title: line for title, line in scores.items() if title != YOURS}
    best: dict[str, tuple[str, ...]] = {}
    if len(rivals) > 1:
        best = kinds.winners(rivals)
        verdict, details = kinds.finding(rivals)
        st.subheader(verdict, anchor=False)
        if details:
            st.markdown(details)
    if first.problem.goal.redraws and first.today and np.isfinite(first.today.radius):
        scores[TODAY] = kinds.scores_of(first.today)

    lines = []
    for title, line in scores.items():
        cells = {name: _cell(score, title in best.get(name, ())) for name, score in line.items()}
        lines.append({"Plan": _row_heading(title, is_rival=title in rivals), **cells})
    table = pd.DataFrame(lines).rename(columns=_column_headings(first.problem.goal))
    st.table(table, hide_index=True, border="horizontal")
    st.caption(plain(_how_to_read(first.problem, unit, has_others=len(scores) > len(rivals))))


def _row_heading(title: str, is_rival: bool) -> str:
    if is_rival:
        return f"**{title}**"
    priority = session().settings.request.priority
    return f"{title}, {priority_text(priority)}" if title == YOURS and priority else title


def _column_headings(goal: Goal) -> dict[str, str]:
    """Each measure's name, with what its figure is under this goal."""
    mix = SEGREGATION.measure.lower() if goal.redraws else "share gap"
    figures = {
        kinds.MIX: mix,
        WORST_OFF: goal.cost_name,
        kinds.EVERYONE: goal.cost_name,
        kinds.LONGEST_TRIP: "radius",
    }
    return {measure: f"**{measure}**  \n:small[{name}]" for measure, name in figures.items()}


def _cell(score: Score, is_best: bool) -> str:
    text = f"**{plain(score.text)}** {BEST}" if is_best else plain(score.text)
    return f"{text}  \n:small[{plain(score.group)}]" if score.group else text


def _how_to_read(problem: Problem, unit: str, has_others: bool) -> str:
    groups = problem.groups
    sentences = [f"Lower is better in every column. Distances are in {unit}."]
    if has_others:
        sentences.append("Only the plans in bold compete for a star.")
    if problem.goal.redraws:
        focus = groups.names[problem.focus]
        sentences.append(f"Dissimilarity runs from 0, where “{focus}” is spread evenly, to 1.")
    else:
        sentences.append(
            "The share gap is the most by which a group's share of a cluster differs from its "
            "share of everyone."
        )
    if groups.sizes[~groups.can_be_worst].any():
        sentences.append(SMALL_GROUPS_LEFT_OUT)
    return " ".join(sentences)


def _is_plan_of_no_fairness(kind: Kind, results: dict[str, Result]) -> bool:
    if not {kind.title, NO_FAIRNESS.title} <= results.keys():
        return False
    return np.array_equal(results[kind.title].distances, results[NO_FAIRNESS.title].distances)


def _explain_idle_bounds(results: dict[str, Result], settings: Settings) -> None:
    if kinds.mixes_by_goal(settings.request) or not _is_plan_of_no_fairness(FAIR_MIX, results):
        return
    if not results[FAIR_MIX.title].max_violation:
        st.info(
            f"“{FAIR_MIX.title}” is the same plan as “{NO_FAIRNESS.title}” here, since that one "
            f"already meets the bounds ({_mix_text(settings)}). Tighten them to see their price."
        )


def _explain_idle_priority(results: dict[str, Result], dataset: Dataset) -> None:
    """Say why a fair cost is the plan of no fairness, if it is."""
    if not _is_plan_of_no_fairness(FAIR_COST, results):
        return
    shared = results[FAIR_COST.title]
    same = f"“{FAIR_COST.title}” is the same plan as “{NO_FAIRNESS.title}” here."
    goal = shared.problem.goal
    if goal.redraws and not shared.mean_cost:
        st.info(f"{same} Without mixing nobody has to move, so there is no cost to share.")
    elif goal.minimax and not shared.people_moved:
        st.info(f"{same} {NOTHING_TO_SHARE}")
        _offer_goal(MEAN if dataset.sites else SQUARED)
    else:
        st.info(f"{same} No plan was found that is better for the worst-off group.")
        offer_for_priority(shared, "kinds")


def _cards(results: dict[str, Result], settings: Settings, dataset: Dataset) -> None:
    solved = [kind for kind in KINDS if kind.title in results]
    if not solved:
        return
    unmixed = "fewest moves" if kinds.mixes_by_goal(settings.request) else "no share bounds"
    for cell, kind in zip(st.columns(len(solved), border=True), solved, strict=True):
        mix = _mix_text(settings) if kind.mixes else unmixed
        adopt = partial(_adopt, kind) if kind.changes(settings) else None
        text = f"With {mix}, and {priority_text(kind.priority)}."
        if results[kind.title].max_violation:
            text += f" {headline(results[kind.title])}"
        if settings.request[CLOSE_ANY]:  # each kind makes its own choice
            text += f" {sites_sentence(dataset, results[kind.title])}"
        with cell:
            show_card(kind.title, text, "Use this plan", f"kind_{KINDS.index(kind)}", adopt)


def _adopt(kind: Kind) -> None:
    state = session()
    changes = kind.changes(state.settings)
    if "goal" in changes:  # a budget that was only guessed would lapse with the goal
        changes[MOST_CHANGES.name] = state.settings.request[MOST_CHANGES]
    action = choose(without(changes, TYPED), only(changes, TYPED))
    state.do(replace(action, label=f"the change to “{kind.title}”"))
