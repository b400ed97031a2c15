"""The inner loop of annealing on whole rows: one row changes center, or two trade places.

It is compiled, because each step depends on the last and a plan takes millions of them.
"""

from typing import NamedTuple

import numpy as np

from kfc_core.model.arrays import Floats, Ints
from kfc_core.solve.compiled import compiled

TOLERANCE = 1e-9
PARTNER_DRAWS = 3


class Options(NamedTuple):
    """What a search never changes. An option is a row and a center other than its home."""

    costs: Floats  # rows x centers
    lures: Floats  # the same: costs that steer the search, but are not counted
    loads: Floats  # rows x rules
    prices: Floats  # centers x rules: the LP's, which are the least fines
    home: Ints
    row: Ints  # of each option, the likeliest first
    center: Ints
    alike: Ints  # the options again, those between the same two centers together
    first_alike: Ints  # for each option, where its stretch of `alike` starts
    count_alike: Ints


class Plan(NamedTuple):
    labels: Ints
    excess: Floats  # centers x rules: load minus limit
    fines: Floats  # centers x rules: what a unit of excess costs beyond its price
    best: Ints
    best_cost: Floats  # one number; infinite until a plan has met the rules


@compiled
def trade(
    options: Options,
    plan: Plan,
    seed: int,
    rounds: int,
    steps: int,
    heat: float,
    rise: float,
    fall: float,
    least_fine: float,
    most_fine: float,
    soft: int,
    soft_fine: float,
) -> None:
    """After each round, the fine of a broken rule grows by `rise`; others shrink by `fall`.

    The first `soft` rules may stay broken in the best plan, at `soft_fine` a unit.
    """
    costs, lures, loads, prices, home, row, center, alike, first_alike, count_alike = options
    labels, excess, fines, best, best_cost = plan
    centers, rules = excess.shape
    cost, broken = 0.0, 0
    for i in range(len(labels)):
        cost += costs[i, labels[i]]
    for c in range(centers):
        for r in range(rules):
            if r < soft:
                cost += soft_fine * max(excess[c, r], 0.0)
            elif excess[c, r] > TOLERANCE:
                broken += 1
    state = np.uint64(seed) | np.uint64(1)

    for _ in range(rounds):
        for step in range(steps):
            if broken == 0 and cost < best_cost[0] - TOLERANCE:
                best_cost[0] = cost
                for i in range(len(labels)):
                    best[i] = labels[i]
            state = _next(state)
            option = _early(state, len(row))
            i, j = row[option], -1
            old, new = labels[i], center[option]
            if new == old:
                new = home[i]
            for _ in range(PARTNER_DRAWS * (step & 1)):
                state = _next(state)
                other = alike[first_alike[option] + _early(state, count_alike[option])]
                partner = row[other]
                if labels[partner] == new and (center[other] == old or home[partner] == old):
                    j = partner
                    break
            gain = costs[i, new] - costs[i, old]
            change = lures[i, new] - lures[i, old]
            if j >= 0:
                gain += costs[j, old] - costs[j, new]
                change += lures[j, old] - lures[j, new]
            change += gain
            for r in range(rules):
                load = loads[i, r] - (loads[j, r] if j >= 0 else 0.0)
                left, joined = excess[old, r], excess[new, r]
                eased, added = max(left - load, 0.0) - max(left, 0.0), max(joined + load, 0.0)
                change += (prices[old, r] + fines[old, r]) * eased
                change += (prices[new, r] + fines[new, r]) * (added - max(joined, 0.0))
            luck = np.int64(state & np.uint64(2**28 - 1))
            if change > 0 and (change > 15 * heat or luck >= 2**28 * np.exp(-change / heat)):
                continue

            labels[i] = new
            if j >= 0:
                labels[j] = old
            cost += gain
            for r in range(rules):
                load = loads[i, r] - (loads[j, r] if j >= 0 else 0.0)
                for c, moved in ((old, -load), (new, load)):
                    was = excess[c, r]
                    excess[c, r] = now = was + moved
                    if r < soft:
                        cost += soft_fine * (max(now, 0.0) - max(was, 0.0))
                    else:
                        broken += int(now > TOLERANCE) - int(was > TOLERANCE)

        for c in range(centers):
            for r in range(rules):
                fine = fines[c, r] * (rise if excess[c, r] > TOLERANCE else fall)
                fines[c, r] = min(max(fine, least_fine), soft_fine if r < soft else most_fine)


@compiled
def _next(state: np.uint64) -> np.uint64:
    """Marsaglia's xorshift."""
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    return state ^ (state << np.uint64(17))


@compiled
def _early(state: np.uint64, count: int) -> int:
    """A place in a list, more often near its start."""
    share = np.int64(state >> np.uint64(36)) / 2**28
    return int(share * share * count)
