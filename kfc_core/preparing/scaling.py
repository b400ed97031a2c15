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
# Between two categories: what the scale makes of a yes or no that splits people evenly, if it
# goes by values; from the lowest to the highest, if it goes by ranks.
CATEGORY_GAPS = RANK_SPANS | {"standard": 2.0, "minmax": 1.0, "none": 1.0}
FAR_SHARE = 0.02  # more rows than this are a part of the population, not strays


def scale_like(people: Floats, values: Floats, scale: str) -> Floats:
    """Scale `values` (the people themselves, or candidate sites) by the people's distribution."""
    if scale == "none":
        return values
    if scale in RANK_SPANS:
        ranked = [
            _ranks(column, None if values is people else values[:, position])
            for position, column in enumerate(people.T)
        ]
        return np.column_stack(ranked) * RANK_SPANS[scale]
    low = people.min(axis=0)
    shifted = people - low  # keeps the digits of values near 1e15
    middle = shifted.mean(axis=0) if scale == "standard" else 0
    spread = shifted.std(axis=0) if scale == "standard" else shifted.max(axis=0)
    return (values - low - middle) / np.where(spread > 0, spread, 1)


def _ranks(people: Floats, others: Floats | None) -> Floats:
    """From 0 to 1; ties share their mean rank."""
    distinct, which, counts = np.unique(people, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(counts) - (counts + 1) / 2) / max(len(people) - 1, 1)
    return ranks[which] if others is None else np.interp(others, distinct, ranks)


def far_cells(values: Floats) -> Bools:
    """Rows x features: a few values beyond the middle 90% by over 5 times its width."""
    if len(values) < 8:
        return np.zeros(values.shape, dtype=bool)
    low = np.quantile(values, 0.05, axis=0, method="higher")
    high = np.quantile(values, 0.95, axis=0, method="lower")
    margin = 5 * (high - low)
    far = ((values > high + margin) | (values < low - margin)) & (margin > 0)
    return far & (far.sum(axis=0) <= max(3, FAR_SHARE * len(values)))
