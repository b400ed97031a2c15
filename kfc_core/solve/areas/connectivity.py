"""Keeping zones in one piece: what must go along with a row that leaves, and corridors."""

import math
from typing import NamedTuple

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.solve.areas.state import BORDER_WEIGHT, State, Tables, shift
from kfc_core.solve.compiled import compiled, inlined, uniform

PATIENCE = 60  # rows looked at, after which a move is taken to split its zone
CORRIDOR_ROWS = 300  # looked at for the end of one corridor


class Pieces(NamedTuple):
    """Each zone has as many pieces as today, some perhaps empty. Each stays connected by itself.

    So a piece can touch another of its zone and part again, or vanish and come back.
    """

    are_kept: bool
    of_row: Ints
    first: Ints  # of each zone: its pieces are numbered from this up to the next zone's
    rows: Ints  # in each piece
    at_home: Ints  # of each piece: its rows that are in its zone today
    home: Ints  # each row's zone today
    is_anchored: Bools  # zones whose every piece must hold such a row
    may_vanish: Bools  # zones


class Scratch(NamedTuple):
    """Room for a search of the neighbours, with a place for each row."""

    seen: Ints  # the visit in which a row was last seen; the last entry counts visits
    queue: Ints
    source: Ints  # of a row: the search that reached it, or the row before it on a path
    merged: Ints  # of a search: one that it has met
    waiting: Ints  # of a search: its rows in the queue
    length: Floats  # of the path to a row


@inlined
def empty_piece(pieces: Pieces, zone: int) -> int:
    for piece in range(pieces.first[zone], pieces.first[zone + 1]):
        if not pieces.rows[piece]:
            return piece
    return -1


@inlined
def piece_to_join(tables: Tables, state: State, pieces: Pieces, row: int, zone: int) -> int:
    """One of this zone that the row touches, or else an empty one that it may start; or -1."""
    for place in range(tables.first_neighbour[row], tables.first_neighbour[row + 1]):
        if state.labels[tables.neighbours[place]] == zone:
            return pieces.of_row[tables.neighbours[place]]
    return (
        -1 if pieces.is_anchored[zone] and pieces.home[row] != zone else empty_piece(pieces, zone)
    )


@compiled
def cut_off(tables: Tables, pieces: Pieces, scratch: Scratch, row: int) -> int:
    """Lists in the queue the row and what only it joins to its piece. 0 if that may be large.

    A breadth-first search starts from each neighbour in the piece, until all but one have met
    another or run out.
    """
    seen, queue, source, merged, waiting, _ = scratch
    seen[-1] += 1
    visit, piece, end = seen[-1], pieces.of_row[row], 1
    seen[row], queue[0] = visit, row
    for place in range(tables.first_neighbour[row], tables.first_neighbour[row + 1]):
        other = tables.neighbours[place]
        if pieces.of_row[other] == piece:
            seen[other], queue[end], source[other], merged[end], waiting[end] = (
                visit,
                other,
                end,
                end,
                1,
            )
            end += 1
    apart, head, most = end - 1, 1, PATIENCE + 4 * end
    while apart > 1:
        if head > most:
            return 0
        here = queue[head]
        search = _root(merged, source[here])
        for place in range(tables.first_neighbour[here], tables.first_neighbour[here + 1]):
            other = tables.neighbours[place]
            if pieces.of_row[other] != piece or other == row:
                continue
            if seen[other] != visit:
                seen[other], queue[end], source[other] = visit, other, search
                waiting[search] += 1
                end += 1
                continue
            met = _root(merged, source[other])
            if met != search:
                merged[met] = search
                waiting[search] += waiting[met]
                apart -= 1
        head += 1
        if apart > 1:
            waiting[search] -= 1
            apart -= waiting[search] == 0
    count = 1
    for place in range(1, end):
        if waiting[_root(merged, source[queue[place]])] == 0:
            queue[count] = queue[place]
            count += 1
    return count


@compiled
def corridor(
    tables: Tables, state: State, scratch: Scratch, seed: Ints, row: int, zone: int, path: Ints
) -> int:
    """Fills `path` from this row on a border to one farther in that `zone` would gain most by.

    Single moves never get there, as each step on the way is a loss. This is Dijkstra's method,
    with a little noise, on what the steps lose.
    """
    seen, queue, before, is_inside, _, length = scratch
    seen[-1] += 1
    visit, old, waiting = seen[-1], state.labels[row], 1
    seen[row], queue[0], before[row], length[row], is_inside[row] = visit, row, -1, 0.0, 0
    best, least = row, 0.0
    for _ in range(CORRIDOR_ROWS):
        if not waiting:
            break
        nearest = 0
        for place in range(1, waiting):
            nearest = place if length[queue[place]] < length[queue[nearest]] else nearest
        here, waiting = queue[nearest], waiting - 1
        queue[nearest] = queue[waiting]
        for place in range(tables.first_neighbour[here], tables.first_neighbour[here + 1]):
            other = tables.neighbours[place]
            if (
                seen[other] == visit
                or state.labels[other] != old
                or tables.costs[other, zone] == math.inf
            ):
                continue
            inside = True
            for beyond in range(tables.first_neighbour[other], tables.first_neighbour[other + 1]):
                inside &= state.labels[tables.neighbours[beyond]] == old
            if is_inside[here] and not inside:  # back at the rim, it would cut the zone in two
                continue
            step = shift(tables, state, other, zone, False) - 2 * state.dials[BORDER_WEIGHT]
            if length[here] + step < least:
                best, least = other, length[here] + step
            seen[other], before[other], is_inside[other], queue[waiting] = (
                visit,
                here,
                inside,
                other,
            )
            length[other] = length[here] + max(step, state.dials[BORDER_WEIGHT]) * (
                0.5 + uniform(seed)
            )
            waiting += 1
    count, here = 0, best
    while here >= 0:
        count, here = count + 1, before[here]
    for place in range(count - 1, -1, -1):
        path[place], best = best, before[best]
    return count


@inlined
def _root(merged: Ints, search: int) -> int:
    while merged[search] != search:
        search = merged[search]
    return search
