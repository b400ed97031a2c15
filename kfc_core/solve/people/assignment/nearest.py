"""Among the fair assignments within a radius, the one with the least total cost."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kfc_core.model.arrays import Floats, Ints, first_true
from kfc_core.model.blocks import in_blocks
from kfc_core.model.problem import Problem
from kfc_core.solve.people.assignment.growing import GrowingLP

GAP = 0.002  # stop once the total is proven this close to the per-person optimum
UNWEIGHTED_GAP = 0.005  # the same under a priority, with every row counted alike


@dataclass(frozen=True, eq=False)
class Priced:
    """An assignment's total cost, with a proof of how near the least it is."""

    total: float
    bound: float  # no fair assignment within the radius has a smaller total
    prices: Floats  # centers x signatures; they prove the bound
    passes: int = 0  # over all rows, to price them: a measure of the work that it took
    # Under a priority, the total, bound and weights include the tie-break of `Sharing.with_ties`.
    group_weights: Floats | None = None  # they go with the prices, which are divided by them
    group_totals: Floats | None = None

    def row_weights(self, problem: Problem) -> Floats | None:
        """What each signature's costs count for. None without a priority."""
        if problem.sharing is None or self.group_weights is None:
            return None
        return problem.sharing.with_ties().row_weights(self.group_weights)

    def without_ties(self, problem: Problem) -> tuple[Floats, Floats | None]:
        """The prices times their row weights, and the row weights at the exact priority."""
        if problem.sharing is None or self.group_weights is None:
            return self.prices, None
        sharing = problem.sharing
        prices = self.prices * sharing.with_ties().row_weights(self.group_weights)
        return prices, sharing.row_weights(sharing.untied(self.group_weights))


def keep_people_near(lp: GrowingLP, radius: float, gap: float = GAP) -> Priced:
    """Lower the total cost of a feasible `lp`, until it is proven within `gap` of the least.

    Everyone at their best center under cost plus price gives a lower bound (a Lagrangian one).
    People whose class did worse than their best are offered it.
    """
    priced = _without_rules(lp)
    if lp.starts_nearest and lp.nearest_will_do:
        return priced
    lp.minimise_cost(radius)
    if lp.proof and lp.proof[0] > priced.bound:
        priced = Priced(np.inf, *lp.proof)
    while True:
        prices = lp.solve()
        priced = replace(priced, total=lp.total_cost, group_totals=lp.group_totals)
        pass_is_dear = lp.is_long and not lp.finds_weights  # and it would only tighten the bound
        if pass_is_dear and _is_near(priced, gap):
            return priced
        bound, unweighted, offers = _best_at(lp, prices, radius)
        priced = replace(priced, passes=priced.passes + 1)
        if bound > priced.bound:
            priced = replace(priced, bound=bound, prices=prices, group_weights=lp.group_weights)
        is_done = _is_near(priced, gap) and _all_are_near(lp, prices, unweighted)
        if is_done or not lp.offer(*map(np.concatenate, offers)):
            return priced


def _without_rules(lp: GrowingLP) -> Priced:
    """Everyone at their cheapest center, which is the least total if the rules allow it."""
    if lp.sharing is None:
        return Priced(lp.trips.least_total, lp.trips.least_total, lp.zero_prices())
    totals = lp.sharing.totals(lp.trips.least_costs)
    weights = lp.group_weights
    if lp.finds_weights:
        weights = lp.sharing.group_weights(totals == totals.max())
    total = lp.total_of(totals)
    return Priced(total, total, lp.zero_prices(), group_weights=weights, group_totals=totals)


def _is_near(priced: Priced, gap: float) -> bool:
    return priced.total <= priced.bound * (1 + gap)


def _all_are_near(lp: GrowingLP, prices: Floats, best_sum: float) -> bool:
    """Whether people are near their best centers, however little their costs count for.

    The shared total hardly shows a needless trip in a group that is far from the worst off.
    """
    if not lp.finds_weights:
        return True
    costs, in_prices = lp.paid(prices)
    return costs + in_prices - best_sum <= UNWEIGHTED_GAP * costs


def _best_at(lp: GrowingLP, prices: Floats, radius: float) -> tuple[float, float, list[Any]]:
    """The sum of everyone's least cost plus price, with weights and without, and the offers.

    The offers are who would gain, at which center and how much, each as one array for each block.
    """
    main_centers = lp.main_centers
    owner = lp.classes.owner
    signature = lp.problem.groups.signature
    row_weights = lp.row_weights
    noise = 1e-9 * lp.trips.unit

    def look(rows: slice) -> tuple[float, float, Ints, Ints, Floats]:
        priced = lp.trips.priced(rows, prices, radius)
        best = priced.min(axis=0)
        gains = priced[main_centers[owner[rows]], np.arange(len(best))] - best
        weighted = best
        if row_weights is not None:
            weighted = best * row_weights[signature[rows]]
            gains *= row_weights[signature[rows]]
        keen = np.flatnonzero(gains > noise)
        centers = first_true(priced.take(keen, axis=1) == best[keen])
        return float(weighted.sum()), float(best.sum()), keen + rows.start, centers, gains[keen]

    sums, plain_sums, *offers = zip(*in_blocks(look, lp.problem.n, lp.problem.k), strict=True)
    return sum(sums), sum(plain_sums), offers
