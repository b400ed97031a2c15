"""The one problem that every goal becomes once its centers are fixed.

With x[j, i] the part of person i who goes to center j:

    minimise    sum of cost[j, i] x[j, i]
    subject to  sum_j x[j, i] = 1       for each person i
                each center's rules on shares and sizes, as in lp/fairness_rows.py
                x >= 0, and x[j, i] = 0 if that trip is longer than the radius

The radius goal first finds the smallest radius that allows this. growing.py solves the LP without
writing out a variable for each person.
"""

from dataclasses import dataclass

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Floats
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.assignment.growing import GrowingLP
from kfc_core.solve.people.assignment.nearest import GAP, Priced, keep_people_near
from kfc_core.solve.people.radius.search import smallest_radius


@dataclass(frozen=True, eq=False)
class Fractional:
    """A solution of that problem on one choice of centers."""

    layout: Layout
    flow: Flow
    radius: float  # no trip is longer
    priced: Priced | None  # None if any fair assignment was good enough

    @property
    def rank(self) -> tuple[float, float]:
        """A key by which the better solution sorts first: the radius, then the total.

        Under the other goals, all solutions have the same radius.
        """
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
    weights: Floats | None = None,
) -> Fractional | None:
    """Assign everyone to these centers, in fractions.

    Returns None if the rules cannot be met, or only at a radius above `cutoff`. `like` is the
    answer to a similar problem, to start from. `floor` is a radius that the answer is known to
    need. The total is brought within `gap` of the least, but the radius goal skips that step
    without `nearest`. Under a priority, group `weights` make the total a plain weighted sum.
    """
    longest = min(problem.longest_trip, cutoff)
    if layout.radius > longest or not has_room(problem, layout):
        return None
    holds_weights = weights is not None
    if like and like.priced and not holds_weights:
        weights = like.priced.group_weights
    lp = GrowingLP(problem, layout, like is None, weights, holds_weights)
    if problem.goal.minimax:
        progress.report("Finding the smallest fair radius")
    else:
        floor = longest  # the radius is not the goal, so every allowed trip may be used
        if like and like.priced:
            lp.aim(longest, like.priced.prices)
        elif not lp.needs_aim:
            lp.aim(longest, lp.zero_prices())
    radius = smallest_radius(lp, floor, np.nextafter(longest, np.inf))
    if radius > longest:
        return None
    if problem.goal.minimax and not nearest:
        return Fractional(layout, lp.flow, radius, None)
    progress.report("Keeping people near their centers")
    priced = keep_people_near(lp, radius, gap)
    return Fractional(layout, lp.flow, radius, priced)


def has_room(problem: Problem, layout: Layout) -> bool:
    """Whether these centers' limits on size can add up to everyone."""
    fewest, most = problem.size_limits(layout.centers)
    people = problem.groups.population
    noise = problem.groups.tolerance
    return bool((fewest <= most).all() and fewest.sum() - noise <= people <= most.sum() + noise)
