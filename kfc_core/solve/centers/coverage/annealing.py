"""Simulated annealing on covering sites: swap one for a site nearby, or for one that the LP likes.

A limit may be broken on the way, at a penalty that rises while it is and falls while it is not.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints
from kfc_core.solve.centers.coverage.catchments import Catchments
from kfc_core.solve.compiled import compiled, inlined, uniform

HOT, COLD = 0.06, 0.004  # temperatures, as shares of the people that an average site reaches
STAGES = 100
LIKED = 0.3  # of the new sites are drawn by their openness in the LP
FIRST_PENALTY = 3.0
LEAST_PENALTY = 0.5
PENALTY_STEP = 1.5  # its rise in a stage that ends with a broken limit


class _Cover(NamedTuple):
    """`Catchments` as plain arrays, and the state of the search.

    Tallies are shares of their sums, and seats are shares of everyone.
    """

    first_class: Ints  # where each site's run begins in `classes`
    classes: Ints  # the classes that each site covers
    first_site: Ints  # where each class's run begins in `sites`
    sites: Ints  # the sites that cover each class
    tallies: Floats
    limits: Floats
    seats: Floats
    liked: Ints  # sites to draw from, each as often as the LP likes it
    times: Ints  # how many open sites cover each class
    beyond: Floats  # the tallies that are uncovered now; and last, the seats that are lacking


def annealed(
    catchments: Catchments,
    start: Ints,
    openness: Floats,
    fairest: bool,
    swaps: int,
    rng: np.random.Generator,
) -> Ints:
    """The best choice seen that meets the limits, else the last. The kept sites come first."""
    by_site = catchments.covers.T.tocsr()
    cover = _encode(catchments, by_site, start, openness, rng)
    seed = rng.integers(1, 2**62, 1)
    kept = len(catchments.kept)
    now = start.astype(np.intp)
    best = now.copy()
    least = np.inf  # the total of `best`
    penalty = FIRST_PENALTY
    typical = min((by_site[start] @ cover.tallies[:, 0]).mean(), 1 / len(start))
    for stage, heat in progress.until_stopped(enumerate(typical * np.geomspace(HOT, COLD, STAGES))):
        progress.report("Trying other sites", stage / STAGES)
        # Recounted, so that rounding errors do not build up.
        cover.beyond[:-1] = (cover.times == 0) @ cover.tallies
        cover.beyond[-1] = 1 - cover.seats[now].sum()
        least = _swap(cover, now, best, least, kept, fairest, swaps // STAGES, heat, penalty, seed)
        is_broken = _excess(cover, fairest) > 0
        penalty *= PENALTY_STEP if is_broken else PENALTY_STEP**-0.5
        penalty = max(penalty, LEAST_PENALTY)
    return best if least < np.inf else now


def _encode(
    catchments: Catchments, by_site: Any, start: Ints, openness: Floats, rng: np.random.Generator
) -> _Cover:
    """The arrays for a search from the sites `start`. `by_site` is `covers`, transposed."""
    by_class = catchments.covers
    sums = catchments.tallies.sum(axis=0)
    sums = np.where(sums > 0, sums, 1)
    chance = openness + 0.1 / len(openness)
    return _Cover(
        first_class=by_site.indptr.astype(np.int32),
        classes=by_site.indices.astype(np.int32),
        first_site=by_class.indptr.astype(np.int32),
        sites=by_class.indices.astype(np.int32),
        tallies=np.ascontiguousarray(catchments.tallies / sums),
        limits=catchments.limits / sums,
        seats=catchments.seats / sums[0],
        liked=rng.choice(len(chance), 20 * len(chance), p=chance / chance.sum()),
        times=by_site[start].sum(axis=0).astype(np.int32),
        beyond=np.zeros(len(sums) + 1),
    )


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
    """Try so many swaps in `now` at one temperature.

    Any choice that meets the limits with a total under `least` is copied to `best`. Returns the
    least total after that.
    """
    energy = _total(cover, fairest) + penalty * _excess(cover, fairest)
    for _ in range(swaps):
        slot = kept + int(uniform(seed) * (len(now) - kept))
        old = now[slot]
        new = cover.liked[int(uniform(seed) * len(cover.liked))]
        if uniform(seed) > LIKED and cover.first_class[old] < cover.first_class[old + 1]:
            # Take a site nearby instead: one that shares a class with the old one.
            shared = _draw_from_run(cover.first_class, cover.classes, old, seed)
            new = _draw_from_run(cover.first_site, cover.sites, shared, seed)
        if _is_among(now, new):
            continue
        _replace(cover, old, new)
        total = _total(cover, fairest)
        excess = _excess(cover, fairest)
        if total + penalty * excess > energy - heat * math.log(uniform(seed)):
            _replace(cover, new, old)
            continue
        now[slot] = new
        energy = total + penalty * excess
        if excess == 0 and total < least:
            least = total
            for place in range(len(now)):
                best[place] = now[place]
    return least


@inlined
def _is_among(sites: Ints, wanted: int) -> bool:
    matches = 0
    for site in sites:  # with no early exit, the compiler can compare several at once
        if site == wanted:
            matches += 1
    return matches > 0


@inlined
def _draw_from_run(first: Ints, entries: Ints, row: int, seed: Ints) -> int:
    """A random one of this row's entries."""
    return entries[first[row] + int(uniform(seed) * (first[row + 1] - first[row]))]


@inlined
def _replace(cover: _Cover, old: int, new: int) -> None:
    """Close the old site and open the new one."""
    cover.beyond[-1] += cover.seats[old] - cover.seats[new]
    _count(cover, new, 1)
    _count(cover, old, -1)


@inlined
def _count(cover: _Cover, site: int, step: int) -> None:
    """Open a site, with a `step` of 1, or close it, with -1."""
    turning_point = 1 if step > 0 else 0  # a class at this count has just gained or lost its cover
    for place in range(cover.first_class[site], cover.first_class[site + 1]):
        row = np.uintp(cover.classes[place])  # unsigned, so indexing needs no test for a negative
        cover.times[row] += step
        if cover.times[row] == turning_point:
            for tally in range(len(cover.limits)):
                cover.beyond[tally] -= step * cover.tallies[row, tally]


@inlined
def _total(cover: _Cover, fairest: bool) -> float:
    """The share of people beyond reach; or the worst group's, with everyone's to break ties."""
    worst = 0.0
    for group in range(1, len(cover.limits) - 1):
        worst = max(worst, cover.beyond[group])
    if fairest:
        return worst + 1e-3 * cover.beyond[0]
    return cover.beyond[0]


@compiled
def _excess(cover: _Cover, fairest: bool) -> float:
    """By how much the seats and the limits are missed. The fairest program has no floors."""
    excess = max(cover.beyond[-1] - 1e-12, 0.0)
    first_limited = len(cover.limits) - 1 if fairest else 1
    for tally in range(first_limited, len(cover.limits)):
        excess += max(cover.beyond[tally] - cover.limits[tally] - 1e-12, 0.0)
    return excess
