"""Choose sites: open those that bring most people within reach, and leave no group out."""

from typing import Any

import numpy as np

from kfc_app.headline import Headline, beside
from kfc_app.jobs import tiles
from kfc_app.jobs.base import FilesAtHand, Job
from kfc_app.jobs.maps import WHO_IS_BEYOND_REACH, Maps
from kfc_app.jobs.sites.curve import FloorTradeOff
from kfc_core.audit.disclosure import who
from kfc_core.audit.within_reach import group_reach, people_reached, reach_text, results_beside
from kfc_core.model.constants import MAX_CLUSTERS
from kfc_core.model.goals import COVERAGE, MEAN, RADIUS, Goal, goal_named
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import CLOSED_SITES
from kfc_core.model.statements import about
from kfc_core.notices import figure, people_text, percent, shorten
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.request import Request
from kfc_core.study.settings import Settings
from kfc_core.study.sweeps import FloorCurve


class ChooseSites(Job):
    key = "sites"
    title = "Choose sites"
    purpose = "pick the places that bring most people within reach, and leave no group out."
    slow_steps = "full search"

    def claims(self, goal: Goal) -> bool:
        return goal.is_about_reach

    def can_pursue(self, goal: Goal, settings: Settings, dataset: Dataset) -> bool:
        return settings.request.within is not None

    def opening_settings(self, files: FilesAtHand) -> dict[str, Any]:
        # With neither file, sites are turned on all the same, so that the page asks for them.
        use_sites = files.has_sites or not files.has_travel
        return {"goal": COVERAGE.name, "use_sites": use_sites}

    def guess_rules(
        self, settings: Settings, dataset: Dataset, is_goal_chosen: bool
    ) -> dict[str, Any]:
        """As many sites as are open today; or else half of them, if there are fewer than k."""
        if dataset.sites and dataset.today and (open_today := len(dataset.today.used_sites)):
            left = len(dataset.sites.names) - len(settings.request[CLOSED_SITES])
            return {"k": min(open_today, max(left, 1), MAX_CLUSTERS)}
        if dataset.sites and len(dataset.sites.names) < settings.request.k:
            return {"k": (len(dataset.sites.names) + 1) // 2}
        return {}

    def heading(self, request: Request) -> tuple[str, str]:
        return (
            "Who is within reach, and which group is left out?",
            "This job opens the sites that bring most people within reach. A floor makes it reach "
            "at least that share of every group.",
        )

    def report_title(self, analysis: Analysis) -> str:
        return "Sites within reach for"

    def headlines(self, result: Result, unit: str) -> list[Headline]:
        """Everyone's reach, what else the result costs, and the reach of two telling groups."""
        reached = _everyone_reached(result, unit)
        cost = tiles.cost(result, MEAN, unit) if result.switched is None else tiles.switched(result)
        if np.count_nonzero(result.problem.groups.sizes) < 2:
            beyond = tiles.cost(result, COVERAGE, unit)
            return [reached, beyond, tiles.cost(result, RADIUS, unit), cost]
        return [reached, cost, *_least_reached_groups(result)]

    def maps(self, problem: Problem) -> Maps:
        return WHO_IS_BEYOND_REACH

    def trade_off(self, analysis: Analysis, study: Study | None) -> FloorTradeOff:
        return FloorTradeOff(FloorCurve(analysis.dataset, analysis.settings, study))


def needs_reach(settings: Settings) -> bool:
    """Whether the goal counts the people within reach, and so cannot do without that distance."""
    return goal_named(settings.request.goal).is_about_reach


def _everyone_reached(result: Result, unit: str) -> Headline:
    people, everyone = people_reached(result), result.problem.groups.population
    others = results_beside(result)
    comparisons = [beside(people, people_reached(other), name) for name, other in others.items()]
    against = "; ".join(comparisons) or f"{percent(people / everyone)} of {figure(everyone)}"
    meaning = "whose trip to their own site is at most this long."
    return Headline(
        f"People within {reach_text(result.problem, unit)}",
        about(figure(people), who.within_reach()),
        about(against, who.within_reach(), *map(who.within_reach, others)),
        about(
            f"Those of all {figure(everyone)} {meaning}", who.EVERYONE, instead=f"Those {meaning}"
        ),
    )


def _least_reached_groups(result: Result) -> list[Headline]:
    """The group that was least reached before, and of the others the one that is least now."""
    name, before = "in this plan", result
    if others := results_beside(result):
        name, before = list(others.items())[-1]
    assert result.coverage is not None and before.coverage is not None
    left_out = int(np.nanargmin(before.coverage))
    rest = result.coverage.copy()
    rest[left_out] = np.nan
    least_now = int(np.nanargmin(rest))
    return [
        _group_reached(result, left_out, f"Of all groups, this one is least reached {name}."),
        _group_reached(result, least_now, "Of the other groups, it is least reached."),
    ]


def _group_reached(result: Result, group: int, why_shown: str) -> Headline:
    def share_in(reported: Result) -> str:
        assert reported.coverage is not None
        return percent(reported.coverage[group])

    groups = result.problem.groups
    others = results_beside(result)
    against = "; ".join(f"{share_in(other)} {name}" for name, other in others.items())
    counted_now = group_reach(group)
    counted_then = [people for name in others for people in group_reach(group, name)]
    title = f"“{shorten(groups.names[group], 28)}” within reach"
    return Headline(
        # Its name alone would say that the group is least reached.
        about(title, *counted_now, instead="A group within reach"),
        about(share_in(result), *counted_now),
        about(against or f"of {people_text(groups.sizes[group])}", *counted_now, *counted_then),
        f"The share of the group that is within reach. {why_shown}",
    )
