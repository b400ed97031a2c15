"""The p-median by eager swaps (FasterPAM, of Schubert and Rousseeuw), iterated from random kicks.

Each row's nearest and second nearest center are kept, so one pass over the rows prices a candidate
in place of every center at once.
"""

from typing import NamedTuple

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Bools, Floats, Ints, kept_first
from kfc_core.solve.compiled import compiled, inlined

FEW = 16  # centers, under which so many rows gain that testing for it is slower than not
KICKED = 0.1  # of the centers, beside one


class _Nearest(NamedTuple):
    slot: Ints  # of each row's nearest center
    first: Floats  # its cost
    second: Floats
    loss: Floats  # of each center: what closing it would add
    change: Floats  # scratch, of the same shape
    is_center: Bools  # of each candidate


def swapped(costs: Floats, kept: Ints, k: int, kicks: int, rng: np.random.Generator) -> Ints:
    """k rows of `costs` (candidates x rows), the kept ones first."""
    (count, n), free = costs.shape, k - len(kept)
    if k == 1 and free:
        return costs.sum(axis=1).argmin(keepdims=True)
    near = _Nearest._make(
        [np.zeros(n, np.intp), *np.zeros((2, n)), *np.zeros((2, k)), np.zeros(count, bool)]
    )
    order, least = rng.permutation(count), np.inf
    best = centers = kept_first(kept, order)[:k]
    for kick in range(kicks + 1 if free > 0 and k < count else 0):
        progress.report("Choosing centers")
        total = _descend(costs, centers, len(kept), np.roll(order, kick * count // 7), near)
        if total <= least:
            best, least = centers, total
        centers, moved = best.copy(), min(2 + int(KICKED * free), free, count - k)
        others = np.delete(np.arange(count), best)
        centers[len(kept) + rng.permutation(free)[:moved]] = rng.permutation(others)[:moved]
    return best


@compiled
def _descend(costs: Floats, centers: Ints, kept: int, order: Ints, near: _Nearest) -> float:
    """Swap until a whole round of candidates gains nothing. Returns the total."""
    slot, first, second, loss, change, is_center = near
    k, n = len(centers), len(slot)
    for candidate in range(len(order)):
        is_center[candidate] = False
    for center in centers:
        is_center[center] = True
    for row in range(n):
        _find_nearest(costs, centers, near, row)
    total, idle, turn = _losses(near), 0, 0
    while idle < len(order):
        candidate, idle, turn = order[turn % len(order)], idle + 1, turn + 1
        if is_center[candidate]:
            continue
        offered, shared = costs[candidate], 0.0
        for old in range(k):
            change[old] = loss[old]
        for row in range(n):
            if k < FEW or offered[row] < second[row]:
                shared += min(offered[row] - first[row], 0.0)
                change[np.uintp(slot[row])] += min(max(offered[row], first[row]) - second[row], 0.0)
        out = kept
        for old in range(kept, k):
            out = old if change[old] < change[out] else out
        if shared + change[out] < -1e-12 * (total + loss[out]):
            leaving, centers[out] = centers[out], candidate
            is_center[leaving], is_center[candidate] = False, True
            for row in range(n):
                if costs[leaving, row] <= second[row]:
                    _find_nearest(costs, centers, near, row)
                else:
                    _offer(near, row, out, offered[row])
            total, idle = _losses(near), 0
    return total


@inlined
def _find_nearest(costs: Floats, centers: Ints, near: _Nearest, row: int) -> None:
    near.first[row] = near.second[row] = np.inf
    for slot in range(len(centers)):
        _offer(near, row, slot, costs[centers[slot], row])


@inlined
def _offer(near: _Nearest, row: int, slot: int, cost: float) -> None:
    near.second[row] = min(near.second[row], max(cost, near.first[row]))
    if cost < near.first[row]:
        near.slot[row], near.first[row] = slot, cost


@inlined
def _losses(near: _Nearest) -> float:
    total = 0.0
    for slot in range(len(near.loss)):
        near.loss[slot] = 0.0
    for row in range(len(near.slot)):
        near.loss[near.slot[row]] += near.second[row] - near.first[row]
        total += near.first[row]
    return total
