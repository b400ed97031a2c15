"""A plan to start from, whose zones are in one piece if they must be, whatever else they break."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.pieces import count_pieces, piece_of_row
from kfc_core.solve.areas.relaxation import Relaxation


def first_plan(relaxed: Relaxation) -> Ints:
    """Today's, where that is being redrawn; else the LP's."""
    program, labels = relaxed.program, relaxed.labels
    neighbours, distances, people = program.neighbours, program.layout.distances, program.people
    if neighbours is None or not program.problem.limits.on_shape:
        return labels
    if not program.redraws_today:
        return joined_up(labels, neighbours, distances, people)
    labels = _grown(program.home, labels, neighbours)
    new = np.setdiff1d(np.flatnonzero(relaxed.shares @ people > 1e-9), labels)
    return _with_new_zones(labels, new, neighbours, distances)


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
