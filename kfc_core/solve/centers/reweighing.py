"""Moving the centers under a priority, by weights on the groups (a Lagrangian method).

Each round assigns people and moves the centers for one plain weighted sum. A group that is then
above the weighted mean gains weight, and one that is under it loses some.

Assigning and moving must share their weights. If each step balanced the groups by itself, they
would stall where one step could cheaply help the group that the other helps dearly.
"""

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Floats
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.centers.moves import move_centers
from kfc_core.solve.people.assignment.fractional import Fractional, assign

FEWEST_ROUNDS = 12  # however large the table: weights may have to change a hundredfold
GAP = 0.005  # of each round's assignment, which only steers
SETTLED = 0.002  # a group this little above the weighted mean needs no more weight
STILL = 5e-4  # a smaller change of that mean ends the rounds
FIRST_RATE = 3.0  # the power of a group's lead by which its weight is multiplied
SPEED_UP, SLOW_DOWN = 1.3, 0.5  # of a group's rate: if its lead keeps its sign, and if it turns
LARGEST_STEP = 1.0  # of a weight's logarithm
LEAST_WEIGHT = 1e-4  # times the even one


def reweighed(problem: Problem, start: Fractional, rounds: int, gap: float) -> Fractional:
    """The assignment with the least shared total, within `gap`, on the best centers found."""
    assert problem.sharing
    even = problem.sharing.even_weights
    weights = _Weights(even)
    latest = lowest = start  # `lowest` has had the least shared total, though under fixed weights
    rounds = max(rounds, FEWEST_ROUNDS)
    mean_before = np.inf
    for number in range(rounds):
        progress.report("Sharing the cost among the groups", number / rounds)
        totals = _totals(latest)
        mean = float(weights.values @ totals)
        if totals.max() <= mean * (1 + SETTLED) and abs(mean - mean_before) <= STILL * mean:
            break
        mean_before = mean
        weights.follow(totals)
        layout = move_centers(problem, latest.layout, latest.flow, group_weights=weights.values)
        latest = assign(problem, layout, like=latest, gap=GAP, weights=weights.values) or latest
        if _totals(latest).max() < _totals(lowest).max():
            lowest = latest

    best = assign(problem, latest.layout, like=latest, gap=gap) or start
    for other in (lowest, start):
        if not other.layout.is_like(best.layout):
            best = better_on(problem, other.layout, best, gap) or best
    return best


def better_on(problem: Problem, layout: Layout, best: Fractional, gap: float) -> Fractional | None:
    """The assignment to these centers, if its shared total is under the best one's."""
    assert best.priced
    # Under the best one's weights the LP is quick, and its bound mostly rules the centers out.
    weighted = assign(problem, layout, like=best, gap=gap, weights=best.priced.group_weights)
    if not (weighted and weighted.priced) or weighted.priced.bound >= best.priced.bound:
        return None
    trial = assign(problem, layout, like=weighted, gap=gap)
    return trial if trial and trial.rank < best.rank else None


def _totals(fractional: Fractional) -> Floats:
    assert fractional.priced and fractional.priced.group_totals is not None
    return fractional.priced.group_totals


class _Weights:
    """Multiplicative weights, with a rate for each group that adapts as in Rprop."""

    def __init__(self, even: Floats) -> None:
        self.values = even
        self._least = LEAST_WEIGHT * even
        self._rates = np.full(len(even), FIRST_RATE)
        self._leads = np.zeros(len(even))

    def follow(self, totals: Floats) -> None:
        """Shift weight toward the groups whose totals are above the weighted mean."""
        mean = self.values @ totals
        if not mean:
            return
        leads = np.log(np.maximum(totals / mean, 1e-9))
        self._rates[leads * self._leads > 0] *= SPEED_UP
        self._rates[leads * self._leads < 0] *= SLOW_DOWN
        self._leads = leads
        raised = self.values * np.exp(np.clip(self._rates * leads, -LARGEST_STEP, LARGEST_STEP))
        raised = np.maximum(raised / raised.sum(), self._least)
        self.values = raised / raised.sum()
