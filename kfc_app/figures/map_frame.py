"""The part of the world that a map shows, its size on the page, and its scale."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kfc_app.figures.chart import GREY, Style
from kfc_core.model.arrays import Floats

# A map's size in pixels: the narrowest width that is expected, and the height.
WHOLE_PAGE = 700, 520
HALF_PAGE = 450, 430
PRINTED = 350, 300
KM_A_DEGREE = 111.195  # of latitude


@dataclass(frozen=True, eq=False)
class Frame:
    """What a map must show, and the room that it has."""

    places: Floats  # all that must be in view, as latitude and longitude
    size: tuple[int, int] = HALF_PAGE

    @property
    def width(self) -> int:
        return self.size[0]

    @property
    def height(self) -> int:
        return self.size[1]

    @property
    def is_small(self) -> bool:
        """Whether the map is so small, as in print, that its marks and names must shrink."""
        return self.height < 400

    @cached_property
    def bounds(self) -> Floats:
        """The map's west, south, east and north edges, which leave a margin around the places."""
        south_west = np.nanmin(self.places, axis=0)[::-1]
        north_east = np.nanmax(self.places, axis=0)[::-1]
        margin = 0.05 * (north_east - south_west) + 1e-4
        return np.concatenate([south_west - margin, north_east + margin])

    @cached_property
    def narrowing(self) -> float:
        """The length of a degree of longitude here, in degrees of latitude."""
        _, south, _, north = self.bounds
        return max(0.05, np.cos(np.radians((south + north) / 2)))

    @property
    def is_tall(self) -> bool:
        """Whether the ground in view is longer from south to north than from west to east."""
        west, south, east, north = self.bounds
        return bool(north - south > (east - west) * self.narrowing)

    @cached_property
    def degrees_a_pixel(self) -> float:
        """The map's scale, in degrees of longitude, at which its bounds just fit."""
        west, south, east, north = self.bounds
        to_fit_width = (east - west) / (self.width - 8)
        to_fit_height = (north - south) / self.narrowing / (self.height - 32)
        return max(to_fit_width, to_fit_height)

    def pixels(self, places: Floats) -> Floats:
        """How many pixels each place lies to the right of the map's middle, and above it."""
        middle = self.bounds.reshape(2, 2).mean(axis=0)
        return (places[:, ::-1] - middle) / [1, self.narrowing] / self.degrees_a_pixel


def map_axes(frame: Frame, tags: Sequence[Style] = ()) -> Style:
    """The layout of a map on plain axes, with a scale bar and these annotations.

    Plain axes can draw text and hatching, which Plotly's maps cannot do without a network.
    """
    west, south, east, north = frame.bounds
    hidden = {"visible": False, "automargin": False}
    true_to_scale = {"scaleanchor": "x", "scaleratio": 1 / frame.narrowing}
    bar, bar_caption = _scale_bar(frame)
    return {
        "xaxis": {**hidden, "range": [west, east]},
        "yaxis": {**hidden, "range": [south, north], **true_to_scale},
        "dragmode": "pan",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "shapes": [bar],
        "annotations": [*tags, bar_caption],
    }


def _scale_bar(frame: Frame) -> tuple[Style, Style]:
    """A line of a round length, up to a fifth of the map's width, and its caption."""
    west, south, east, _ = frame.bounds
    km_a_degree = KM_A_DEGREE * frame.narrowing
    longest = (east - west) * km_a_degree / 5
    power = 10 ** np.floor(np.log10(longest))
    km = max(step * power for step in (1, 2, 5) if step * power <= longest * 1.001)
    start = west + (east - west) / 50
    end = start + km / km_a_degree
    bar = {
        "type": "line",
        "x0": start,
        "x1": end,
        "y0": south,
        "y1": south,
        "line": {"color": GREY, "width": 3},
    }
    caption = {
        "text": f"{km:g} km",
        "x": end,
        "y": south,
        "xanchor": "left",
        "yanchor": "bottom",
        "yshift": -7,  # beside the bar: above it, it would lie on the corner's areas
        "showarrow": False,
        "font": {"size": 11},
    }
    return bar, caption
