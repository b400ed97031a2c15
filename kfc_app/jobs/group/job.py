"""Group people: fair clusters of people who are near or alike."""

from typing import Any

from kfc_app.figures.reach_maps import is_about_reach
from kfc_app.headline import Headline
from kfc_app.jobs import tiles
from kfc_app.jobs.base import FilesAtHand, Job
from kfc_app.jobs.group.curve import BoundTradeOff
from kfc_app.jobs.maps import WHO_IS_BEYOND_REACH, WHO_IS_MOVED, Maps
from kfc_core.audit.cautions import wrong_question
from kfc_core.model.goals import MEAN, RADIUS, Goal
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.preparing.inputs import SIDE_FILES, Topic
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.request import Request
from kfc_core.study.settings import Settings
from kfc_core.study.sweeps import BoundCurve


class GroupPeople(Job):
    key = "groups"
    title = "Group people"
    purpose = (
        "put people who are near or alike together, with a fair mix of groups in each cluster. "
        "These are not balanced teams."
    )
    guesses_seats = False

    def opening_settings(self, files: FilesAtHand) -> dict[str, Any]:
        no_trips = {side.switch: False for side in SIDE_FILES if side.topic is Topic.TRIPS}
        return no_trips | {"use_sites": files.has_sites_to_group_around}

    def heading(self, request: Request) -> tuple[str, str]:
        return (
            "Are the clusters fair, and what did that cost?",
            "This tool puts people who are near or alike into the same cluster, while every "
            "cluster holds a fair share of each group.",
        )

    def report_title(self, analysis: Analysis) -> str:
        if analysis.result.problem.has_bounds and not wrong_question(analysis):
            return "Fair clusters of"
        return "Clusters of"

    def headlines(self, result: Result, unit: str) -> list[Headline]:
        """Fairness, the goal's own figure, the next most telling distance, and who is moved."""
        goal = result.problem.goal
        return [
            tiles.violation_or_sizes(result),
            tiles.cost(result, goal, unit),
            tiles.cost(result, second_distance(goal), unit),
            tiles.moved(result) if result.switched is None else tiles.switched(result),
        ]

    def maps(self, problem: Problem) -> Maps:
        """Under a floor, as Choose sites can set one, the map is about reach."""
        return WHO_IS_BEYOND_REACH if is_about_reach(problem) else WHO_IS_MOVED

    def trade_off(self, analysis: Analysis, study: Study | None) -> BoundTradeOff:
        """The curve of the bound that is in force."""
        request = analysis.settings.request
        if request.use_delta:
            setting = "delta"
        elif request.alpha < 1:
            setting = "alpha"
        else:
            setting = "beta"
        return BoundTradeOff(BoundCurve(analysis, setting, study))


def is_about_radius(goal: Goal) -> bool:
    """Whether the goal is the paper's: the longest trip, whose least is λ.

    Venn, the published methods and the words on the radius all ask this.
    """
    return goal.minimax


def has_usual_goal(settings: Settings) -> bool:
    """Whether the goal is the one that the dashboard opens on, which goes without saying."""
    return settings.request.goal == RADIUS.name


def second_distance(goal: Goal) -> Goal:
    """The goal whose figure best shows what this one's hides."""
    return RADIUS if goal is MEAN else MEAN
