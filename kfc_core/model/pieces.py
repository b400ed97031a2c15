"""The shape of zones: their border, and their pieces, whose rows are joined through neighbours."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from kfc_core.model.arrays import Bools, Ints


def piece_of_row(neighbours: Ints, labels: Ints) -> Ints:
    first, second = neighbours[labels[neighbours[:, 0]] == labels[neighbours[:, 1]]].T
    joined = sparse.coo_array((np.ones(len(first)), (first, second)), (len(labels), len(labels)))
    return connected_components(joined, directed=False)[1]


def count_pieces(neighbours: Ints, labels: Ints, zones: int) -> Ints:
    one_row_each = np.unique(piece_of_row(neighbours, labels), return_index=True)[1]
    return np.bincount(labels[one_row_each], minlength=zones)


def counted_pieces(neighbours: Ints, labels: Ints, has_zone: Bools, zones: int) -> Ints:
    """Without whole land that touches no other, and has no row with a zone to keep."""
    land = piece_of_row(neighbours, np.zeros(len(labels), int))
    spare_rows = np.where(np.bincount(land, has_zone) == 0, np.bincount(land), 0)
    piece = piece_of_row(neighbours, labels)
    _, first, rows = np.unique(piece, return_index=True, return_counts=True)
    return np.bincount(labels[first[rows != spare_rows[land[first]]]], minlength=zones)


def border(neighbours: Ints, labels: Ints) -> int:
    """The neighbouring pairs that are in different zones."""
    return int(np.count_nonzero(labels[neighbours[:, 0]] != labels[neighbours[:, 1]]))


def new_islands(neighbours: Ints, labels: Ints, home: Ints) -> Ints:
    """A row of each piece that has no area of its zone today. `home` is each row's zone today.

    A zone that had no area has no islands.
    """
    piece = piece_of_row(neighbours, labels)
    rows = np.unique(piece, return_index=True)[1]
    return rows[(np.bincount(piece, labels == home) == 0) & np.isin(labels[rows], home)]
