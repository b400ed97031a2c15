"""The exact smallest radius with a fair fractional assignment, found from below.

This takes the place of the binary search in the paper's Algorithm 1 (baselines/literal.py).
"""

from dataclasses import replace

import numpy as np

from kfc_core.errors import SolverError
from kfc_core.model.goals import RADIUS
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.lp.highs import failure_message
from kfc_core.solve.people.assignment.growing import GrowingLP
from kfc_core.solve.people.radius.opening import radius_to_open
from kfc_core.solve.people.radius.pricing import Pricing

FEASIBLE = 1e-7  # a shortfall that counts as none, in rows of the mean size
NOISE = 1e-4  # a shortfall that the solver's tolerances can explain


def lambda_on(problem: Problem, layout: Layout) -> float:
    """The smallest radius on these centers, whatever the goal."""
    return smallest_radius(GrowingLP(replace(problem, goal=RADIUS), layout))


def smallest_radius(lp: GrowingLP, floor: float = 0.0, cutoff: float = np.inf) -> float:
    """The smallest feasible radius that is at least `floor`; `lp` is left feasible at it.

    If everyone pays the cheapest price within the radius and the sum is positive, no fair
    assignment exists (Farkas' lemma). So each solve either finds better moves or rules out a range
    of radii.

    Gives up, returning a radius of at least `cutoff`, once the answer cannot be under that.
    The radius is infinite if seats or forbidden trips leave no assignment at any radius.
    """
    radius = max(floor, lp.layout.radius)
    if radius < np.inf and not lp.nearest_will_do:
        radius = radius_to_open(lp.problem, lp.layout, radius)
    if radius == np.inf or (radius >= cutoff and not lp.nearest_will_do):
        return radius
    if lp.needs_aim:
        lp.aim(radius)
    prices = lp.solve()
    while lp.shortfall > FEASIBLE and radius < cutoff:
        pricing = Pricing(lp, prices, radius)
        if pricing.total > FEASIBLE:  # the prices prove this radius impossible
            radius = pricing.widen(FEASIBLE)
            if pricing.total > NOISE:  # and every other too
                return np.inf
        if not lp.offer(*pricing.offers()):
            if lp.shortfall > NOISE:
                raise SolverError(failure_message("numerical trouble"))
            break
        prices = lp.solve()
    return radius
