"""Prices that are nearly right, with no linear program: entropic scaling, after Sinkhorn.

Each row spreads over the centers in proportion to exp(-(cost + price) / temperature). A tally
outside its range has its multiplier changed by the logarithm of the miss. The temperature falls in
stages. These prices only say which pairs an exact LP should be offered first.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints, Numbers
from kfc_core.solve.lp.quotas import SIDES, Quotas
from kfc_core.solve.people.assignment.trips import Trips

SEED = (2020, 11)  # not a plain number, with which the data itself may have been drawn
HOTTEST = 0.15  # of the mean cost of all pairs, so that everyone mixes at first
COLDEST = 0.035  # of a typical cost; colder takes more steps than it saves the LP
COOLING = 3.0  # each stage is this many times colder than the last
PENALTY = 2.0  # mean costs, for a trip beyond the radius: a sample may need such trips
HOT_ROWS = 3000  # sampled for the first stages, which need only rough prices
COLD_ROWS = 30_000  # sampled for the last two
ROWS_A_SIGNATURE = 30  # sampled at least
TILE = 64  # rows of one signature that are multiplied together
SPAN = 40.0  # temperatures that one kernel covers; twice this must fit single precision
MOMENTUM = 0.95
MOST_STEPS = 100  # of a stage
SETTLED = 0.002  # the mean miss at which a stage ends
LEAST_ROW_WEIGHT = 0.1  # of a row's cost; with less, its people would spread over every center
NOBODY = 1e-3  # rows: a tally this small is no longer corrected


@dataclass(frozen=True, eq=False)
class Estimate:
    """Estimated prices, and how rough they are."""

    prices: Floats  # centers x signatures
    temperatures: Floats  # of each signature: a row of more people is warmer


def estimate_prices(
    trips: Trips, quotas: Quotas, radius: float, row_weights: Floats | None = None
) -> Estimate:
    """Estimate the prices of the assignment LP within this radius, from a sample of the rows.

    With `row_weights` on each signature's costs, the prices are divided by them.
    """
    counts_for = np.ones(len(quotas.weight))
    if row_weights is not None:
        counts_for = np.maximum(row_weights, LEAST_ROW_WEIGHT)
    hot_rows, cold_rows = _draw_rows(trips)
    weight = np.maximum(quotas.weight, NOBODY)
    sample = _Sample(trips, hot_rows, weight, counts_for, radius)
    coldest = COLDEST * trips.unit
    stages = int(np.ceil(np.log(max(HOTTEST * sample.mean_cost / coldest, 1)) / np.log(COOLING)))
    net = np.zeros(quotas.limits.shape[1:])  # centers x tallies: upper minus lower multiplier
    for stage in range(stages, -1, -1):
        progress.report()
        if stage == min(stages, 1) and len(cold_rows) > len(hot_rows):
            sample = _Sample(trips, cold_rows, weight, counts_for, radius)
        temperature = coldest * COOLING**stage
        net = temperature * _climb(quotas, sample, temperature, net / temperature)
    return Estimate(quotas.prices(_sides(net)) / counts_for, coldest * weight / counts_for)


def _draw_rows(trips: Trips) -> tuple[Ints, Ints]:
    """A small and a large sample, sorted by signature. Rare signatures get extra rows."""
    groups, n = trips.problem.groups, trips.problem.n
    fewest = 0 if groups.are_areas else ROWS_A_SIGNATURE  # each area is a signature of its own
    least_chance = fewest / np.maximum(groups.signature_rows, 1)
    small = np.maximum(HOT_ROWS / n, least_chance)  # for each signature, the chance of a row
    large = np.maximum(COLD_ROWS / n, least_chance)
    draws = np.random.default_rng(SEED).random(n, dtype=np.float32)
    rows = np.flatnonzero(draws < large.astype(np.float32)[groups.signature])
    rows = rows[np.argsort(groups.signature[rows], kind="stable")]
    return rows[draws[rows] < small[groups.signature[rows]]], rows


class _Sample:
    """Rows in tiles of one signature each, so that a step is two batches of matrix products."""

    def __init__(
        self, trips: Trips, rows: Ints, weight: Floats, counts_for: Floats, radius: float
    ) -> None:
        groups = trips.problem.groups
        signature = groups.signature[rows]
        present, first, counts = np.unique(signature, return_index=True, return_counts=True)
        height = min(TILE, len(rows) // len(counts) // 2 or 1)
        tiles = -(-counts // height)  # for each signature, rounded up
        places = np.arange(len(rows)) + np.repeat((tiles.cumsum() - tiles) * height - first, counts)
        self.signature = np.repeat(present, tiles)  # of each tile
        self.weight = weight[self.signature, None]
        self.mass = np.zeros((tiles.sum(), height))  # the rows that each stands for
        self.mass.flat[places] = np.repeat(groups.signature_rows[present] / counts, counts)
        self.mass *= groups.population / (groups.weight[self.signature] @ self.mass).sum()

        distances, costs = trips.block(rows)
        costs = costs * counts_for[signature] / weight[signature]
        self.mean_cost = float(costs.mean())
        costs += (distances > radius) * (PENALTY * self.mean_cost)
        self._costs = np.zeros((self.mass.size, len(costs)))
        self._costs[places] = costs.T

    def kernel(self, temperature: float, charges: Floats) -> Numbers:
        """Tiles x rows x centers: each pair's weight, under these charges (tiles x centers)."""
        margin = self._costs.reshape(*self.mass.shape, -1) / -temperature
        margin -= charges[:, None]
        margin -= margin.max(axis=2, keepdims=True)
        return np.exp(np.maximum(margin, -SPAN, out=margin), dtype=np.float32)


