"""The horizontal axis of a chart that has a column for each cluster."""

from collections.abc import Sequence

import numpy as np

from kfc_app.figures.chart import Style, label
from kfc_app.figures.naming import are_numbered, short_names

MOST_TICKS = 30  # names; with more clusters than this, only a hover tells them apart


def cluster_axis(names: Sequence[str], titled: bool = True) -> Style:
    """An axis with the clusters at 1 to k, shown by name if they have names that fit."""
    k = len(names)
    axis: Style = {"tick0": 1, "dtick": 1 + (k - 1) // 25, "tickangle": 0, "range": [0.4, k + 0.6]}
    ticks = _tick_names(names)
    if ticks:
        title = ""
        axis.update(
            tickmode="array",
            tickvals=np.arange(k) + 1,
            ticklabeloverflow="allow",
            ticktext=[label(tick) for tick in ticks],
            tickangle=-45 if k <= 12 else -90,
        )
    elif are_numbered(names):
        title = "Cluster"
    else:
        title = "Clusters: point at one for its name"
        axis["showticklabels"] = False
    if k > 15:
        axis["tickfont"] = {"size": 10}
    axis["title"] = {"text": title if titled else "", "standoff": 4}
    axis["zeroline"] = False
    return axis


def tick_room(names: Sequence[str]) -> int:
    """The pixels that slanted names take, beyond those of a line of numbers."""
    return 5 * max(map(len, _tick_names(names)), default=0)


def _tick_names(names: Sequence[str]) -> list[str]:
    """The names along the axis: none if clusters go by their numbers, or are too many to name."""
    if are_numbered(names) or len(names) > MOST_TICKS:
        return []
    return short_names(names, 14)
