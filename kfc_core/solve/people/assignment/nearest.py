"""Among the fair assignments within a radius, the one with the least total cost."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from kfc_core.model.arrays import Floats, Ints, first_true
from kfc_core.model.blocks import in_blocks
from kfc_core.solve.people.assignment.growing import GrowingLP

GAP = 0.002  # stop once the total is proven this close to the per-person optimum


@dataclass(frozen=True, eq=False)
class Priced:
    """An assignment's total cost, with a proof of how near the least it is."""

    total: float
    bound: float  # no fair assignment within the radius has a smaller total
    prices: Floats  # centers x signatures; they prove the bound


def keep_people_near(lp: GrowingLP, radius: float, gap: float = GAP) -> Priced:
    """Lower the total cost of a feasible `lp`, until it is proven within `gap` of the least.

    Everyone at their best center under cost plus price gives a lower bound (a Lagrangian one).
    People whose class did worse than their best are offered it.
    """
    bound = lp.trips.least_total
    proof = lp.zero_prices()
    if lp.starts_nearest and lp.nearest_will_do:
        return Priced(bound, bound, proof)
    lp.minimise_cost(radius)
    if lp.proof and lp.proof[0] > bound:
        bound, proof = lp.proof
    while True:
        prices = lp.solve()
        total = lp.total_cost
        if total <= bound * (1 + gap) and lp.is_long:  # a tighter bound is not worth a pass
            return Priced(total, bound, proof)
        best_sum, offers = _best_at(lp, prices, radius)
        if best_sum > bound:
            bound, proof = best_sum, prices
        if total <= bound * (1 + gap) or not lp.offer(*map(np.concatenate, offers)):
            return Priced(total, bound, proof)


def _best_at(lp: GrowingLP, prices: Floats, radius: float) -> tuple[float, list[Any]]:
    """The sum of everyone's least cost plus price, and the offers that follow from it.

    The offers are who would gain, at which center and how much, each as one array for each block.
    """
    main_centers = lp.main_centers
    owner = lp.classes.owner
    noise = 1e-9 * lp.trips.unit

    def look(rows: slice) -> tuple[float, Ints, Ints, Floats]:
        priced = lp.trips.priced(rows, prices, radius)
        best = priced.min(axis=0)
        gains = priced[main_centers[owner[rows]], np.arange(len(best))] - best
        keen = np.flatnonzero(gains > noise)
        centers = first_true(priced.take(keen, axis=1) == best[keen])
        return float(best.sum()), keen + rows.start, centers, gains[keen]

    sums, *offers = zip(*in_blocks(look, lp.problem.n, lp.problem.k), strict=True)
    return sum(sums), offers
