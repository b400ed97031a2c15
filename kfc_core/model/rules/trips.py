"""The rules on trips: none longer than a distance, or than a multiple of today's."""

import math

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.clustering import Clustering
from kfc_core.model.goals import RADIUS
from kfc_core.model.instance import Instance
from kfc_core.model.layout import Layout
from kfc_core.model.limits import Scope
from kfc_core.model.rules.base import Dial, P, TripRule
from kfc_core.model.rules.constraints import Constraints
from kfc_core.options.kinds import Distance, Number
from kfc_core.options.option import Option, Widget


class LongestDistance(Dial):
    """Unlike a `TripRule` it needs no sites, as each route reads it as `problem.longest_trip`."""

    option = Option(
        "max_distance",
        Distance(0, "a distance, such as 2.5"),
        label="Longest distance",
        help="no trip is longer",
        title="the longest distance",
        widget=Widget("Longest trip"),
    )
    scope = Scope.BUILT_IN
    is_sitewise = True
    drop = "Allow any trip"
    goal = RADIUS

    def constrain(self, problem: Instance, layout: Layout, constraints: Constraints) -> None:
        constraints.allowed &= layout.distances <= self.value(problem)

    def holds(self, clustering: Clustering) -> bool:
        return clustering.radius <= self.value(clustering.problem)

    def needed(self, clustering: Clustering) -> float:
        if clustering.problem.goal.minimax:  # rounding can drop the one long trip that the LP needs
            return float(np.fmax(clustering.radius, clustering.lp_radius))
        return clustering.radius

    def notch(self, problem: Instance, needed: float) -> float:
        """One in the fourth significant digit."""
        return 10.0 ** (math.floor(math.log10(needed or 1)) - 3)

    def label(self, value: float) -> str:
        return f"Allow trips up to {value:.10g}"

    def sentence(self, setting: float, unit: str) -> str:
        return f"No trip is over {setting:.10g} {unit}."

    def brief(self, setting: float) -> str:
        return f"trips up to {setting:.10g}"


class LongestDetour(Dial, TripRule):
    option = Option(
        "max_detour",
        Number(1, "a factor, such as 1.5"),
        label="Longest detour (times today's trip)",
        help="no trip is over F times today's",
        title="the longest detour",
        widget=Widget(
            "Longest detour (× today's trip)",
            "At 1.5, nobody's trip grows by more than half.",
            "any, or such as 1.5",
        ),
    )
    needs_today = True
    spares_displaced = True
    drop = "Allow any detour"

    def check(self, problem: Instance) -> None:
        if problem.today is None or problem.today.sites is None:
            raise InputError(
                "A longest detour (max_detour, --max-detour) is measured against today's trips, "
                "so it needs sites, and each row's site today (current, --current)."
            )

    def longest_trips(self, problem: Instance, sites: Ints) -> Floats:
        """Each row's longest trip if these sites are open, with room for floating-point noise."""
        longest = _usual_trips(problem, sites) * self.value(problem)
        return np.where(problem.groups.people > 0, longest, np.inf) * (1 + 1e-12)

    def allowed_trips(self, problem: Instance, sites: Ints, distances: Floats) -> Bools:
        return distances <= self.longest_trips(problem, sites)

    def forbid_trips(self, problem: P) -> P:
        """Under the exemption none is forbidden in advance, as that depends on the open sites."""
        return problem if problem.limits.exempts_displaced else super().forbid_trips(problem)

    def needed(self, clustering: Clustering) -> float:
        today = _usual_trips(clustering.problem, clustering.layout.centers)
        is_longer = (clustering.distances > today) & (clustering.people > 0)
        with np.errstate(divide="ignore"):
            return float((clustering.distances[is_longer] / today[is_longer]).max(initial=1))

    def notch(self, problem: Instance, needed: float) -> float:
        return 0.05

    def amount(self, value: float) -> str:
        return f"{value:.10g} times today's trip"

    def label(self, value: float) -> str:
        return f"Allow {value:.10g} times today's trip"

    def sentence(self, setting: float, unit: str) -> str:
        return f"No trip is over {setting:.10g} times today's."

    def brief(self, setting: float) -> str:
        return f"detours up to {setting:.10g}"


def _usual_trips(problem: Instance, sites: Ints) -> Floats:
    """Each row's distance to its site of today; or, if it is exempt, to the nearest of these."""
    today = problem.today
    assert today is not None and today.sites is not None
    trips = Layout(problem.space, today.sites).distance_to(today.labels)
    is_exempt = problem.exempt(sites)
    if not is_exempt.any():
        return trips
    return np.where(is_exempt, Layout(problem.space, sites).nearest_distance, trips)


LONGEST_DISTANCE = LongestDistance()
LONGEST_DETOUR = LongestDetour()
