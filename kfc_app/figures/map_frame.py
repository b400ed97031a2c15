"""The part of the world that a map shows, its size on the page, and its scale."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kfc_app.figures.chart import GREY
from kfc_core.model.arrays import Floats

WHOLE_PAGE, HALF_PAGE, PRINTED = (700, 520), (450, 430), (350, 300)


@dataclass(frozen=True, eq=False)
class Frame:
    places: Floats  # all that must be in view, as latitude and longitude
    size: tuple[int, int] = HALF_PAGE  # the narrowest width expected, and the height, in pixels

    @cached_property
    def bounds(self) -> Floats:
        """West, south, east and north, with a margin."""
        low, high = np.nanmin(self.places, axis=0)[::-1], np.nanmax(self.places, axis=0)[::-1]
        margin = 0.05 * (high - low) + 1e-4
        return np.r_[low - margin, high + margin]

    @cached_property
    def narrowing(self) -> float:
        """The length of a degree of longitude here, in degrees of latitude."""
        return max(0.05, np.cos(np.radians(self.bounds[[1, 3]].mean())))

    @cached_property
    def degrees_a_pixel(self) -> float:
        """Of longitude."""
        (west, south, east, north), (width, height) = self.bounds, self.size
        return max((east - west) / (width - 8), (north - south) / self.narrowing / (height - 32))

    def pixels(self, places: Floats) -> Floats:
        """Right of the middle of the map, and above it."""
        middle = self.bounds.reshape(2, 2).mean(axis=0)
        return (places[:, ::-1] - middle) / [1, self.narrowing] / self.degrees_a_pixel


def map_axes(frame: Frame, tags: Sequence[dict[str, Any]] = ()) -> dict[str, Any]:
    """Plain axes draw text and hatching, which Plotly's maps cannot do without a network."""
    west, south, east, north = frame.bounds
    hidden = {"visible": False, "automargin": False}
    layout = {
        "xaxis": hidden | {"range": [west, east]},
        "yaxis": hidden
        | {"range": [south, north], "scaleanchor": "x", "scaleratio": 1 / frame.narrowing},
        "dragmode": "pan",
        "plot_bgcolor": "rgba(0,0,0,0)",
    }
    return layout | _scale_bar(frame, list(tags))


def _scale_bar(frame: Frame, annotations: list[dict[str, Any]]) -> dict[str, Any]:
    west, south, east, _ = frame.bounds
    km_a_degree = 111.195 * frame.narrowing
    room = (east - west) * km_a_degree / 5
    power = 10 ** np.floor(np.log10(room))
    km = max(step * power for step in (1, 2, 5) if step * power <= room * 1.001)
    start = west + (east - west) / 50
    bar = {"type": "line", "x0": start, "x1": start + km / km_a_degree, "y0": south, "y1": south}
    text = {
        "text": f"{km:g} km",
        "x": bar["x1"],
        "y": south,
        "xanchor": "left",
        "yanchor": "bottom",
    }
    text["yshift"] = -7  # beside the bar: above it, it would lie on the corner's areas
    return {
        "shapes": [bar | {"line": {"color": GREY, "width": 3}}],
        "annotations": [*annotations, text | {"showarrow": False, "font": {"size": 11}}],
    }
