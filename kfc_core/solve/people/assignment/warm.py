"""The LP's first classes and pairs, from prices that are estimated or those of a similar problem.

Both functions also return the sum of everyone's best cost plus price: a bound on the total.
"""

import numpy as np

from kfc_core.model.arrays import Floats, Ints, classify, first_true
from kfc_core.model.blocks import in_blocks
from kfc_core.model.groups import Groups
from kfc_core.solve.lp.classes import Classes
from kfc_core.solve.people.assignment.scaling import SEED, Estimate
from kfc_core.solve.people.assignment.trips import OUT_OF_REACH, Trips

BAND_ENDS = (0.005, 0.02, 0.06, 0.15)  # shares of everyone, from the most nearly tied
BAND_SAMPLE = 5000  # rows from which the bands' ends are estimated
DRAWS = 12  # centers for a row that is torn among many; one with a clear best gets that alone
KEENEST = 2  # rows of each group that are allowed each center, whatever the draws gave
# With many centers a step's time is in its k x k blocks, so more pairs are free, and save rounds.
CENTERS_A_KEENEST = 40


def in_bands(trips: Trips, prices: Floats, radius: float) -> tuple[Classes, float]:
    """Classes of people by signature and best center, where they start.

    Those who are nearly tied are sorted further, by their second-best center and into bands by how
    close the tie is, and are allowed that center too.
    """
    signature = trips.problem.groups.signature
    n, k = trips.problem.n, trips.problem.k
    bands = len(BAND_ENDS)

    def best_two(rows: slice) -> tuple[Floats, Floats, Ints, Floats]:
        """Costs plus prices without the best; the best, its center, and its lead on the next."""
        priced = trips.priced(rows, prices, radius)
        best = priced.min(axis=0)
        home = first_true(priced == best)
        priced[home, np.arange(len(best))] = np.inf
        return priced, best, home, np.minimum(priced.min(axis=0) - best, OUT_OF_REACH)

    *_, sampled_margins = best_two(slice(0, n, 1 + n // BAND_SAMPLE))
    ends = np.quantile(sampled_margins, BAND_ENDS)
    # A row's key has four digits: signature, best center, second center and band. A row that is not
    # nearly tied has its best center as its second too, and band 0.
    keys = np.empty(n, np.intp)

    def place(rows: slice) -> float:
        priced, best, home, margin = best_two(rows)
        tied = np.flatnonzero((margin <= ends[-1]) & (margin < OUT_OF_REACH))
        priced = priced.take(tied, axis=1)
        keys[rows] = (signature[rows] * k + home) * (k * bands) + home * bands
        other = first_true(priced == priced.min(axis=0))
        keys[rows][tied] += (other - home[tied]) * bands + np.searchsorted(ends, margin[tied])
        return float(best.sum())

    bound = sum(in_blocks(place, n, k))
    owner, example = classify(keys)
    cell, other = np.divmod(keys[example] // bands, k)
    classes = Classes.at_home(owner, cell // k, cell % k, k)
    classes.allowed[np.arange(len(other)), other] = True
    return classes, bound


def one_by_one(trips: Trips, estimate: Estimate, radius: float) -> tuple[Classes, float]:
    """A class for each row, which is allowed its nearly best centers."""
    groups = trips.problem.groups
    n, k = trips.problem.n, trips.problem.k
    margin = trips.priced(slice(None), estimate.prices, radius)
    best = margin.min(axis=0)
    classes = Classes.at_home(np.arange(n), groups.signature, first_true(margin == best), k)
    margin -= best
    # The pairs are drawn, as the very best ones would be the same few for a whole crowd.
    chance = np.exp(-np.minimum(margin / estimate.temperatures[groups.signature], 50))
    chance *= DRAWS / chance.sum(axis=0)
    draws = np.random.default_rng((*SEED, 1)).uniform(1e-3, 1, chance.shape)
    classes.allowed |= (chance > draws).T
    _allow_keenest_of_each_group(classes, groups, margin)
    return classes, float(best.sum())


def _allow_keenest_of_each_group(classes: Classes, groups: Groups, margin: Floats) -> None:
    """A center without a pair for some group would have to stay empty, whatever that costs.

    `margin` (centers x rows) is how much worse each pair is than the row's best.
    """
    k = len(margin)
    keenest_count = max(KEENEST, k // CENTERS_A_KEENEST)
    for group in groups.membership.T:
        rows = np.flatnonzero((group > 0)[groups.signature])
        margins = margin.take(rows, axis=1)
        for _ in range(min(keenest_count, len(rows))):
            keenest = margins.argmin(axis=1)
            centers = np.flatnonzero(margins[np.arange(k), keenest] < OUT_OF_REACH)
            classes.allowed[rows[keenest[centers]], centers] = True
            margins[np.arange(k), keenest] = np.inf
