"""Pairs of neighbouring rows, and the pieces of land that they make."""

import numpy as np

from kfc_core.model.arrays import Ints
from kfc_core.model.pieces import piece_of_row


def tidied(first: Ints, second: Ints) -> Ints:
    """These pairs, sorted, each once, the smaller row first, and none of a row with itself."""
    low = np.minimum(first, second).astype(np.int64)
    high = np.maximum(first, second)
    packed = low << 32 | high  # single numbers sort far quicker than pairs
    return np.column_stack(np.divmod(np.unique(packed[low < high]), 1 << 32))


def land_of(pairs: Ints, count: int) -> Ints:
    """A number for each of `count` areas, which is the same for all that are connected."""
    return piece_of_row(pairs, np.zeros(count, int))
