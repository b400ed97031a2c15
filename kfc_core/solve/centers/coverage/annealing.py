"""Simulated annealing on covering sites: swap one for a site nearby, or for one that the LP likes.

A limit may be broken on the way, at a penalty that rises while it is and falls while it is not.
"""

import math
from typing import NamedTuple

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints
from kfc_core.solve.centers.coverage.catchments import Catchments
from kfc_core.solve.compiled import compiled, inlined, uniform

HOT, COLD = 0.06, 0.004  # of the people that an average site reaches
STAGES = 100
LIKED = 0.3  # of the new sites are drawn by their openness in the LP
PENALTY_STEP, LEAST_PENALTY = 1.5, 0.5


class _Cover(NamedTuple):
    """Tallies are shares of their sums, and seats of everyone."""

    first_class: Ints  # of each site, in `classes`
    classes: Ints
    first_site: Ints  # of each class, in `sites`
    sites: Ints
    tallies: Floats
    limits: Floats
    seats: Floats
    liked: Ints
    times: Ints  # that each class is reached
    beyond: Floats  # the tallies now; last, the seats that are lacking


def annealed(
    catchments: Catchments,
    start: Ints,
    openness: Floats,
    fairest: bool,
    swaps: int,
    rng: np.random.Generator,
) -> Ints:
    """The best choice seen that meets the limits, else the last. The kept sites come first."""
    by_class, by_site, sums = (
        catchments.covers,
        catchments.covers.T.tocsr(),
        catchments.tallies.sum(axis=0),
    )
    sums, chance = np.where(sums > 0, sums, 1), openness + 0.1 / len(openness)
    cover = _Cover._make([
        *(one.astype(np.int32) for m in (by_site, by_class) for one in (m.indptr, m.indices)),
        np.ascontiguousarray(catchments.tallies / sums),
        catchments.limits / sums,
        catchments.seats / sums[0],
        rng.choice(len(chance), 20 * len(chance), p=chance / chance.sum()),
        by_site[start].sum(axis=0).astype(np.int32),
        np.zeros(len(sums) + 1),
    ])  # fmt: skip
    now, best, least, penalty = start.astype(np.intp), start.astype(np.intp), np.inf, 3.0
    seed, kept = rng.integers(1, 2**62, 1), len(catchments.kept)
    typical = min((by_site[start] @ cover.tallies[:, 0]).mean(), 1 / len(start))
    for stage, heat in enumerate(typical * np.geomspace(HOT, COLD, STAGES)):
        progress.report("Trying other sites", stage / STAGES)
        # Recounted, so that rounding errors do not build up.
        cover.beyond[:] = *((cover.times == 0) @ cover.tallies), 1 - cover.seats[now].sum()
        least = _swap(cover, now, best, least, kept, fairest, swaps // STAGES, heat, penalty, seed)
        is_broken = _excess(cover, fairest) > 0
        penalty = max(penalty * PENALTY_STEP ** (1 if is_broken else -0.5), LEAST_PENALTY)
    return best if least < np.inf else now


@compiled
def _swap(
    cover: _Cover,
    now: Ints,
    best: Ints,
    least: float,
    kept: int,
    fairest: bool,
    swaps: int,
    heat: float,
    penalty: float,
    seed: Ints,
) -> float:
    energy = _total(cover, fairest) + penalty * _excess(cover, fairest)
    for _ in range(swaps):
        slot = kept + int(uniform(seed) * (len(now) - kept))
        old, new = now[slot], cover.liked[int(uniform(seed) * len(cover.liked))]
        if uniform(seed) > LIKED and cover.first_class[old] < cover.first_class[old + 1]:
            shared = _any(cover.first_class, cover.classes, old, seed)
            new = _any(cover.first_site, cover.sites, shared, seed)
        is_open = False
        for site in now:
            is_open |= site == new
        if is_open:
            continue
        _replace(cover, old, new)
        total, excess = _total(cover, fairest), _excess(cover, fairest)
        if total + penalty * excess > energy - heat * math.log(uniform(seed)):
            _replace(cover, new, old)
            continue
        now[slot], energy = new, total + penalty * excess
        if excess == 0 and total < least:
            least = total
            for place in range(len(now)):
                best[place] = now[place]
    return least


@inlined
def _any(first: Ints, entries: Ints, row: int, seed: Ints) -> int:
    return entries[first[row] + int(uniform(seed) * (first[row + 1] - first[row]))]


@inlined
def _replace(cover: _Cover, old: int, new: int) -> None:
    cover.beyond[-1] += cover.seats[old] - cover.seats[new]
    _count(cover, new, 1)
    _count(cover, old, -1)


@inlined
def _count(cover: _Cover, site: int, step: int) -> None:
    for place in range(cover.first_class[site], cover.first_class[site + 1]):
        one = np.uintp(cover.classes[place])
        cover.times[one] += step
        if cover.times[one] == (step > 0):
            for tally in range(len(cover.limits)):
                cover.beyond[tally] -= step * cover.tallies[one, tally]


@inlined
def _total(cover: _Cover, fairest: bool) -> float:
    worst = 0.0
    for group in range(1, len(cover.limits) - 1):
        worst = max(worst, cover.beyond[group])
    return worst + 1e-3 * cover.beyond[0] if fairest else cover.beyond[0]


@compiled
def _excess(cover: _Cover, fairest: bool) -> float:
    excess = max(cover.beyond[-1] - 1e-12, 0.0)
    for tally in range(len(cover.limits) - 1 if fairest else 1, len(cover.limits)):
        excess += max(cover.beyond[tally] - cover.limits[tally] - 1e-12, 0.0)
    return excess
