"""A plan to start from, whose zones are in one piece whatever else they break."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.pieces import count_pieces, piece_of_row


def joined_up(labels: Ints, neighbours: Ints, distances: Floats, people: Floats) -> Ints:
    """Each zone keeps its most peopled piece, and other rows join the zone fewest steps away.

    An island that no such piece reaches goes whole to one zone, as a further piece of it.
    """
    labels, (zones, rows) = labels.copy(), distances.shape
    for zone in np.setdiff1d(np.arange(zones), labels):
        can_be_spared = np.flatnonzero(np.bincount(labels, minlength=zones)[labels] > 1)
        if len(can_be_spared):
            labels[can_be_spared[distances[zone, can_be_spared].argmin()]] = zone
    piece = piece_of_row(neighbours, labels)
    largest_first = np.argsort(-np.bincount(piece, people + 1e-9)[piece], kind="stable")
    island = piece_of_row(neighbours, np.zeros(rows, dtype=int))
    kept = _firsts(labels, largest_first)
    on_islands = _firsts(island, largest_first)
    kept = np.append(kept, on_islands[~np.isin(island[on_islands], island[kept])])
    steps = sparse.csr_array((np.ones(len(neighbours)), neighbours.T), (rows, rows))
    seeds = np.flatnonzero(np.isin(piece, piece[kept]))
    reached_from = dijkstra(steps, False, seeds, return_predecessors=True, min_only=True)[2]
    return labels[reached_from]


def with_new_zones(labels: Ints, new: Ints, neighbours: Ints, distances: Floats) -> Ints:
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


def _firsts(kinds: Ints, order: Ints) -> Ints:
    return order[np.unique(kinds[order], return_index=True)[1]]
