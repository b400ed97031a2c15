"""Array types and small helpers shared by the numerical code."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Numbers = NDArray[Any]  # people: whole, unless rows carry weights

FEW_KEYS = 1024  # a hash table's first size; by default it is that of the whole column


def chunks(length: int, height: int) -> Iterator[slice]:
    """Column slices of a ``height x length`` matrix, each small enough for the CPU cache."""
    step = max(256, 2**17 // max(height, 1))
    return (slice(start, start + step) for start in range(0, length, step))


def columns(matrix: Floats, wanted: slice | Ints) -> Floats:
    """``matrix[:, wanted]``, with each row still in one piece of memory."""
    return matrix[:, wanted] if isinstance(wanted, slice) else matrix.take(wanted, axis=1)


def classify(*keys: Ints) -> tuple[Ints, Ints]:
    """Number the distinct key combinations by hashing: each row's class, one row of each class."""
    import pandas as pd  # see the package's docstring

    codes, distinct = pd.factorize(keys[0], size_hint=FEW_KEYS)
    for key in keys[1:]:
        more, values = pd.factorize(key, size_hint=FEW_KEYS)
        codes, distinct = pd.factorize(codes * len(values) + more, size_hint=FEW_KEYS)
    example = np.empty(len(distinct), dtype=np.intp)
    example[codes] = np.arange(len(codes))
    return codes, example


def kept_first(kept: Ints, order: Ints) -> Ints:
    """The entries of `kept`, and then those of `order` that are not among them."""
    return np.append(kept, order[~np.isin(order, kept)])


def places_among(wanted: Ints, among: Ints) -> Ints:
    """The place in `among` of each entry of `wanted`, or -1 if it is not there."""
    is_same = wanted[:, None] == among
    return np.where(is_same.any(axis=1), is_same.argmax(axis=1), -1)


def rule_out(values: Floats, mask: Bools) -> None:
    """Make the masked values too large to be a minimum. Adding is branch-free, unlike putmask."""
    values += mask * 1e300


def first_true(mask: Bools) -> Ints:
    """``mask.argmax(axis=0)``, several times faster for a short, wide matrix."""
    height = len(mask)
    countdown = np.arange(height, 0, -1, dtype=np.min_scalar_type(height))
    return height - (mask * countdown[:, None]).max(axis=0).astype(np.intp)
