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

# Work is counted in passes over the rows. A round takes one, and its LP some more.
WORK = 20_000_000  # passes x rows x k
FEWEST_PASSES, MOST_PASSES = 24, 50
FEWEST_ROUNDS = 8  # however hard they are, since weights may have to change a hundredfold
STEERING_GAP = 0.01  # of each round's assignment, which only steers
SETTLED = 0.002  # a group this little above the weighted mean needs no more weight
STILL = 5e-4  # a smaller change of that mean ends the rounds
PATIENCE = 5  # rounds without progress, for rows and sites, which may jump to and fro for ever
FIRST_RATE = 3.0  # the power of a group's lead by which its weight is multiplied
SPEED_UP, SLOW_DOWN = 1.3, 0.5  # of a group's rate: if its lead keeps its sign, and if it turns
LARGEST_STEP = 1.0  # of a weight's logarithm
LEAST_OF_EVEN = 1e-4  # no weight falls under this part of the even one


def reweighed(problem: Problem, start: Fractional, gap: float) -> Fractional:
    """The assignment with the least shared total, within `gap`, on the best centers found."""
    assert problem.sharing
    even = problem.sharing.even_weights
    weights = _Weights(even)
    latest = lowest = start  # `lowest` has had the least shared total, though under fixed weights
    most_passes = np.clip(WORK // (problem.n * problem.k), FEWEST_PASSES, MOST_PASSES)
    passes = 0
    means: list[float] = []  # of the groups' totals under the weights, after each round
    idle = 0  # rounds since the shared total was lowest or that mean highest
    while (passes < most_passes and not progress.must_stop()) or len(means) < FEWEST_ROUNDS:
        progress.report("Sharing the cost among the groups", min(passes / most_passes, 1))
        totals = _totals(latest)
        means.append(float(weights.values @ totals))
        if means[-1] > max(means[:-1], default=0) * (1 + STILL):
            idle = 0
        if (idle >= PATIENCE and not latest.layout.free) or _is_settled(totals, means):
            break
        weights.follow(totals)
        layout = move_centers(problem, latest.layout, latest.flow, group_weights=weights.values)
        latest = (
            assign(problem, layout, like=latest, gap=STEERING_GAP, weights=weights.values) or latest
        )
        assert latest.priced
        passes += 1 + latest.priced.passes
        idle += 1
        if _totals(latest).max() < _totals(lowest).max():
            lowest = latest
            idle = 0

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


def _is_settled(totals: Floats, means: list[float]) -> bool:
    """Whether no group is above the weighted mean, and that mean has stopped changing."""
    is_still = len(means) > 1 and abs(means[-1] - means[-2]) <= STILL * means[-1]
    return is_still and totals.max() <= means[-1] * (1 + SETTLED)


def _totals(fractional: Fractional) -> Floats:
    assert fractional.priced and fractional.priced.group_totals is not None
    return fractional.priced.group_totals


class _Weights:
    """Multiplicative weights, with a rate for each group that adapts as in Rprop."""

    def __init__(self, even: Floats) -> None:
        self.values = even
        self._least = LEAST_OF_EVEN * even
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
