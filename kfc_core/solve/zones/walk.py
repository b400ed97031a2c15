"""The inner loop of annealing: areas on a border change zone, one at a time.

It is compiled, because each step depends on the last and a plan takes millions of them.
"""

from typing import NamedTuple

import numpy as np

from kfc_core.model.arrays import Floats, Ints
from kfc_core.solve.compiled import compiled

TOLERANCE = 1e-9
HOMEWARD = 16  # one step in this many sends an area back to its first zone, next to it or not
NEARBY = 24  # areas searched for another way round, before a step is taken to split its zone
PATIENT = 64  # one step in this many searches the whole zone


class Ground(NamedTuple):
    """What a walk never changes."""

    costs: Floats  # areas x zones; infinite where forbidden
    loads: Floats  # areas x rules
    limits: Floats  # zones x rules
    pairs: Ints  # edges x 2
    first: Ints  # area i has the slots first[i] to first[i + 1] of the next two
    neighbour: Ints
    edge: Ints
    home: Ints  # each area's first zone
    most_pieces: Ints  # of each zone
    fewest_pieces: Ints


class Walker(NamedTuple):
    """A plan, and what is kept in step with it."""

    zone: Ints
    excess: Floats  # zones x rules: load minus limit
    fines: Floats  # zones x rules: the price of a unit of excess
    pieces: Ints
    best: Ints  # the cheapest plan so far that met every rule
    best_cost: Floats  # one number; infinite until there is such a plan


@compiled
def walk(
    ground: Ground,
    walker: Walker,
    seed: int,
    rounds: int,
    steps: int,
    heat: float,
    edge_cost: float,
    rise: float,
    fall: float,
    least_fine: float,
    most_fine: float,
) -> None:
    """After each round, the fine of a broken rule grows by `rise`; others shrink by `fall`."""
    costs, loads, _, pairs, first, neighbour, edge, home, most_pieces, fewest_pieces = ground
    zone, excess, fines, pieces, best, best_cost = walker
    areas, (zones, rules) = len(zone), excess.shape
    scratch = np.zeros((5, areas + 1), np.int64)
    border, place, borders = np.zeros(len(pairs), np.int64), np.zeros(len(pairs), np.int64), 0
    for e in range(len(pairs)):
        if zone[pairs[e, 0]] != zone[pairs[e, 1]]:
            border[borders], place[e] = e, borders
            borders += 1
    cost, broken = 0.0, 0
    for i in range(areas):
        if costs[i, zone[i]] < np.inf:
            cost += costs[i, zone[i]]
        else:
            broken += 1
    for z in range(zones):
        for r in range(rules):
            broken += excess[z, r] > TOLERANCE
    state = np.uint64(seed) | np.uint64(1)

    for _ in range(rounds):
        for step in range(steps):
            if broken == 0 and cost < best_cost[0] - TOLERANCE:
                best_cost[0] = cost
                for i in range(areas):
                    best[i] = zone[i]
            state ^= state << np.uint64(13)  # Marsaglia's xorshift
            state ^= state >> np.uint64(7)
            state ^= state << np.uint64(17)
            draw, luck = np.int64(state >> np.uint64(36)), np.int64(state & np.uint64(2**28 - 1))
            if step % HOMEWARD == 0 or borders == 0:
                i = int(draw * areas >> 28)
                new = home[i]
            else:
                e = border[draw * borders >> 28]
                i, new = pairs[e, draw & 1], zone[pairs[e, 1 - (draw & 1)]]
            old = zone[i]
            if new == old:
                continue
            was_barred, is_barred = costs[i, old] == np.inf, costs[i, new] == np.inf
            if is_barred and not was_barred:
                continue
            gain = (0.0 if is_barred else costs[i, new]) - (0.0 if was_barred else costs[i, old])
            change, in_old, in_new = gain, 0, 0
            for r in range(rules):
                left, joined, load = excess[old, r], excess[new, r], loads[i, r]
                change += fines[old, r] * (max(left - load, 0.0) - max(left, 0.0))
                change += fines[new, r] * (max(joined + load, 0.0) - max(joined, 0.0))
            for slot in range(first[i], first[i + 1]):
                in_old += zone[neighbour[slot]] == old
                in_new += zone[neighbour[slot]] == new
            change += edge_cost * (in_old - in_new)
            uphill = change > 0 and not was_barred
            if uphill and (change > 15 * heat or luck >= 2**28 * np.exp(-change / heat)):
                continue

            old_pieces = pieces[old] - 1 + in_old
            if in_old > 1:
                hasty = pieces[old] == most_pieces[old] and step % PATIENT != 1
                patience = NEARBY if hasty else areas
                old_pieces += _parts(first, neighbour, zone, i, old, scratch, patience) - in_old
            new_pieces = pieces[new] + 1 - min(in_new, 1)
            is_allowed = fewest_pieces[old] <= old_pieces <= most_pieces[old]
            if not is_allowed or new_pieces > most_pieces[new]:
                continue
            if in_new > 1 and pieces[new] > 1:
                new_pieces -= _parts(first, neighbour, zone, i, new, scratch, areas) - 1

            zone[i], pieces[old], pieces[new] = new, old_pieces, new_pieces
            cost += gain
            broken += int(is_barred) - int(was_barred)
            for r in range(rules):
                broken -= int(excess[old, r] > TOLERANCE) + int(excess[new, r] > TOLERANCE)
                excess[old, r] -= loads[i, r]
                excess[new, r] += loads[i, r]
                broken += int(excess[old, r] > TOLERANCE) + int(excess[new, r] > TOLERANCE)
            for slot in range(first[i], first[i + 1]):
                e = edge[slot]
                if zone[neighbour[slot]] == old:
                    border[borders], place[e] = e, borders
                    borders += 1
                elif zone[neighbour[slot]] == new:
                    borders -= 1
                    border[place[e]], place[border[borders]] = border[borders], place[e]

        for z in range(zones):
            for r in range(rules):
                factor = rise if excess[z, r] > TOLERANCE else fall
                fines[z, r] = min(max(fines[z, r] * factor, least_fine), most_fine)


