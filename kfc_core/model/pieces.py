"""The shape of zones: their border, and their pieces, whose rows are joined through neighbours."""

import numpy as np
import scipy

from kfc_core.model.arrays import Bools, Ints


def piece_of_row(neighbours: Ints, labels: Ints) -> Ints:
    """For each row, the number of its piece among those of all zones."""
    is_inside = labels[neighbours[:, 0]] == labels[neighbours[:, 1]]
    first, second = neighbours[is_inside].T
    shape = len(labels), len(labels)
    graph = scipy.sparse.coo_array((np.ones(len(first)), (first, second)), shape)
    return scipy.sparse.csgraph.connected_components(graph, directed=False)[1]


def count_pieces(neighbours: Ints, labels: Ints, zones: int) -> Ints:
    """The pieces of each zone."""
    _, one_row_each = np.unique(piece_of_row(neighbours, labels), return_index=True)
    return np.bincount(labels[one_row_each], minlength=zones)


def counted_pieces(neighbours: Ints, labels: Ints, has_zone: Bools, zones: int) -> Ints:
    """The pieces of each zone that the rule of one piece counts.

    Land that touches no other, and has no row with a zone to keep, may go whole to any zone, so a
    piece that is all of such land is not counted.
    """
    land = piece_of_row(neighbours, np.zeros(len(labels), int))
    rows_if_spare = np.where(np.bincount(land, has_zone) == 0, np.bincount(land), 0)
    piece = piece_of_row(neighbours, labels)
    _, first_row, rows = np.unique(piece, return_index=True, return_counts=True)
    is_counted = rows != rows_if_spare[land[first_row]]
    return np.bincount(labels[first_row[is_counted]], minlength=zones)


def border(neighbours: Ints, labels: Ints) -> int:
    """How many neighbouring pairs are in different zones."""
    return int(np.count_nonzero(labels[neighbours[:, 0]] != labels[neighbours[:, 1]]))


def new_islands(neighbours: Ints, labels: Ints, home: Ints) -> Ints:
    """A row of each piece that has no area of its zone today. `home` is each row's zone today.

    A zone that had no area has no islands.
    """
    piece = piece_of_row(neighbours, labels)
    _, first_row = np.unique(piece, return_index=True)
    is_all_new = np.bincount(piece, labels == home) == 0
    return first_row[is_all_new & np.isin(labels[first_row], home)]