def _sides(net: Floats) -> Floats:
    """The upper and the lower multipliers whose difference is `net`."""
    return np.maximum(SIDES * net, 0)


def _climb(quotas: Quotas, sample: _Sample, temperature: float, net: Floats) -> Floats:
    """One stage: climb the smoothed dual, with momentum. Returns the best net multipliers.

    They are counted in temperatures, as is `net`, from which the climb starts.
    """
    adds = quotas.adds[sample.signature]
    # Tiles x tallies: what one person adds; and tallies x tiles: what one row adds.
    mix = (sparse.diags_array(1 / sample.weight[:, 0]) @ adds).astype(np.float32)
    adds = adds.T.tocsr().astype(np.float32)
    people = sample.mass * sample.weight
    kernel_charges = quotas.charges(_sides(net))
    kernel = sample.kernel(temperature, mix @ kernel_charges.T)
    # Every attribute pulls on the same rows, and so do the sizes.
    rate = fastest = 1 / (quotas.bounded_attributes + quotas.binds[:, :, -1].any())
    best = ahead = net  # `ahead` is the next point to try: `net` plus its momentum
    best_dual = -np.inf
    streak = 0  # steps in a row that have climbed
    for _ in range(MOST_STEPS):
        multipliers = _sides(ahead)
        charges = quotas.charges(multipliers)
        relief = mix @ (kernel_charges - charges).T.astype(np.float32)
        if max(relief.max(), -relief.min()) > SPAN / 2:  # too far from the kernel, so renew it
            kernel_charges = charges
            kernel = sample.kernel(temperature, mix @ charges.T)
            best_dual = -np.inf
            relief[:] = 0
        factor = np.exp(relief, out=relief)
        spread = (kernel @ factor[:, :, None])[:, :, 0]
        dual = -(people * np.log(spread)).sum() - (multipliers * quotas.limits).sum()
        if dual >= best_dual:
            best, best_dual = ahead, dual
            streak += 1
            rate = min(rate * 1.2, fastest)
            factor *= _summed_over_tiles(kernel, (sample.mass / spread).astype(np.float32))
            tallies = (adds @ factor).T.astype(float)
            miss = _log_miss(quotas, tallies)
        else:  # overshot: go back, without momentum, and slower still if it had none
            rate = rate / (2 if streak <= 1 else 1.3)
            streak = 0
        pushed = (best + rate * miss) * quotas.binds
        moved = np.maximum(pushed[0], 0) + np.minimum(pushed[1], 0)
        if (np.abs(moved - best) * tallies).sum() < SETTLED * rate * tallies[:, -1].sum():
            break
        momentum = min(max(streak - 1, 0) / (streak + 2), MOMENTUM)
        ahead = moved + momentum * (moved - net)
        net = moved
    return best


def _summed_over_tiles(kernel: Numbers, row_weights: Numbers) -> Numbers:
    """Tiles x centers: the weighted sum of the kernel's rows in each tile."""
    if row_weights.shape[1] == 1:  # one row a tile needs no matrix product
        return row_weights * kernel[:, 0]
    return (row_weights[:, None] @ kernel)[:, 0]


def _log_miss(quotas: Quotas, tallies: Floats) -> Floats:
    """For both sides: the logarithm of each tally over that end of its range, from -1 to 1."""
    ends = np.maximum(quotas.shares * tallies[:, -1:] + SIDES * quotas.limits, 0)
    return np.clip(np.log((tallies + NOBODY) / (ends + NOBODY)), -1, 1)
