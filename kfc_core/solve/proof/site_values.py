"""A lower bound on the total over every choice of k sites, by Lagrangian relaxation.

Pay each row i a reward u[i] for being placed, and put multipliers m[j] >= 0 on each site's rules.
Then each site can be judged alone, by taking every row that gains:

    value[j] = sum_i min(0, cost[j, i] + m[j] @ weights[i] - u[i]) - m[j] @ limits[j]

No choice of sites costs less than the sum of u plus their values, whatever u and m are. Barahona
and Anbil's volume algorithm, a subgradient method with momentum, tunes them.
"""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints, kept_first
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem

WORK = 600_000_000  # sites x rows x steps: about three seconds
MOST_STEPS = 2_000
FEWEST_STEPS = 700  # with fewer, the bound is too weak to tell anything
MOMENTUM = 0.99
PENALTY_STEP = 10  # against a reward's; anything from 5 to 40 does about as well
CLOSE = 1e-7  # a bound this near the known total ends the steps
SUGGESTED = 5  # choices of sites


@dataclass(frozen=True, eq=False)
class SiteValues:
    """What the relaxation says at one setting of its rewards and multipliers."""

    bound: float  # on the total of every choice
    chosen: Ints  # the k best, with the kept ones first
    with_site: Floats  # for each site, a bound on the choices that include it
    suggested: tuple[Ints, ...] = ()  # the choices that came up most often


def can_be_valued(problem: Problem) -> bool:
    """Whether the problem is small enough for the steps that a useful bound takes."""
    return len(problem.space.sites) * problem.n * FEWEST_STEPS <= WORK


def value_sites(
    problem: Problem, known: Layout, target: float, row_weights: Floats | None = None
) -> SiteValues:
    """Climb to the best bound within the work allowed.

    `target` is the total on the `known` sites, which sets the length of the steps. Under a
    priority, each signature's costs count by its entry in `row_weights`.
    """
    relaxed = _Lagrangian(problem, row_weights)
    rewards = relaxed.costs[known.centers].min(axis=0)
    point = np.concatenate([rewards, np.zeros(relaxed.limits.size)])
    penalties = slice(problem.n, None)  # the part of a point that must not be negative
    best, direction = relaxed.at(point)
    steps = min(MOST_STEPS, WORK // relaxed.costs.size)
    stride = 0.1
    idle = 0
    seen: Counter[tuple[int, ...]] = Counter()  # choices; those of later steps count for more
    for step in progress.until_stopped(range(steps)):
        progress.report("Searching: bounding every choice of sites", step / steps)
        direction[penalties] *= (point[penalties] > 0) | (direction[penalties] > 0)
        scaled = direction * relaxed.scales
        if best.bound >= target * (1 - CLOSE) or stride < 1e-5 or not scaled.any():
            break
        trial = point + scaled * (stride * (target * 1.01 - best.bound) / (scaled @ direction))
        np.maximum(trial[penalties], 0, out=trial[penalties])
        values, slope = relaxed.at(trial)
        seen[tuple(np.sort(values.chosen[len(relaxed.keep) :]).tolist())] += step
        if values.bound > best.bound:
            if slope @ scaled > 0:  # still uphill, so a longer step would have done better
                stride *= 1.1
            point = trial
            best = values
            idle = 0
        else:
            idle += 1
            if idle % 20 == 0:
                stride *= 0.66
        direction = MOMENTUM * direction + (1 - MOMENTUM) * slope
    often = (np.array([*relaxed.keep, *rest]) for rest, _ in seen.most_common(SUGGESTED))
    return replace(best, suggested=(best.chosen, *often))


class _Lagrangian:
    """The bound as a function of a *point*: the rewards u, and then the penalties m."""

    def __init__(self, problem: Problem, row_weights: Floats | None) -> None:
        layout = Layout(problem.space, np.arange(len(problem.space.sites)))
        rules = problem.rules_at(layout.centers)
        self.k = problem.k
        costs = problem.costs(layout)
        if row_weights is not None:
            costs = costs * row_weights[problem.groups.signature]
        self.costs = np.where(layout.distances <= problem.longest_trip, costs, np.inf)
        self.weights = rules.weights[problem.groups.signature]  # rows x rules
        self.limits = rules.limits  # sites x rules
        self.keep = np.array(problem.limits.keep, dtype=np.intp)
        # A penalty acts on a whole cluster and a reward on one row, so their steps must differ.
        people = np.array(problem.groups.people)
        cluster = (self.weights**2 / people[:, None]).sum(axis=0) / self.k
        self.scales = np.concatenate(
            [people, np.tile(PENALTY_STEP / np.maximum(cluster, 1e-9), len(self.costs))]
        )

    def at(self, point: Floats) -> tuple[SiteValues, Floats]:
        """The bound at these rewards and penalties, and its slope."""
        n = len(self.weights)
        rewards = point[:n]
        penalties = point[n:].reshape(self.limits.shape)
        gains = penalties @ self.weights.T
        gains += self.costs
        gains -= rewards
        values = np.minimum(gains, 0, out=gains).sum(axis=1) - (penalties * self.limits).sum(axis=1)
        order = np.argsort(values, kind="stable")
        chosen = kept_first(self.keep, order)[: self.k]
        bound = float(rewards.sum() + values[chosen].sum())
        with_site = bound + np.maximum(values - values[chosen[-1]], 0)
        with_site[chosen] = bound

        # The slope is how far the chosen sites are from placing each row once, within their rules.
        taken = gains[chosen] < 0
        excess = np.zeros_like(penalties)
        excess[chosen] = taken @ self.weights - self.limits[chosen]
        slope = np.append(1 - taken.sum(axis=0), excess)
        return SiteValues(bound, chosen, with_site), slope