@compiled
def _parts(
    first: Ints, neighbour: Ints, zone: Ints, area: int, of: int, scratch: Ints, patience: int
) -> int:
    """How many separate parts of the zone `of` touch `area`, were that area not there.

    A search spreads from each such neighbour at once. Searches that meet merge, and one that runs
    dry is a part. The last is never finished, so the work is that of the smaller parts. After
    `patience` areas, those still running count as parts, which may be too many.
    """
    seen, search, queue, merged, waiting = (
        scratch[0],
        scratch[1],
        scratch[2],
        scratch[3],
        scratch[4],
    )
    seen[-1] += 1
    stamp, tail = seen[-1], 0
    seen[area], search[area] = stamp, -1
    for slot in range(first[area], first[area + 1]):
        j = neighbour[slot]
        if zone[j] == of:
            seen[j], search[j], queue[tail], merged[tail], waiting[tail] = stamp, tail, j, tail, 1
            tail += 1
    head, running, finished = 0, tail, 0
    while running > 1 and head < patience:
        i = queue[head]
        head += 1
        mine = search[i]
        while merged[mine] != mine:
            mine = merged[mine]
        for slot in range(first[i], first[i + 1]):
            j = neighbour[slot]
            if zone[j] != of or j == area:
                continue
            if seen[j] != stamp:
                seen[j], search[j], queue[tail] = stamp, mine, j
                tail += 1
                waiting[mine] += 1
                continue
            theirs = search[j]
            while merged[theirs] != theirs:
                theirs = merged[theirs]
            if theirs != mine:
                merged[theirs] = mine
                waiting[mine] += waiting[theirs]
                running -= 1
        waiting[mine] -= 1
        if waiting[mine] == 0:
            running, finished = running - 1, finished + 1
    return finished + running
