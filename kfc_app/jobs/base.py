"""What every job supplies to the dashboard and the report."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from kfc_app.headline import Headline
from kfc_app.jobs.maps import Maps
from kfc_app.jobs.tiles import VIOLATION
from kfc_app.jobs.trade_off import TradeOff
from kfc_core.audit import worst_off
from kfc_core.audit.cautions import wrong_question
from kfc_core.model.goals import Goal
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.notices import counted
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.request import Request
from kfc_core.study.settings import Settings


@dataclass(frozen=True)
class FilesAtHand:
    """Which side files there are when a job opens."""

    has_sites: bool
    has_travel: bool
    has_sites_to_group_around: bool  # an example's own, which are not those of today's plan


class Job(ABC):
    key: ClassVar[str]  # in links and projects, so it never changes
    title: ClassVar[str]
    purpose: ClassVar[str]  # completes "I want to"
    keeps_todays_zones: ClassVar[bool] = False  # if so, it has no k and chooses no centers
    guesses_seats: ClassVar[bool] = True  # from the visitor's own file of sites
    caution: ClassVar[str] = ""  # shown with every result on Overview
    slow_steps: ClassVar[str] = "search and exact rounding"  # which `Settings.quick` leaves out
    trade_offs_heading: ClassVar[tuple[str, str]] = (
        "What does each choice cost?",
        "The price of fairness is always set against the same settings with no bounds, floor "
        "or priority.",
    )

    # Its goals and settings

    def claims(self, goal: Goal) -> bool:
        """Whether the goal belongs to this job. Group people gets those that no job claims."""
        return False

    def can_pursue(self, goal: Goal, settings: Settings, dataset: Dataset) -> bool:
        """Whether the data and the settings hold what this goal of the job needs."""
        return True

    @abstractmethod
    def opening_settings(self, files: FilesAtHand) -> dict[str, Any]:
        """The job's goal, and its exceptions to using just the side files that are given."""

    def guess_rules(
        self, settings: Settings, dataset: Dataset, is_goal_chosen: bool
    ) -> dict[str, Any]:
        """The rules that the job opens on, as far as the data allows."""
        return {}

    # Its question

    @abstractmethod
    def heading(self, request: Request) -> tuple[str, str]:
        """The question that heads Overview, and a sentence on what the job does."""

    @abstractmethod
    def report_title(self, analysis: Analysis) -> str:
        """The words of a report's title that come before the table's name."""

    def report_question(self, analysis: Analysis, people: str) -> str:
        """The question that a solved result answers. `people` says who is placed."""
        problem, sites = analysis.result.problem, analysis.dataset.sites
        aim = worst_off.aim(problem)
        if not sites:
            return f"How can {people} be sorted into {counted(problem.k, 'cluster')}, {aim}?"
        if problem.k == len(sites.names):
            return f"Which of {counted(problem.k, 'site')} should serve each of {people}, {aim}?"
        return f"Which {problem.k} of {len(sites.names):,} sites should serve {people}, {aim}?"

    # Its answer

    @abstractmethod
    def headlines(self, result: Result, unit: str) -> list[Headline]:
        """The four figures that sum a result up."""

    def tiles(self, analysis: Analysis) -> list[Headline]:
        """The headlines as shown. After a wrong question, a violation of 0 would read as fair."""
        tiles = []
        for tile in self.headlines(analysis.result, analysis.dataset.unit):
            if tile.name == VIOLATION and wrong_question(analysis):
                tile = replace(tile, value="not measured", against="")
            tiles.append(tile)
        return tiles

    @abstractmethod
    def maps(self, problem: Problem) -> Maps:
        """The kind of map that shows a result."""

    @abstractmethod
    def trade_off(self, analysis: Analysis, study: Study | None) -> TradeOff:
        """The curve that a report of this analysis has."""
