"""What is made small. A goal supplies the cost of a trip, the total, and its own words."""

from dataclasses import dataclass

from kfc_core.errors import check_choice
from kfc_core.model.arrays import Bools, Floats

TIE_BREAK = 1e-4  # the longest trip, in people moved: it only chooses among equal changes


@dataclass(frozen=True)
class Goal:
    name: str
    title: str  # as a choice in a menu
    measure: str  # the figure's name
    meaning: str
    unit_form: str = "{}"
    power: int = 1  # of the distance
    minimax: bool = False  # the worst trip counts; the total only breaks ties
    averaged: bool = False
    centers_are_means: bool = False  # unless there are sites
    counts_changes: bool = False  # from today's plan, whose sites then stay

    def unit(self, distance_unit: str) -> str:
        return self.unit_form.format(distance_unit)

    def costs(self, distances: Floats, changed: Bools | None = None) -> Floats:
        """What one person's trip adds to the total. `changed` marks sites other than today's."""
        if self.counts_changes and changed is not None:
            return changed + distances * (TIE_BREAK / (distances.max() or 1))
        return distances if self.power == 1 else distances**self.power

    def value(self, distances: Floats, people: Floats, changed: Bools | None = None) -> float:
        """The figure for a clustering, from each row's trip."""
        if self.minimax:
            return float(distances.max(where=people > 0, initial=0))
        if self.counts_changes:
            return 0.0 if changed is None else float(people @ changed)
        lived_in = people > 0
        return self.from_total(
            float(people[lived_in] @ self.costs(distances[lived_in])), people.sum()
        )

    def from_total(self, total: float, people: float) -> float:
        return float(total / people if self.averaged else total)

    def bound_from_total(self, total: float, people: float) -> float:
        """A lower bound on the figure, from one on the total of `costs`."""
        return max(self.from_total(total - self.counts_changes * TIE_BREAK * people, people), 0)


RADIUS = Goal(
    "radius",
    "Shorten the longest trip (KFC)",
    "Radius",
    "The longest distance from anyone to their center.",
    minimax=True,
)
MEAN = Goal(
    "mean",
    "Shorten the average trip",
    "Mean distance",
    "The average distance from a person to their center.",
    averaged=True,
)
SQUARED = Goal(
    "squared",
    "Make clusters tight (k-means)",
    "Sum of squares",
    "Everyone's distance to their center, squared and added up, so that long trips count most.",
    "{}²",
    power=2,
    centers_are_means=True,
)
CHANGES = Goal(
    "changes",
    "Change as little as possible",
    "People who change site",
    "People whose site is not the one that they have today.",
    "people",
    counts_changes=True,
)
GOALS = {goal.name: goal for goal in (RADIUS, MEAN, SQUARED, CHANGES)}


def goal_named(name: str) -> Goal:
    check_choice("goal", name, GOALS)
    return GOALS[name]
