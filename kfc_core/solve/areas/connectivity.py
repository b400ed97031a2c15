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

    are_kept: bool  # whether zones must stay in one piece at all
    of_row: Ints  # each row's piece
    first: Ints  # each zone's first piece; its others follow, up to the next zone's first
    rows: Ints  # the number of rows in each piece
    at_home: Ints  # for each piece, the number of its rows that are in its zone today
    home: Ints  # each row's zone today
    is_anchored: Bools  # for each zone, whether each of its pieces must hold such a row
    may_vanish: Bools  # for each zone, whether it may lose all its rows


class Scratch(NamedTuple):
    """Room for a search of the neighbours, with a place for each row."""

    seen: Ints  # the visit in which a row was last seen; the last entry counts visits
    queue: Ints  # the rows that a search has yet to go on from
    source: Ints  # for each row, the search that found it, or the row before it on a path
    merged: Ints  # for each search, one that it has met
    waiting: Ints  # for each search, the number of its rows in the queue
    length: Floats  # for each row, the length of the path to it


@inlined
def empty_piece(pieces: Pieces, zone: int) -> int:
    """An empty piece of this zone, or -1."""
    for piece in range(pieces.first[zone], pieces.first[zone + 1]):
        if not pieces.rows[piece]:
            return piece
    return -1


@inlined
def piece_to_join(tables: Tables, state: State, pieces: Pieces, row: int, zone: int) -> int:
    """A piece of this zone that the row touches, or else an empty one that it may start; or -1."""
    for place in range(tables.first_neighbour[row], tables.first_neighbour[row + 1]):
        if state.labels[tables.neighbours[place]] == zone:
            return pieces.of_row[tables.neighbours[place]]
    if pieces.is_anchored[zone] and pieces.home[row] != zone:
        return -1
    return empty_piece(pieces, zone)


@compiled
def cut_off(tables: Tables, pieces: Pieces, scratch: Scratch, row: int) -> int:
    """List in the queue this row, and the rows that only it joins to its piece.

    Returns their number, or 0 if that may be large. A breadth-first search starts from each
    neighbour in the piece, until all but one have met another or run out.
    """
    seen, queue, source, merged, waiting, _ = scratch
    seen[-1] += 1
    visit = seen[-1]
    piece = pieces.of_row[row]
    seen[row] = visit
    queue[0] = row
    end = 1

    # Each search is numbered by the place of its first row in the queue.
    for place in range(tables.first_neighbour[row], tables.first_neighbour[row + 1]):
        other = tables.neighbours[place]
        if pieces.of_row[other] == piece:
            seen[other] = visit
            queue[end] = other
            source[other] = end
            merged[end] = end
            waiting[end] = 1
            end += 1

    running = end - 1  # the searches that have neither met another nor run out
    head = 1
    most = PATIENCE + 4 * end
    while running > 1:
        if head > most:
            return 0
        here = queue[head]
        search = _root(merged, source[here])
        for place in range(tables.first_neighbour[here], tables.first_neighbour[here + 1]):
            other = tables.neighbours[place]
            if pieces.of_row[other] != piece or other == row:
                continue
            if seen[other] != visit:
                seen[other] = visit
                queue[end] = other
                source[other] = search
                waiting[search] += 1
                end += 1
                continue
            met = _root(merged, source[other])
            if met != search:
                merged[met] = search
                waiting[search] += waiting[met]
                running -= 1
        head += 1
        if running > 1:
            waiting[search] -= 1
            if waiting[search] == 0:
                running -= 1

    # The rows of the searches that ran out are cut off.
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
    """Fill `path` with a chain from this border row to the row that `zone` would gain most by.

    Returns its length. Single moves never get there, as each step on the way is a loss. This is
    Dijkstra's method, with a little noise, on what the steps lose.
    """
    seen, queue, before, is_inside, _, length = scratch
    seen[-1] += 1
    visit = seen[-1]
    old = state.labels[row]
    border_weight = state.dials[BORDER_WEIGHT]
    seen[row] = visit
    before[row] = -1
    length[row] = 0.0
    is_inside[row] = False
    queue[0] = row
    waiting = 1
    best = row  # the end of the path with the least loss so far
    least = 0.0
    for _ in range(CORRIDOR_ROWS):
        if not waiting:
            break
        here = _take_nearest(queue, waiting, length)
        waiting -= 1
        for place in range(tables.first_neighbour[here], tables.first_neighbour[here + 1]):
            other = tables.neighbours[place]
            if (
                seen[other] == visit
                or state.labels[other] != old
                or tables.costs[other, zone] == math.inf
            ):
                continue
            inside = _touches_only(tables, state, other, old)
            if is_inside[here] and not inside:  # back at the rim, it would cut the zone in two
                continue
            step = shift(tables, state, other, zone, False) - 2 * border_weight
            if length[here] + step < least:
                best = other
                least = length[here] + step
            seen[other] = visit
            before[other] = here
            is_inside[other] = inside
            length[other] = length[here] + max(step, border_weight) * (0.5 + uniform(seed))
            queue[waiting] = other
            waiting += 1
    return _write_path(before, best, path)


@inlined
def _take_nearest(queue: Ints, waiting: int, length: Floats) -> int:
    """Take the row with the shortest path out of the first `waiting` in the queue."""
    nearest = 0
    for place in range(1, waiting):
        if length[queue[place]] < length[queue[nearest]]:
            nearest = place
    row = queue[nearest]
    queue[nearest] = queue[waiting - 1]
    return row


@inlined
def _touches_only(tables: Tables, state: State, row: int, zone: int) -> bool:
    """Whether all of this row's neighbours are in this zone."""
    for place in range(tables.first_neighbour[row], tables.first_neighbour[row + 1]):
        if state.labels[tables.neighbours[place]] != zone:
            return False
    return True


@inlined
def _write_path(before: Ints, last: int, path: Ints) -> int:
    """Fill `path` with the rows that lead to the `last` one, and return their number."""
    count = 0
    row = last
    while row >= 0:
        count += 1
        row = before[row]
    row = last
    for place in range(count - 1, -1, -1):
        path[place] = row
        row = before[row]
    return count


@inlined
def _root(merged: Ints, search: int) -> int:
    """The search that stands for all those that this one has met."""
    while merged[search] != search:
        search = merged[search]
    return search
