"""Clusters and distances, described in the features' own units."""

import numpy as np
import pandas as pd

from kfc_core.model.arrays import Floats
from kfc_core.model.result import Result
from kfc_core.notices import figure, percent, shorten
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.scaling import RANK_SPANS

TELLING = 0.15  # of all people: how far a cluster must lean before that is said
MOST_TRAITS = 3
SAMPLE = 1_000  # rows that show which feature has the most different values
USUAL = (0.1, 0.5, 0.9)


def descriptions(dataset: Dataset, result: Result) -> list[str]:
    """For each cluster, what sets it apart from everyone."""
    said = []
    for cluster in range(result.problem.k):
        inside = result.people * (result.labels == cluster)
        if not inside.any():
            said.append("Nobody")
        elif dataset.space.metric == "haversine":
            north, east = result.cluster_centers[cluster]
            said.append(f"Around latitude {north:.5f}, longitude {east:.5f}")
        else:
            said.append(_traits(dataset, result.people, inside))
    return said


def _traits(dataset: Dataset, everyone: Floats, inside: Floats) -> str:
    traits = []
    for name, values in zip(dataset.features, dataset.values.T, strict=True):
        if kinds := dataset.categories.get(name):
            here, overall = (_mix(values, people, len(kinds)) for people in (inside, everyone))
            kind = int((here - overall).argmax())
            lean = here[kind] - overall[kind]
            traits.append((lean, f"{name} “{shorten(kinds[kind], 30)}” ({percent(here[kind])})"))
        else:
            low, middle, high = _quantiles(values, inside)
            lean = everyone @ np.sign(middle - values) / everyone.sum() / 2
            side = "high" if lean > 0 else "low"
            traits.append((abs(lean), f"{side} {name} ({_span(low, high)})"))
    telling = [text for lean, text in sorted(traits, reverse=True) if lean >= TELLING]
    return "; ".join(telling[:MOST_TRAITS]) or "no clear lean on any feature"


def typical_table(dataset: Dataset, result: Result, names: list[str]) -> pd.DataFrame:
    """Each feature's median and middle 80% in each cluster, or its commonest category."""
    weights = [result.people * (result.labels == cluster) for cluster in range(len(names))]
    columns = [pd.Series([*names, "Everyone"], name="Cluster")]
    for name, values in zip(dataset.features, dataset.values.T, strict=True):
        cells = [_typical(dataset, name, values, people) for people in (*weights, result.people)]
        columns.append(pd.Series(cells, name=f"Typical {name}"))
    return pd.concat(columns, axis=1)


def _typical(dataset: Dataset, name: str, values: Floats, people: Floats) -> str:
    if not people.any():
        return ""
    if kinds := dataset.categories.get(name):
        mix = _mix(values, people, len(kinds))
        return f"{kinds[mix.argmax()]} ({percent(mix.max())})"
    low, middle, high = _quantiles(values, people)
    if dataset.space.metric == "haversine":
        return f"{middle:.4f} ({low:.4f} to {high:.4f})"
    return (
        _span(low, high) if low == high else f"{_digits(middle, high - low)} ({_span(low, high)})"
    )


def for_scale(dataset: Dataset, distance: float) -> str:
    """A scaled distance as a difference in one feature; nothing where the unit is plain."""
    quantities = [at for at, name in enumerate(dataset.features) if name not in dataset.categories]
    if dataset.scale == "none" or not quantities or not distance > 0:
        return ""
    finest = max(quantities, key=lambda at: len(np.unique(dataset.values[:SAMPLE, at])))
    name, values = dataset.features[finest], dataset.values[:, finest]
    if dataset.scale in RANK_SPANS:
        half = distance / RANK_SPANS[dataset.scale] / 2
        if half > 0.5:
            return ""
        low, high = np.quantile(values, [0.5 - half, 0.5 + half])
        gap = f"going from {_span(low, high)}" if low < high else ""
    else:
        spread = values.std() if dataset.scale == "standard" else np.ptp(values)
        gap = f"a difference of {figure(distance * spread)}" if spread else ""
    return gap and f"For scale, {figure(distance)} is like {gap} in “{shorten(name, 40)}” alone."


def _mix(codes: Floats, people: Floats, kinds: int) -> Floats:
    return np.bincount(codes.astype(np.intp), people, kinds) / people.sum()


def _quantiles(values: Floats, people: Floats) -> Floats:
    there = people > 0
    order = np.argsort(values[there])
    passed = np.cumsum(people[there][order])
    return values[there][order][np.searchsorted(passed, np.multiply(USUAL, passed[-1]))]


def _span(low: float, high: float) -> str:
    return figure(low) if low == high else " to ".join(_digits(v, high - low) for v in (low, high))


def _digits(value: float, spread: float) -> str:
    """Enough of them to show a difference of `spread`, as longitudes need."""
    if abs(value) < 10 * spread or value % 1 == 0:
        return figure(value)
    return f"{value:,.{max(0, 1 - int(np.floor(np.log10(spread))))}f}"
