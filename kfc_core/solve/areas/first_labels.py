"""A plan to start from, whose zones are in one piece if they must be, whatever else they break."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from kfc_core import progress
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.pieces import count_pieces, counted_pieces, piece_of_row
from kfc_core.solve.areas.program import Program
from kfc_core.solve.areas.relaxation import Relaxation

MOST_MENDS = 200


def first_labels(relaxed: Relaxation, start: Ints | None = None) -> Ints:
    """`start` if there is one; else today's, where that is being redrawn; else the LP's."""
    program, labels = relaxed.program, relaxed.labels
    neighbours, distances, people = program.neighbours, program.layout.distances, program.people
    if neighbours is None or not program.problem.limits.on_shape:
        return labels if start is None else with_locks(program, start)
    if start is not None and program.is_in_shape(mended := with_locks(program, start)):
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
    """The search moves only rows on a border, so it could not reach a lock far from its zone.

    A zone's surplus piece is joined to it by a corridor if it holds a lock, and else given away.
    """
    labels, is_locked = labels.copy(), np.zeros(len(labels), dtype=bool)
    if locks := program.problem.limits.locked:
        labels[locks.rows], is_locked[locks.rows] = program.at_rest[locks.rows], True
    if (limit := program.rules.pieces) is None:
        return labels
    for _ in range(MOST_MENDS + int(is_locked.sum())):
        progress.report()
        pieces = counted_pieces(limit.neighbours, labels, limit.has_zone, len(limit.most))
        if not len(over := np.flatnonzero(pieces > limit.most)):
            break
        zone, piece = over[0], piece_of_row(limit.neighbours, labels)
        own = np.unique(piece[labels == zone])
        worth = np.bincount(piece, (program.people + 1e-9) * (1 + 1e6 * (labels == program.home)))
        for least in own[np.argsort(worth[own], kind="stable")]:
            rows = piece == least
            if is_locked[rows].any():
                mended = _with_corridor(program, labels, rows, is_locked)
            else:
                mended = _grown(np.where(rows, -1, labels), labels, limit.neighbours)
            if not np.array_equal(mended, labels):
                break
        else:
            break
        is_locked |= (mended != labels) & (mended == zone)  # so that no later corridor cuts it
        labels = mended
    return labels


def _with_corridor(program: Program, labels: Ints, piece: Bools, is_locked: Bools) -> Ints:
    """From this piece to another of its zone, through the fewest people."""
    zone, people, pairs = labels[piece.argmax()], program.people, program.neighbours
    assert pairs is not None
    is_open = (labels == zone) | (program.rules.allowed[zone] & ~is_locked)
    first, second = np.vstack([pairs, pairs[:, ::-1]]).T
    usable = is_open[first] & is_open[second]
    tolls = (people + people.mean())[second[usable]]
    steps = sparse.csr_array((tolls, (first[usable], second[usable])), (len(labels), len(labels)))
    costs, before, _ = dijkstra(steps, True, np.flatnonzero(piece), True, min_only=True)
    costs = np.where((labels == zone) & ~piece, costs, np.inf)
    labels, row = labels.copy(), costs.argmin()
    while costs.min() < np.inf and row >= 0:
        labels[row], row = zone, before[row]
    return labels


def joined_up(labels: Ints, neighbours: Ints, distances: Floats, people: Floats) -> Ints:
    """Each zone keeps its most peopled piece, and the other rows join those."""
    labels, zones = labels.copy(), len(distances)
    for zone in np.setdiff1d(np.arange(zones), labels):
        can_be_spared = np.flatnonzero(np.bincount(labels, minlength=zones)[labels] > 1)
        if len(can_be_spared):
            labels[can_be_spared[distances[zone, can_be_spared].argmin()]] = zone
    piece = piece_of_row(neighbours, labels)
    largest_first = np.argsort(-np.bincount(piece, people + 1e-9)[piece], kind="stable")
    kept = largest_first[np.unique(labels[largest_first], return_index=True)[1]]
    return _grown(np.where(np.isin(piece, piece[kept]), labels, -1), labels, neighbours)


def _grown(labels: Ints, wished: Ints, neighbours: Ints) -> Ints:
    """Rows of no zone (-1) join the zone fewest steps away. Land that no zone reaches goes whole
    to the zone that its first row wishes for."""
    rows, labels = len(labels), labels.copy()
    land = piece_of_row(neighbours, np.zeros(rows, dtype=int))
    unreached = np.unique(land, return_index=True)[1][np.bincount(land, labels >= 0) == 0]
    labels[unreached] = wished[unreached]
    steps = sparse.csr_array((np.ones(len(neighbours)), neighbours.T), (rows, rows))
    seeds = np.flatnonzero(labels >= 0)
    return labels[dijkstra(steps, False, seeds, return_predecessors=True, min_only=True)[2]]


def _with_new_zones(labels: Ints, new: Ints, neighbours: Ints, distances: Floats) -> Ints:
    """Each starts as the row nearest to its site that another zone can give up without a split."""
    zones = len(distances)
    for zone in new:
        before = count_pieces(neighbours, labels, zones)
        for row in np.argsort(distances[zone], kind="stable"):
            trial = np.where(np.arange(len(labels)) == row, zone, labels)
            if 1 <= count_pieces(neighbours, trial, zones)[labels[row]] <= before[labels[row]]:
                labels = trial
                break
    return labels
