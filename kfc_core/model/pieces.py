"""The pieces of a zone: sets of its rows that are joined through neighbours in the same zone."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from kfc_core.model.arrays import Ints


def piece_of_row(neighbours: Ints, labels: Ints) -> Ints:
    first, second = neighbours[labels[neighbours[:, 0]] == labels[neighbours[:, 1]]].T
    joined = sparse.coo_array((np.ones(len(first)), (first, second)), (len(labels), len(labels)))
    return connected_components(joined, directed=False)[1]


def count_pieces(neighbours: Ints, labels: Ints, zones: int) -> Ints:
    one_row_each = np.unique(piece_of_row(neighbours, labels), return_index=True)[1]
    return np.bincount(labels[one_row_each], minlength=zones)
