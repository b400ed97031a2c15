"""Improve today's plan: redraw the zones in force, and move few people."""

from typing import Any

from kfc_app.headline import Headline, beside
from kfc_app.jobs import tiles
from kfc_app.jobs.base import FilesAtHand, Job
from kfc_app.jobs.maps import WHO_IS_MOVED, Maps
from kfc_app.jobs.rezone.curve import BudgetTradeOff
from kfc_core.audit import worst_off
from kfc_core.audit.before import TODAY, overall_before
from kfc_core.audit.disclosure import who
from kfc_core.model.constants import USUAL_BORDER, USUAL_SIZE_CHANGE
from kfc_core.model.goals import CHANGES, MEAN, RADIUS, SEGREGATION, Goal, goal_named
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import EXEMPT_DISPLACED, LONGEST_BORDER, ONE_PIECE
from kfc_core.model.statements import about, public
from kfc_core.notices import counted, figure, shorten
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.request import Request
from kfc_core.study.settings import Settings
from kfc_core.study.sweeps import BudgetCurve

# What school boards commonly ask for.
USUAL_BUDGET = 0.05
NEAR_TODAY = {"max_size_change": USUAL_SIZE_CHANGE, "max_detour": 1.5}
SOUND_SHAPES = {ONE_PIECE.name: True, LONGEST_BORDER.name: USUAL_BORDER}

# What the job does under each goal. Any other goal is explained by its own meaning.
EXPLANATIONS = {
    CHANGES.name: (
        "This job moves as few people as it can, so that every site holds a fair share of each "
        "group."
    ),
    SEGREGATION.name: "This job spends a budget of moves where it lowers segregation most.",
}
WITHOUT_BOUNDS = (
    "This job moves as few people as your rules allow. The share bounds are off, so it does not "
    "try to mix the groups."
)


class Rezone(Job):
    key = "plan"
    title = "Improve today's plan"
    purpose = "make the zones in force less segregated, within a budget of moves."
    keeps_todays_zones = True
    caution = (
        "Mixing every zone is for schools and services; in electoral districts it can dilute a "
        "minority's vote, and the law may forbid it."
    )
    trade_offs_heading = (
        "How much less segregated, for how many moves?",
        f"Each plan keeps your other rules. Click one to adopt it. {SEGREGATION.measure}: "
        f"{SEGREGATION.meaning[0].lower()}{SEGREGATION.meaning[1:]}",
    )

    def claims(self, goal: Goal) -> bool:
        return goal.redraws

    def can_pursue(self, goal: Goal, settings: Settings, dataset: Dataset) -> bool:
        if goal is SEGREGATION and not dataset.groups.are_protected:
            return False
        return dataset.today is not None

    def opening_settings(self, files: FilesAtHand) -> dict[str, Any]:
        return {"goal": CHANGES.name}

    def guess_rules(
        self, settings: Settings, dataset: Dataset, is_goal_chosen: bool
    ) -> dict[str, Any]:
        if not dataset.today:
            return {}
        guesses: dict[str, Any] = NEAR_TODAY | {EXEMPT_DISPLACED.name: True}
        if dataset.groups.are_areas and dataset.terrain.can_find_neighbours:
            guesses |= SOUND_SHAPES
        is_asked = settings.request.goal == SEGREGATION.name
        if is_asked or (dataset.groups.are_protected and not is_goal_chosen):
            guesses |= {"goal": SEGREGATION.name, "max_changes": USUAL_BUDGET}
        return guesses

    def heading(self, request: Request) -> tuple[str, str]:
        question = "How much fairer can today's plan be, and who would change site?"
        goal = goal_named(request.goal)
        if goal is CHANGES and request.has_void_bounds:
            return question, WITHOUT_BOUNDS
        return question, EXPLANATIONS.get(goal.name, f"{goal.measure}: {goal.meaning}")

    def report_title(self, analysis: Analysis) -> str:
        return "A new plan for"

    def report_question(self, analysis: Analysis, people: str) -> str:
        problem = analysis.result.problem
        aim = worst_off.aim(problem)
        if count := problem.limits.close_any:
            kind = "other site" if problem.limits.closed else "site"
            sites = kind if count == 1 else counted(count, kind)
            return f"Which {sites} should close, in a new plan for {people}, {aim}?"
        return f"How can today's plan for {people} be redrawn within these rules, {aim}?"

    def headlines(self, result: Result, unit: str) -> list[Headline]:
        """Segregation, who changes site, what the rules protect, and the trips beside today's."""
        problem = result.problem
        anyway = CHANGES.value(result.baseline) if problem.asks_fairness else 0.0
        switched = tiles.switched(result, anyway)
        mean_trip = _beside_today(result, MEAN, unit)
        if not problem.groups.are_protected:
            longest_trip = _beside_today(result, RADIUS, unit)
            return [tiles.violation_or_sizes(result), switched, mean_trip, longest_trip]
        if problem.goal is not SEGREGATION or problem.has_bounds:
            third = tiles.violation_or_sizes(result)
        elif result.border is not None:
            third = _border(result)
        else:
            third = _beside_today(result, RADIUS, unit)
        return [_segregation(result), switched, third, mean_trip]

    def maps(self, problem: Problem) -> Maps:
        return WHO_IS_MOVED

    def trade_off(self, analysis: Analysis, study: Study | None) -> BudgetTradeOff:
        return BudgetTradeOff(BudgetCurve(analysis.dataset, analysis.settings, study))


def _beside_today(result: Result, goal: Goal, unit: str) -> Headline:
    return tiles.cost(result, goal, unit, {TODAY: result.today} if result.today else {})


def _segregation(result: Result) -> Headline:
    groups, focus = result.problem.groups, result.problem.focus
    before = overall_before(result)
    then, now = SEGREGATION.value(before.result), SEGREGATION.value(result)
    name = "Segregation (0 to 1)"
    if len(groups.keys) != 2:  # two groups have the same index
        _, group_name = groups.keys[focus]
        name = f"Segregation: {shorten(str(group_name), 16)}"
    against = beside(now, then, before.name, f"{then:.3f}")
    return Headline(
        name,
        about(f"{now:.3f}", who.in_group(focus)),
        about(against, who.in_group(focus), who.placed_otherwise(before.name)),
        "The dissimilarity index, from 0 (even) to 1 (apart): the share of the group who would "
        "have to change site for it to be spread like the people outside the group.",
    )


def _border(result: Result) -> Headline:
    assert result.today and result.border is not None and result.today.border is not None
    return Headline(
        "Border (pairs of areas)",
        public(figure(result.border)),
        public(beside(result.border, result.today.border, TODAY)),
        "Pairs of neighbouring areas that are in different zones. More is more ragged.",
    )
