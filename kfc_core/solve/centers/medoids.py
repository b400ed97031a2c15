"""The p-median by eager swaps (FasterPAM, of Schubert and Rousseeuw), iterated from random kicks.

It looks for the set S of k candidates that minimises the sum, over the rows i, of the least
cost[j, i] with j in S.

Each row's nearest and second nearest center are kept, so one pass over the rows prices a candidate
in place of every center at once.
"""

from typing import NamedTuple

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Bools, Floats, Ints, kept_first
from kfc_core.solve.compiled import compiled, inlined

FEW = 16  # centers, under which so many rows gain that testing for it is slower than not
KICKED = 0.1  # a kick replaces two centers, and this share of them more


class _Nearest(NamedTuple):
    """Each row's two nearest centers. A *slot* is a position in the list of centers."""

    slot: Ints  # of each row's nearest center
    first: Floats  # each row's cost there
    second: Floats  # each row's cost at its second nearest
    loss: Floats  # for each slot, what closing its center would add
    change: Floats  # scratch, for each slot
    is_center: Bools  # for each candidate


def swapped(costs: Floats, kept: Ints, k: int, kicks: int, rng: np.random.Generator) -> Ints:
    """The best k candidates found, the `kept` ones first. `costs` is candidates x rows."""
    count, n = costs.shape
    free = k - len(kept)
    if k == 1 and free:
        return costs.sum(axis=1).argmin(keepdims=True)
    order = rng.permutation(count)
    best = centers = kept_first(kept, order)[:k]
    if free <= 0 or k >= count:  # there is nothing to choose
        return best

    near = _Nearest(
        slot=np.zeros(n, np.intp),
        first=np.zeros(n),
        second=np.zeros(n),
        loss=np.zeros(k),
        change=np.zeros(k),
        is_center=np.zeros(count, bool),
    )
    kicked = min(2 + int(KICKED * free), free, count - k)
    least = np.inf
    for kick in progress.until_stopped(range(kicks + 1)):
        progress.report("Choosing centers")
        total = _descend(costs, centers, len(kept), np.roll(order, kick * count // 7), near)
        if total <= least:
            best, least = centers, total
        newcomers = rng.permutation(np.delete(np.arange(count), best))[:kicked]
        slots = len(kept) + rng.permutation(free)[:kicked]
        centers = best.copy()
        centers[slots] = newcomers
    return best


@compiled
def _descend(costs: Floats, centers: Ints, kept: int, order: Ints, near: _Nearest) -> float:
    """Swap `centers` in place until a round of candidates gains nothing. Returns the total."""
    slot, first, second, loss, change, is_center = near
    k, n = len(centers), len(slot)
    for candidate in range(len(order)):
        is_center[candidate] = False
    for center in centers:
        is_center[center] = True
    for row in range(n):
        _find_nearest(costs, centers, near, row)
    total = _losses(near)

    idle = 0  # candidates tried since the last swap
    turn = 0
    while idle < len(order):
        candidate = order[turn % len(order)]
        idle += 1
        turn += 1
        if is_center[candidate]:
            continue

        # Swapping it in for the center in a slot adds `shared` plus that slot's `change`.
        offered = costs[candidate]
        shared = 0.0
        for old in range(k):
            change[old] = loss[old]
        for row in range(n):
            if k < FEW or offered[row] < second[row]:
                shared += min(offered[row] - first[row], 0.0)
                change[np.uintp(slot[row])] += min(max(offered[row], first[row]) - second[row], 0.0)
        out = kept
        for old in range(kept, k):
            if change[old] < change[out]:
                out = old

        if shared + change[out] < -1e-12 * (total + loss[out]):
            leaving = centers[out]
            centers[out] = candidate
            is_center[leaving] = False
            is_center[candidate] = True
            for row in range(n):
                if costs[leaving, row] <= second[row]:
                    _find_nearest(costs, centers, near, row)
                else:
                    _offer(near, row, out, offered[row])
            total = _losses(near)
            idle = 0
    return total


@inlined
def _find_nearest(costs: Floats, centers: Ints, near: _Nearest, row: int) -> None:
    near.first[row] = near.second[row] = np.inf
    for slot in range(len(centers)):
        _offer(near, row, slot, costs[centers[slot], row])


@inlined
def _offer(near: _Nearest, row: int, slot: int, cost: float) -> None:
    """Update a row's two nearest centers with the one in this slot."""
    near.second[row] = min(near.second[row], max(cost, near.first[row]))
    if cost < near.first[row]:
        near.slot[row] = slot
        near.first[row] = cost


@inlined
def _losses(near: _Nearest) -> float:
    """Work out each slot's loss again, and return the total."""
    total = 0.0
    for slot in range(len(near.loss)):
        near.loss[slot] = 0.0
    for row in range(len(near.slot)):
        near.loss[near.slot[row]] += near.second[row] - near.first[row]
        total += near.first[row]
    return total
