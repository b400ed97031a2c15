"""The one problem that every goal becomes once its centers are fixed.

Minimise the sum of cost[j, i] x[j, i] over the pairs within a radius, with everyone placed and each
center's rules kept. The radius goal first finds the smallest radius that allows it.
"""

from dataclasses import dataclass

import numpy as np

from kfc_core import progress
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.assignment.growing import GrowingLP
from kfc_core.solve.people.assignment.nearest import GAP, Priced, keep_people_near
from kfc_core.solve.people.radius.search import smallest_radius


@dataclass(frozen=True, eq=False)
class Fractional:
    layout: Layout
    flow: Flow
    radius: float  # no trip is longer
    priced: Priced | None  # None if any fair assignment was good enough

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better. Goals other than the radius all have the same one."""
        return self.radius, self.priced.total if self.priced else np.inf


def assign(
    problem: Problem,
    layout: Layout,
    *,
    like: Fractional | None = None,
    gap: float = GAP,
    nearest: bool = True,
    floor: float = 0.0,
    cutoff: float = np.inf,
) -> Fractional | None:
    """None if the rules cannot be met on these centers, or only at a radius above `cutoff`.

    `like` is the answer to a similar problem. `floor` is a radius that the answer is known to need.
    """
    reach = min(problem.longest_trip, cutoff)
    if layout.radius > reach or not has_room(problem, layout):
        return None
    lp = GrowingLP(problem, layout, cold_cost=not like)
    if problem.goal.minimax:
        progress.report("Finding the smallest fair radius")
    else:
        floor = reach
        if like and like.priced:
            lp.aim(reach, like.priced.prices)
        elif not lp.needs_aim:
            lp.aim(reach, np.zeros((problem.k, problem.groups.signature_count)))
    radius = smallest_radius(lp, floor, np.nextafter(reach, np.inf))
    if radius > reach:
        return None
    if problem.goal.minimax and not nearest:
        return Fractional(layout, lp.flow, radius, None)
    progress.report("Keeping people near their centers")
    priced = keep_people_near(lp, radius, gap)
    return Fractional(layout, lp.flow, radius, priced)


def has_room(problem: Problem, layout: Layout) -> bool:
    low, high = problem.size_limits(layout.centers)
    people, noise = problem.groups.population, problem.groups.tolerance
    return bool((low <= high).all() and low.sum() - noise <= people <= high.sum() + noise)
