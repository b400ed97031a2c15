"""Where to cut a column of numbers into bands, so that they can serve as groups."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from kfc_core.model.arrays import Floats
from kfc_core.model.constants import MAX_GROUPS_PER_COLUMN
from kfc_core.preparing.choices import Bands
from kfc_core.preparing.people.small_groups import SMALL_GROUP
from kfc_core.reading.columns import Column

FEW_VALUES = 12  # a numeric column with more is probably a quantity, not a code


def suggested_bands(column: Column) -> Bands | None:
    """Bands at round numbers near the quartiles, for a column that holds a quantity."""
    if column.numbers is None or column.distinct <= FEW_VALUES:
        return None
    values = column.numbers[np.isfinite(column.numbers)]
    if len(np.unique(values)) < 2:
        return None
    quartiles = np.quantile(values, [0.25, 0.5, 0.75], method="higher")
    for digits in (2, 4, 15):
        rounded = sorted({_rounded(quartile, digits) for quartile in quartiles})
        cuts = [cut for cut in rounded if values.min() < cut <= values.max()]
        if cuts:
            return Bands(column.name, _without_tiny_bands(values, cuts, SMALL_GROUP) or tuple(cuts))
    # Most people have the lowest value, so they are one band and everyone else is the other.
    second_lowest = values[values > values.min()].min()
    return Bands(column.name, (float(second_lowest),))


def default_bands(column: Column, is_quantity: bool = False) -> Bands | None:
    """The bands to start with: none for whole numbers from 0 or 1 up, which are usually codes."""
    bands = suggested_bands(column)
    if bands is None or is_quantity:
        return bands
    assert column.numbers is not None
    are_codes = could_be_codes(column) and np.nanmin(column.numbers) <= 1
    return None if are_codes else bands


def could_be_codes(column: Column) -> bool:
    """Whether a numeric column holds whole numbers, and few enough to be groups."""
    assert column.numbers is not None
    are_whole = not (column.numbers[np.isfinite(column.numbers)] % 1).any()
    return are_whole and column.distinct <= MAX_GROUPS_PER_COLUMN


def band_names(cuts: Sequence[float]) -> list[str]:
    texts = [f"{cut:.15g}" for cut in cuts]
    between = [f"{low} to under {high}" for low, high in pairwise(texts)]
    return [f"under {texts[0]}", *between, f"{texts[-1]} and over"]


def round_cut(below: float, value: float) -> float:
    """`value` with as few digits as still part it from the value `below` it."""
    roundings = (_rounded(value, digits) for digits in range(2, 18))
    return next(cut for cut in roundings if below < cut <= value)


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _without_tiny_bands(values: Floats, cuts: list[float], smallest_band: int) -> tuple[float, ...]:
    """Drops the cuts that leave a band nearly empty, as ties can. It then joins its neighbour."""
    kept = []
    below_last_cut = 0
    for cut in cuts:
        below = int((values < cut).sum())
        if min(below - below_last_cut, len(values) - below) >= smallest_band:
            kept.append(cut)
            below_last_cut = below
    return tuple(kept)
