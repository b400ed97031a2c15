"""A cheap plan in which no zone has too many pieces, by simulated annealing.

    minimise    sum of costs[zone[i], i]
    subject to  sum of loads[i, r] over zone z <= limits[z, r],  pieces(z) <= most_pieces[z]

Every step keeps the pieces. The other rules may be broken on the way, for fines that grow while a
rule is broken and shrink while it holds, and so settle near that rule's price in the LP.
"""

from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.pieces import count_pieces
from kfc_core.solve.zones.walk import Ground, Walker, walk

WALKERS = 4  # they end in different valleys; more of them help more than longer walks
STAGES = 30
STEPS_AN_AREA = 10_000
STEPS = (20_000, 9_000_000)  # the fewest and most in one walk
MELTING_AREAS = (300, 50)  # above so many, the first and the last walker start hotter
EDGE_COST = 0.1  # of the heat, for each edge on a border: ragged zones freeze in bad shapes
FINE_RISE = 1.02
LEAST_FINE = 0.02


@dataclass(frozen=True)
class Schedule:
    """Heat and fines are in typical costs of moving one area."""

    heat: tuple[float, float]  # at the start and at the end
    broken: tuple[float, float]  # the share of the time that a binding rule is left broken
    most_fine: float
    melts: bool = False


EXPLORE = Schedule((0.8, 0.06), (0.6, 0.15), 20, melts=True)
REFINE = Schedule((0.35, 0.02), (0.5, 0.1), 20)
INSIST = Schedule((2.0, 0.2), (0.3, 0.03), 2_000)  # when no plan has been found yet


@dataclass(frozen=True, eq=False)
class Zoning:
    costs: Floats  # zones x areas; infinite where forbidden
    loads: Floats  # areas x rules
    limits: Floats  # zones x rules
    neighbours: Ints  # pairs x 2
    most_pieces: Ints
    may_vanish: Bools | bool = False  # for each zone: whether it may lose its last area


def anneal(
    zoning: Zoning, start: Ints, seed: int, effort: float = 1.0, insist: bool = False
) -> Ints | None:
    """`start` must keep `most_pieces`, and may break the rest. None if no plan was found."""
    ground, rng = _ground(zoning, start), np.random.default_rng([seed, 5])
    steps = int(effort * np.clip(STEPS_AN_AREA * len(start), *STEPS))
    best = _cool(ground, start, INSIST if insist else EXPLORE, steps, rng, 0.0)
    if best is None:
        return None
    refined = _cool(ground, best, REFINE, steps // 2, rng, 0.67)
    walker = _walker(ground, best if refined is None else refined, fine=1e12)
    # Without heat only gains are taken: whatever need not have moved goes back.
    walk(ground, walker, 2**61 + seed, 1, 1000 * len(start), 0.0, 0.0, 1.0, 1.0, 1e12, 1e12)
    return walker.best


def _cool(
    ground: Ground,
    start: Ints,
    schedule: Schedule,
    steps: int,
    rng: np.random.Generator,
    done: float,
) -> Ints | None:
    walkers = [_walker(ground, start, fine=1.0) for _ in range(WALKERS)]
    grounds = [deepcopy(ground) for _ in walkers]  # threads that share an array wait for each other
    a_round = max(20, len(start) // 2)
    rounds = steps // (STAGES * a_round) + 1
    # A large zone must melt further before it can change its shape.
    hotter = np.sqrt(np.maximum(len(start) / np.geomspace(*MELTING_AREAS, WALKERS), 1))
    first, last = schedule.heat
    heats = np.geomspace(first * hotter**schedule.melts, last, STAGES).tolist()
    stages = zip(heats, np.linspace(*schedule.broken, STAGES), strict=True)
    with ThreadPoolExecutor(WALKERS) as pool:
        for stage, (heat, broken) in enumerate(stages):
            share = stage / STAGES * (1 - done if done else 0.67)
            progress.report("Drawing zones in one piece", done + share)
            fines = (
                FINE_RISE,
                FINE_RISE ** (-broken / (1 - broken)),
                LEAST_FINE,
                float(schedule.most_fine),
            )
            seeds = rng.integers(2**62, size=WALKERS).tolist()
            work = zip(grounds, walkers, seeds, heat, strict=True)
            jobs = [
                pool.submit(walk, copy, walker, seed, rounds, a_round, own, EDGE_COST * own, *fines)
                for copy, walker, seed, own in work
            ]
            for job in jobs:
                job.result()
    winner = min(walkers, key=lambda walker: walker.best_cost[0])
    return winner.best if winner.best_cost[0] < np.inf else None


def _ground(zoning: Zoning, home: Ints) -> Ground:
    """In units that make one schedule fit every goal, and in the one form that was compiled."""
    costs = zoning.costs - np.nan_to_num(zoning.costs.min(axis=0), posinf=0)
    second = np.sort(costs, axis=0)[min(1, len(costs) - 1)]
    telling = second[(second > 0) & (second < np.inf)]
    typical_cost = telling.mean() if len(telling) else 1.0
    typical_load = np.abs(zoning.loads).max(axis=1, initial=0).mean() or 1.0
    pairs = zoning.neighbours
    ends, others = np.concatenate([pairs, pairs[:, ::-1]]).T
    order = np.argsort(ends, kind="stable")
    first = np.searchsorted(ends[order], np.arange(len(home) + 1))
    floats = costs.T / typical_cost, zoning.loads / typical_load, zoning.limits / typical_load
    pieces = zoning.most_pieces, np.ones_like(zoning.most_pieces) - zoning.may_vanish
    whole = pairs, first, others[order], order % max(len(pairs), 1), home, *pieces
    arrays: list[Any] = [np.array(array, np.float64, order="C") for array in floats]
    return Ground(*arrays, *(np.array(array, np.int64, order="C") for array in whole))


def _walker(ground: Ground, start: Ints, fine: float) -> Walker:
    zone, excess = start.astype(np.int64), -ground.limits
    np.add.at(excess, zone, ground.loads)
    pieces = count_pieces(ground.pairs, zone, len(excess)).astype(np.int64)
    return Walker(zone, excess, np.full_like(excess, fine), pieces, zone.copy(), np.array([np.inf]))
