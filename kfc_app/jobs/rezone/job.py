"""Improve today's plan: redraw the zones in force, and move few people."""

from typing import Any

from kfc_app.jobs.base import FilesAtHand, Job
from kfc_core.model.constants import USUAL_BORDER, USUAL_SIZE_CHANGE
from kfc_core.model.goals import CHANGES, SEGREGATION, Goal
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.settings import Settings

# What school boards commonly ask for.
USUAL_BUDGET = 0.05
NEAR_TODAY = {"max_size_change": USUAL_SIZE_CHANGE, "max_detour": 1.5}
SOUND_SHAPES = {"contiguous": True, "max_border": USUAL_BORDER}


class Rezone(Job):
    key = "plan"
    title = "Improve today's plan"
    purpose = "make the zones in force less segregated, within a budget of moves."
    keeps_todays_zones = True

    def claims(self, goal: Goal) -> bool:
        return goal.redraws

    def opening_settings(self, files: FilesAtHand) -> dict[str, Any]:
        return {"goal": CHANGES.name}

    def guess_rules(
        self, settings: Settings, dataset: Dataset, is_goal_chosen: bool
    ) -> dict[str, Any]:
        if not dataset.today:
            return {}
        guesses: dict[str, Any] = dict(NEAR_TODAY)
        if dataset.groups.are_areas and dataset.terrain.can_find_neighbours:
            guesses |= SOUND_SHAPES
        is_asked = settings.request.goal == SEGREGATION.name
        if is_asked or (dataset.groups.are_protected and not is_goal_chosen):
            guesses |= {"goal": SEGREGATION.name, "max_changes": USUAL_BUDGET}
        return guesses
