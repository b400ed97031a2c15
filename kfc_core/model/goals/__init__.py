"""What is made small. A new goal is a module here, and an entry in GOALS."""

from kfc_core.errors import check_choice
from kfc_core.model.goals.base import Goal
from kfc_core.model.goals.changes import CHANGES
from kfc_core.model.goals.coverage import COVERAGE
from kfc_core.model.goals.segregation import SEGREGATION
from kfc_core.model.goals.trips import MEAN, RADIUS, SQUARED

GOALS: dict[str, Goal] = {
    goal.name: goal for goal in (RADIUS, MEAN, SQUARED, CHANGES, SEGREGATION, COVERAGE)
}


def goal_named(name: str) -> Goal:
    check_choice("goal", name, GOALS)
    return GOALS[name]
