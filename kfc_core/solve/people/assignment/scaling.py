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
COOLING = 3.0
PENALTY = 2.0  # mean costs, for a trip beyond the radius: a sample may need such trips
HOT_ROWS, COLD_ROWS = 3000, 30_000  # sampled; the first stages need only rough prices
ROWS_A_SIGNATURE = 30
TILE = 64  # rows
SPAN = 40.0  # temperatures that one kernel covers; twice this must fit single precision
MOMENTUM = 0.95
MOST_STEPS = 100  # of a stage
SETTLED = 0.002  # the mean miss at which a stage ends
NOBODY = 1e-3  # rows: a tally this small is no longer corrected


@dataclass(frozen=True, eq=False)
class Estimate:
    prices: Floats  # centers x signatures
    temperatures: Floats  # of each signature: a row of more people is warmer


def estimate_prices(trips: Trips, quotas: Quotas, radius: float) -> Estimate:
    hot, cold = _draw_rows(trips)
    weight = np.maximum(quotas.weight, NOBODY)
    sample, coldest = _Sample(trips, hot, weight, radius), COLDEST * trips.unit
    stages = int(np.ceil(np.log(max(HOTTEST * sample.mean_cost / coldest, 1)) / np.log(COOLING)))
    net = np.zeros(quotas.limits.shape[1:])  # centers x tallies: upper minus lower multiplier
    for stage in range(stages, -1, -1):
        progress.report()
        if stage == min(stages, 1) and len(cold) > len(hot):
            sample = _Sample(trips, cold, weight, radius)
        temperature = coldest * COOLING**stage
        net = temperature * _scale(quotas, sample, temperature, net / temperature)
    return Estimate(quotas.prices(_sides(net)), coldest * weight)


def _draw_rows(trips: Trips) -> tuple[Ints, Ints]:
    """A small and a large sample, sorted by signature. A rare one gets more than its share."""
    groups, n = trips.problem.groups, trips.problem.n
    least = ROWS_A_SIGNATURE * (not groups.are_areas) / np.maximum(groups.signature_rows, 1)
    small, large = (np.maximum(size / n, least) for size in (HOT_ROWS, COLD_ROWS))
    draws = np.random.default_rng(SEED).random(n, dtype=np.float32)
    rows = np.flatnonzero(draws < large.astype(np.float32)[groups.signature])
    rows = rows[np.argsort(groups.signature[rows], kind="stable")]
    return rows[draws[rows] < small[groups.signature[rows]]], rows


class _Sample:
    """Rows in tiles of one signature each, so that a step is two batches of matrix products."""

    def __init__(self, trips: Trips, rows: Ints, weight: Floats, radius: float) -> None:
        groups, signature = trips.problem.groups, trips.problem.groups.signature[rows]
        present, first, counts = np.unique(signature, return_index=True, return_counts=True)
        height = min(TILE, len(rows) // len(counts) // 2 or 1)
        tiles = -(-counts // height)
        places = np.arange(len(rows)) + np.repeat((tiles.cumsum() - tiles) * height - first, counts)
        self.signature = np.repeat(present, tiles)  # of each tile
        self.weight = weight[self.signature, None]
        self.mass = np.zeros((tiles.sum(), height))  # the rows that each stands for
        self.mass.flat[places] = np.repeat(groups.signature_rows[present] / counts, counts)
        self.mass *= groups.population / (groups.weight[self.signature] @ self.mass).sum()

        distances, costs = trips.block(rows)
        costs = costs / weight[signature]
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
    return np.maximum(SIDES * net, 0)


def _scale(quotas: Quotas, sample: _Sample, temperature: float, net: Floats) -> Floats:
    """Climb the smoothed dual, with momentum. `net` is in temperatures."""
    adds = quotas.adds[sample.signature]
    mix = (sparse.diags_array(1 / sample.weight[:, 0]) @ adds).astype(np.float32)
    adds, people = adds.T.tocsr().astype(np.float32), sample.mass * sample.weight
    first = quotas.charges(_sides(net))
    kernel = sample.kernel(temperature, mix @ first.T)
    # Every attribute pulls on the same rows, and so do the sizes.
    rate = fastest = 1 / (quotas.bounded_attributes + quotas.binds[:, :, -1].any())
    ahead, best, height, run = net, net, -np.inf, 0
    for _ in range(MOST_STEPS):
        multipliers = _sides(ahead)
        charges = quotas.charges(multipliers)
        relief = mix @ (first - charges).T.astype(np.float32)
        if max(relief.max(), -relief.min()) > SPAN / 2:
            first, kernel, height = charges, sample.kernel(temperature, mix @ charges.T), -np.inf
            relief[:] = 0
        factor = np.exp(relief, out=relief)
        spread = (kernel @ factor[:, :, None])[:, :, 0]
        reached = -(people * np.log(spread)).sum() - (multipliers * quotas.limits).sum()
        if reached >= height:
            best, height, run, rate = ahead, reached, run + 1, min(rate * 1.2, fastest)
            pull = (sample.mass / spread).astype(np.float32)
            factor *= pull * kernel[:, 0] if pull.shape[1] == 1 else (pull[:, None] @ kernel)[:, 0]
            tallies = (adds @ factor).T.astype(float)
            ends = np.maximum(quotas.shares * tallies[:, -1:] + SIDES * quotas.limits, 0)
            miss = np.clip(np.log((tallies + NOBODY) / (ends + NOBODY)), -1, 1)
        else:  # overshot: go back, without momentum, and slower still if it had none
            run, rate = 0, rate / (2 if run <= 1 else 1.3)
        pushed = (best + rate * miss) * quotas.binds
        moved = np.maximum(pushed[0], 0) + np.minimum(pushed[1], 0)
        if (np.abs(moved - best) * tallies).sum() < SETTLED * rate * tallies[:, -1].sum():
            break
        net, ahead = moved, moved + min(max(run - 1, 0) / (run + 2), MOMENTUM) * (moved - net)
    return best
