"""What every job supplies to the dashboard and the report."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from kfc_core.model.goals import Goal
from kfc_core.preparing.dataset import Dataset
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

    def claims(self, goal: Goal) -> bool:
        """Whether the goal belongs to this job. Group people gets those that no job claims."""
        return False

    @abstractmethod
    def opening_settings(self, files: FilesAtHand) -> dict[str, Any]:
        """The job's goal, and its exceptions to using just the side files that are given."""

    def guess_rules(
        self, settings: Settings, dataset: Dataset, is_goal_chosen: bool
    ) -> dict[str, Any]:
        """The rules that the job opens on, as far as the data allows."""
        return {}
