"""Labels to start from, whose zones are in one piece if they must be, whatever else they break."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from kfc_core import progress
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.pieces import count_pieces, counted_pieces, piece_of_row
from kfc_core.solve.areas.program import Program
from kfc_core.solve.areas.relaxation import Relaxation

MOST_MENDS = 200  # of surplus pieces, besides one for each locked row


def first_labels(relaxed: Relaxation, start: Ints | None = None) -> Ints:
    """`start` if there is one; else today's zones, where they are being redrawn; else the LP's."""
    program = relaxed.program
    neighbours = program.neighbours
    distances = program.layout.distances
    people = program.people
    labels = relaxed.labels
    if neighbours is None or not program.problem.limits.on_shape:
        return labels if start is None else with_locks(program, start)
    if start is not None:
        mended = with_locks(program, start)
        if program.is_in_shape(mended):
            return mended
    if program.redraws_today:
        labels = _grown(program.home, labels, neighbours)
        new = np.setdiff1d(np.flatnonzero(relaxed.shares @ people > 1e-9), labels)
        labels = _with_new_zones(labels, new, neighbours, distances)
    else:
        labels = joined_up(labels, neighbours, distances, people)
    locked = with_locks(program, labels) if program.problem.limits.locked else labels
    return locked if program.is_in_shape(locked) else labels


def with_locks(program: Program, labels: Ints) -> Ints:
    """These labels, with each locked row in its zone, and no zone in too many pieces if possible.

    The search moves only rows on a border, so it could never get to a lock far from its zone.
    """
    labels = labels.copy()
    is_locked = np.zeros(len(labels), dtype=bool)
    if locks := program.problem.limits.locked:
        labels[locks.rows] = program.at_rest[locks.rows]
        is_locked[locks.rows] = True
    limit = program.rules.pieces
    if limit is None:
        return labels
    for _ in range(MOST_MENDS + int(is_locked.sum())):
        progress.report()
        pieces = counted_pieces(limit.neighbours, labels, limit.has_zone, len(limit.most))
        with_too_many = np.flatnonzero(pieces > limit.most)
        if not len(with_too_many):
            break
        zone = with_too_many[0]
        mended = _with_one_piece_fewer(program, labels, zone, is_locked, limit.neighbours)
        if mended is None:
            break
        is_locked |= (mended != labels) & (mended == zone)  # so that no later corridor cuts it
        labels = mended
    return labels


def _with_one_piece_fewer(
    program: Program, labels: Ints, zone: int, is_locked: Bools, neighbours: Ints
) -> Ints | None:
    """Mend the least of this zone's pieces that can be mended. None if none can.

    A piece that holds a lock is joined to the zone by a corridor. Any other is given away.
    """
    piece = piece_of_row(neighbours, labels)
    pieces = np.unique(piece[labels == zone])
    # People who are in their zone of today count for far more than others.
    worth = np.bincount(piece, (program.people + 1e-9) * (1 + 1e6 * (labels == program.home)))
    for least in pieces[np.argsort(worth[pieces], kind="stable")]:
        rows = piece == least
        if is_locked[rows].any():
            mended = _with_corridor(program, labels, rows, is_locked)
        else:
            mended = _grown(np.where(rows, -1, labels), labels, neighbours)
        if not np.array_equal(mended, labels):
            return mended
    return None


def _with_corridor(program: Program, labels: Ints, piece: Bools, is_locked: Bools) -> Ints:
    """Join this piece to another of its zone, by the path through the fewest people."""
    zone = labels[piece.argmax()]
    people = program.people
    pairs = program.neighbours
    assert pairs is not None
    is_open = (labels == zone) | (program.rules.allowed[zone] & ~is_locked)
    first, second = np.vstack([pairs, pairs[:, ::-1]]).T
    usable = is_open[first] & is_open[second]
    tolls = (people + people.mean())[second[usable]]
    steps = sparse.csr_array((tolls, (first[usable], second[usable])), (len(labels), len(labels)))
    costs, before, _ = dijkstra(
        steps, directed=True, indices=np.flatnonzero(piece), return_predecessors=True, min_only=True
    )
    costs = np.where((labels == zone) & ~piece, costs, np.inf)
    labels = labels.copy()
    if costs.min() < np.inf:
        row = costs.argmin()
        while row >= 0:
            labels[row] = zone
            row = before[row]
    return labels


def joined_up(labels: Ints, neighbours: Ints, distances: Floats, people: Floats) -> Ints:
    """Each zone keeps its most peopled piece, and the other rows join those."""
    labels = labels.copy()
    zones = len(distances)
    for zone in np.setdiff1d(np.arange(zones), labels):  # an empty zone first gets one row
        can_be_spared = np.flatnonzero(np.bincount(labels, minlength=zones)[labels] > 1)
        if len(can_be_spared):
            labels[can_be_spared[distances[zone, can_be_spared].argmin()]] = zone
    piece = piece_of_row(neighbours, labels)
    largest_first = np.argsort(-np.bincount(piece, people + 1e-9)[piece], kind="stable")
    kept = largest_first[np.unique(labels[largest_first], return_index=True)[1]]
    return _grown(np.where(np.isin(piece, piece[kept]), labels, -1), labels, neighbours)


def _grown(labels: Ints, wished: Ints, neighbours: Ints) -> Ints:
    """Let the rows that have no zone (-1) join the zone that is fewest steps away.

    Land that touches no zone goes whole to the zone that `wished` gives its first row.
    """
    labels = labels.copy()
    rows = len(labels)
    land = piece_of_row(neighbours, np.zeros(rows, dtype=int))
    _, first_rows = np.unique(land, return_index=True)
    unzoned = first_rows[np.bincount(land, labels >= 0) == 0]
    labels[unzoned] = wished[unzoned]
    steps = sparse.csr_array((np.ones(len(neighbours)), neighbours.T), (rows, rows))
    seeds = np.flatnonzero(labels >= 0)
    _, _, nearest_seed = dijkstra(
        steps, directed=False, indices=seeds, return_predecessors=True, min_only=True
    )
    return labels[nearest_seed]


def _with_new_zones(labels: Ints, new: Ints, neighbours: Ints, distances: Floats) -> Ints:
    """Start each new zone at the row nearest its site that another can spare without a split."""
    zones = len(distances)
    for zone in new:
        before = count_pieces(neighbours, labels, zones)
        for row in np.argsort(distances[zone], kind="stable"):
            trial = np.where(np.arange(len(labels)) == row, zone, labels)
            if 1 <= count_pieces(neighbours, trial, zones)[labels[row]] <= before[labels[row]]:
                labels = trial
                break
    return labels
