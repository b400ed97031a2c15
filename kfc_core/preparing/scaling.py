"""Putting features on comparable scales, and spotting values that are far off."""

import numpy as np

from kfc_core.model.arrays import Bools, Floats

SCALE_UNITS = {
    "percentile": "percentile points",
    "rank": "percentile ranges",
    "standard": "standard deviations",
    "minmax": "feature ranges",
    "none": "original units",
}
RANK_SPANS = {"rank": 1.0, "percentile": 100.0}  # from the lowest person to the highest
# The distance between two categories. A scale that goes by ranks puts them its whole span apart.
# One that goes by values puts them as far apart as a yes and a no that split people evenly.
CATEGORY_GAPS = RANK_SPANS | {"standard": 2.0, "minmax": 1.0, "none": 1.0}
# The unit where no feature is a number, by that distance. Unlike scales must not share a name.
CATEGORY_UNITS = {100.0: "points", 1.0: "category gaps", 2.0: "half category gaps"}
FAR_SHARE = 0.02  # more rows than this are a part of the population, not strays


def scale_like(people: Floats, values: Floats, scale: str) -> Floats:
    """Scale `values` (the people themselves, or candidate sites) by the people's distribution."""
    if scale == "none":
        return values
    if scale in RANK_SPANS:
        return _ranked_like(people, values) * RANK_SPANS[scale]
    low = people.min(axis=0)
    shifted = people - low  # keeps the digits of values near 1e15
    if scale == "standard":
        middle = shifted.mean(axis=0)
        spread = shifted.std(axis=0)
    else:
        middle = 0
        spread = shifted.max(axis=0)
    return (values - low - middle) / np.where(spread > 0, spread, 1)


def _ranked_like(people: Floats, values: Floats) -> Floats:
    """Each value's rank among the people, from 0 to 1. Ties share their mean rank."""
    columns = []
    for position, column in enumerate(people.T):
        distinct, which, counts = np.unique(column, return_inverse=True, return_counts=True)
        ranks = (np.cumsum(counts) - (counts + 1) / 2) / max(len(column) - 1, 1)
        if values is people:
            columns.append(ranks[which])
        else:
            columns.append(np.interp(values[:, position], distinct, ranks))
    return np.column_stack(columns)


def far_cells(values: Floats) -> Bools:
    """Marks the few values that lie beyond a feature's middle 90% by over 5 times its width."""
    if len(values) < 8:
        return np.zeros(values.shape, dtype=bool)
    low = np.quantile(values, 0.05, axis=0, method="higher")
    high = np.quantile(values, 0.95, axis=0, method="lower")
    margin = 5 * (high - low)
    is_far = ((values > high + margin) | (values < low - margin)) & (margin > 0)
    are_few = is_far.sum(axis=0) <= max(3, FAR_SHARE * len(values))
    return is_far & are_few
