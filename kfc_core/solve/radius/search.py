"""The exact smallest radius with a fair fractional assignment, found from below."""

import numpy as np

from kfc_core.errors import SolverError
from kfc_core.model.arrays import Floats, Ints, chunks, first_true, rule_out
from kfc_core.solve.lp.growing import GrowingLP
from kfc_core.solve.lp.highs import failure_message
from kfc_core.solve.radius.opening import opening_radii, radius_to_cover

FEASIBLE = 1e-7  # people
NOISE = 1e-4  # a shortfall that the solver's tolerances can explain


def smallest_radius(lp: GrowingLP, floor: float = 0.0, cutoff: float = np.inf) -> float:
    """The smallest feasible radius that is at least `floor`; `lp` is left feasible at it.

    If everyone pays the cheapest price within reach and the sum is positive, no fair assignment
    exists (Farkas' lemma). So each solve either finds better moves or rules out a range of radii.
    Gives up, returning a radius of at least `cutoff`, once the answer cannot be under that.
    It is infinite if seats or forbidden trips leave no assignment at any radius.
    """
    distances, signature = lp.layout.distances, lp.problem.groups.signature
    radius = max(floor, lp.layout.radius)
    if radius == np.inf:
        return radius
    prices = lp.solve()
    if lp.shortfall > FEASIBLE:
        radius = max(radius, radius_to_cover(distances, opening_radii(lp.problem, distances)))
    while lp.shortfall > FEASIBLE and radius < cutoff:
        cheapest = _cheapest(distances, prices, signature, radius)
        if cheapest.sum() > FEASIBLE:
            radius, cheapest = _jump(distances, prices, signature, radius, cheapest)
            if radius == np.inf or cheapest.sum() > NOISE:
                return np.inf
        gains = prices[lp.main_center, signature] - cheapest
        people = np.flatnonzero(gains > 1e-9)
        centers = _nearest_cheapest(distances, prices, signature, cheapest, people)
        if not lp.offer(people, centers, gains[people]):
            if lp.shortfall > NOISE:
                raise SolverError(failure_message("numerical trouble"))
            break
        prices = lp.solve()
    return radius


def _cheapest(distances: Floats, prices: Floats, signature: Ints, radius: float) -> Floats:
    cheapest = np.empty(len(signature))
    for part in chunks(len(signature), len(prices)):
        cost = prices.take(signature[part], axis=1)
        rule_out(cost, distances[:, part] > radius)
        cheapest[part] = cost.min(axis=0)
    return cheapest


def _nearest_cheapest(
    distances: Floats, prices: Floats, signature: Ints, cheapest: Floats, people: Ints
) -> Ints:
    """Among the centers at a person's cheapest price or less, the nearest: it is within reach."""
    centers = np.empty_like(people)
    for part in chunks(len(people), len(prices)):
        some = people[part]
        near = distances.take(some, axis=1)
        rule_out(near, prices.take(signature[some], axis=1) > cheapest[some] + 1e-10)
        centers[part] = first_true(near == near.min(axis=0))
    return centers


def _jump(
    distances: Floats, prices: Floats, signature: Ints, radius: float, cheapest: Floats
) -> tuple[float, Floats]:
    """The first radius that these prices do not rule out, and the cheapest prices there."""
    found = [np.flatnonzero(row[signature] < cheapest) for row in prices]
    people = np.concatenate(found)
    centers = np.repeat(np.arange(len(prices)), [len(some) for some in found])
    reach, price = distances[centers, people], prices[centers, signature[people]]
    answer = radius, cheapest
    # Bisect on the pairs still in question; each step halves them, so the work is linear.
    while len(reach):
        middle = float(np.partition(reach, len(reach) // 2)[len(reach) // 2])
        inside = reach <= middle
        trial = cheapest.copy()
        np.minimum.at(trial, people[inside], price[inside])
        if trial.sum() > FEASIBLE:
            cheapest, keep = trial, ~inside
        else:
            answer, keep = (middle, trial), reach < middle
        people, reach, price = people[keep], reach[keep], price[keep]
    return answer
