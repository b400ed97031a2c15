"""Clusters and distances, described in the features' own units."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from kfc_core.model.arrays import Floats
from kfc_core.model.result import Result
from kfc_core.notices import figure, percent, shorten
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.scaling import RANK_SPANS

TELLING = 0.15  # how far a cluster must lean before that is said, as a share of all people
MOST_TRAITS = 3  # in one description
SAMPLE = 1_000  # rows that show which feature has the most different values
QUANTILES = (0.1, 0.5, 0.9)  # the median, and the ends of the middle 80%


def descriptions(dataset: Dataset, result: Result) -> list[str]:
    """For each cluster, what sets it apart from everyone."""
    texts = []
    for cluster in range(result.problem.k):
        inside = _people_in(result, cluster)
        if not inside.any():
            texts.append("Nobody")
        elif dataset.space.metric == "haversine":
            latitude, longitude = result.cluster_centers[cluster]
            texts.append(f"Around latitude {latitude:.5f}, longitude {longitude:.5f}")
        else:
            texts.append(_traits(dataset, result.people, inside))
    return texts


def _people_in(result: Result, cluster: int) -> Floats:
    """For each row, its people if it is in the cluster, and else 0."""
    return np.where(result.labels == cluster, result.people, 0.0)


def _traits(dataset: Dataset, everyone: Floats, inside: Floats) -> str:
    """The features on which a cluster leans most. Both arrays give each row's people."""
    traits = []
    for name, values in zip(dataset.features, dataset.values.T, strict=True):
        if categories := dataset.categories.get(name):
            traits.append(_category_trait(name, categories, values, everyone, inside))
        else:
            traits.append(_numeric_trait(name, values, everyone, inside))
    telling = [text for lean, text in sorted(traits, reverse=True) if lean >= TELLING]
    return "; ".join(telling[:MOST_TRAITS]) or "no clear lean on any feature"


def _category_trait(
    name: str, categories: Sequence[str], codes: Floats, everyone: Floats, inside: Floats
) -> tuple[float, str]:
    """The most by which a category is commoner in the cluster than in all, and words for that."""
    shares_inside = _category_shares(codes, inside, len(categories))
    leans = shares_inside - _category_shares(codes, everyone, len(categories))
    category = int(leans.argmax())
    text = f"{name} “{shorten(categories[category], 30)}” ({percent(shares_inside[category])})"
    return leans[category], text


def _numeric_trait(
    name: str, values: Floats, everyone: Floats, inside: Floats
) -> tuple[float, str]:
    """The share of all people between their median and the cluster's, and words for that."""
    low, median, high = _quantiles(values, inside)
    lean = everyone @ np.sign(median - values) / everyone.sum() / 2
    side = "high" if lean > 0 else "low"
    return abs(lean), f"{side} {name} ({_span(low, high)})"


def typical_table(dataset: Dataset, result: Result, names: list[str]) -> pd.DataFrame:
    """Each feature's median and middle 80% in each cluster, or its commonest category."""
    people_by_line = [_people_in(result, cluster) for cluster in range(len(names))]
    people_by_line.append(result.people)
    columns = [pd.Series([*names, "Everyone"], name="Cluster")]
    for name, values in zip(dataset.features, dataset.values.T, strict=True):
        cells = [_typical(dataset, name, values, people) for people in people_by_line]
        columns.append(pd.Series(cells, name=f"Typical {name}"))
    return pd.concat(columns, axis=1)


def _typical(dataset: Dataset, name: str, values: Floats, people: Floats) -> str:
    if not people.any():
        return ""
    if categories := dataset.categories.get(name):
        shares = _category_shares(values, people, len(categories))
        return f"{categories[shares.argmax()]} ({percent(shares.max())})"
    low, median, high = _quantiles(values, people)
    if dataset.space.metric == "haversine":
        return f"{median:.4f} ({low:.4f} to {high:.4f})"
    if low == high:
        return figure(low)
    return f"{_precise_enough(median, high - low)} ({_span(low, high)})"


def for_scale(dataset: Dataset, distance: float) -> str:
    """A sentence that gives a scaled distance as a difference in one feature.

    It is empty where the unit is plain already, or no feature makes a good example.
    """
    numeric = [
        feature for feature, name in enumerate(dataset.features) if name not in dataset.categories
    ]
    if dataset.scale == "none" or not numeric or not distance > 0:
        return ""
    finest = max(numeric, key=lambda feature: len(np.unique(dataset.values[:SAMPLE, feature])))
    difference = _as_difference(distance, dataset.values[:, finest], dataset.scale)
    if not difference:
        return ""
    name = shorten(dataset.features[finest], 40)
    return f"For scale, {figure(distance)} is like {difference} in “{name}” alone."


def _as_difference(distance: float, values: Floats, scale: str) -> str:
    """Words for the change in a feature that makes this distance; empty if there is none."""
    if scale not in RANK_SPANS:
        spread = values.std() if scale == "standard" else np.ptp(values)
        return f"a difference of {figure(distance * spread)}" if spread else ""
    # A distance in ranks is a share of all people, here taken on both sides of the median.
    half = distance / RANK_SPANS[scale] / 2
    if half > 0.5:
        return ""
    low, high = np.quantile(values, [0.5 - half, 0.5 + half])
    return f"going from {_span(low, high)}" if low < high else ""


def _category_shares(codes: Floats, people: Floats, categories: int) -> Floats:
    return np.bincount(codes.astype(np.intp), people, categories) / people.sum()


def _quantiles(values: Floats, people: Floats) -> Floats:
    """The `QUANTILES` of the rows' values, with each row weighted by its people."""
    has_people = people > 0
    values, people = values[has_people], people[has_people]
    order = np.argsort(values)
    people_so_far = np.cumsum(people[order])
    return values[order][np.searchsorted(people_so_far, np.multiply(QUANTILES, people_so_far[-1]))]


def _span(low: float, high: float) -> str:
    if low == high:
        return figure(low)
    return f"{_precise_enough(low, high - low)} to {_precise_enough(high, high - low)}"


def _precise_enough(value: float, spread: float) -> str:
    """The value with enough digits to show a difference of `spread`, as longitudes need."""
    if abs(value) < 10 * spread or value % 1 == 0:
        return figure(value)
    decimals = max(0, 1 - int(np.floor(np.log10(spread))))
    return f"{value:,.{decimals}f}"
