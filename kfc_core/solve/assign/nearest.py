"""Among the fair assignments within a radius, the one with the least total cost."""

from dataclasses import dataclass

import numpy as np

from kfc_core.model.arrays import Floats, chunks, first_true, rule_out
from kfc_core.solve.lp.growing import GrowingLP

GAP = 0.002  # stop once the total is proven this close to the per-person optimum
LARGE_GAP, LARGE = 0.005, 250_000  # each round reads every distance, so large tables stop sooner


@dataclass(frozen=True, eq=False)
class Priced:
    total: float
    bound: float  # no fair assignment within the radius has a smaller total
    prices: Floats  # centers x signatures; they prove the bound


def keep_people_near(lp: GrowingLP, radius: float, gap: float = GAP) -> Priced:
    """Improve a feasible `lp`.

    Everyone at their best center under cost plus price gives a lower bound (a Lagrangian one).
    People whose class did worse than their best are offered it.
    """
    problem, layout, costs = lp.problem, lp.layout, lp.costs
    distances, signature = layout.distances, problem.groups.signature
    k, n = distances.shape
    bound = float((layout.nearest_distance if costs is distances else costs.min(axis=0)).sum())
    proof = np.zeros((k, problem.groups.signature_count))
    if lp.starts_nearest and problem.is_met(layout.centers, layout.nearest):
        return Priced(bound, bound, proof)
    unit = max(bound / n, float(costs[:, :: 1 + n // 1000].mean()) / 100) or 1.0
    gap = max(gap, LARGE_GAP) if n > LARGE else gap
    lp.minimise_cost(unit)
    while True:
        prices = lp.solve()
        total, main = lp.total_cost, lp.main_center
        best_sum, offers = 0.0, []
        for part in chunks(n, k):
            cost = prices.take(signature[part], axis=1)
            cost += costs[:, part]
            rule_out(cost, distances[:, part] > radius)
            best = cost.min(axis=0)
            best_sum += best.sum()
            gains = cost[main[part], np.arange(len(best))] - best
            keen = np.flatnonzero(gains > 1e-9 * unit)
            offers.append((keen + part.start, first_true(cost == best)[keen], gains[keen]))
        if best_sum > bound:
            bound, proof = best_sum, prices
        if total <= bound * (1 + gap) or not lp.offer(
            *map(np.concatenate, zip(*offers, strict=True))
        ):
            return Priced(total, bound, proof)
