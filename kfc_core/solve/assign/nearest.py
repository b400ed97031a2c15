"""Among the fair assignments within a radius, the one with the least total distance."""

import numpy as np

from kfc_core.model.arrays import chunks, first_true, rule_out
from kfc_core.solve.lp.growing import GrowingLP

GAP = 0.002  # stop once total distance is proven this close to the per-person optimum
LARGE_GAP, LARGE = 0.005, 250_000  # each round reads every distance, so large tables stop sooner


def keep_people_near(lp: GrowingLP, radius: float) -> float:
    """Improve a feasible `lp`, and return a lower bound on the total distance.

    Everyone at their best center under distance plus price gives that bound (a Lagrangian one).
    People whose class did worse than their best are offered it.
    """
    distances, signature = lp.layout.distances, lp.problem.groups.signature
    k, n = distances.shape
    bound = float(lp.layout.nearest_distance.sum())
    if lp.problem.max_violation(lp.layout.nearest) == 0:
        return bound
    unit = max(bound / n, radius / 100) or 1.0
    gap = LARGE_GAP if n > LARGE else GAP
    lp.minimise_distance(unit)
    while True:
        prices = lp.solve()
        total, main = lp.total_distance, lp.main_center
        best_sum, offers = 0.0, []
        for part in chunks(n, k):
            cost = prices.take(signature[part], axis=1)
            cost += distances[:, part]
            rule_out(cost, distances[:, part] > radius)
            best = cost.min(axis=0)
            best_sum += best.sum()
            gains = cost[main[part], np.arange(len(best))] - best
            keen = np.flatnonzero(gains > 1e-9 * unit)
            offers.append((keen + part.start, first_true(cost == best)[keen], gains[keen]))
        bound = max(bound, best_sum)
        if total <= bound * (1 + gap) or not lp.offer(
            *map(np.concatenate, zip(*offers, strict=True))
        ):
            return bound
