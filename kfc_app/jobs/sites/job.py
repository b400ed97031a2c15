"""Choose sites: open those that bring most people within reach, and leave no group out."""

from typing import Any

from kfc_app.jobs.base import FilesAtHand, Job
from kfc_core.model.goals import COVERAGE, Goal, goal_named
from kfc_core.model.goals.coverage import Coverage
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.settings import Settings


class ChooseSites(Job):
    key = "sites"
    title = "Choose sites"
    purpose = "pick the places that bring most people within reach, and leave no group out."

    def claims(self, goal: Goal) -> bool:
        return isinstance(goal, Coverage)

    def opening_settings(self, files: FilesAtHand) -> dict[str, Any]:
        # With neither file, sites are turned on all the same, so that the page asks for them.
        use_sites = files.has_sites or not files.has_travel
        return {"goal": COVERAGE.name, "use_sites": use_sites}

    def guess_rules(
        self, settings: Settings, dataset: Dataset, is_goal_chosen: bool
    ) -> dict[str, Any]:
        """Half of the sites, where there are fewer of them than k."""
        if dataset.sites and len(dataset.sites.names) < settings.request.k:
            return {"k": (len(dataset.sites.names) + 1) // 2}
        return {}


def needs_reach(settings: Settings) -> bool:
    """Whether the goal counts the people within reach, and so cannot do without that distance."""
    return isinstance(goal_named(settings.request.goal), Coverage)
