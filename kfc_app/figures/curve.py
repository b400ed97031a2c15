"""The chart of a trade-off curve: panels side by side, all along the setting that is swept."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from kfc_app.figures.chart import CURRENT_MARK, Chart, Panels, draw

# A line's look is in plotly.js's own form.
CURRENT = {"mode": "markers", "marker": CURRENT_MARK}
UNCLIPPED = {"cliponaxis": False}  # a marker on the panel's edge is drawn whole


@dataclass(frozen=True)
class Line:
    """A line, or markers alone. Lines of one name in several panels share a legend entry."""

    name: str
    x: Sequence[float]
    y: Sequence[float | None]
    look: dict[str, Any]
    hover: str = ""  # a template; without one, the line can be neither hovered over nor clicked
    customdata: list[list[float | None]] | None = None


@dataclass(frozen=True)
class Band:
    """A tinted range of the swept setting."""

    start: float
    end: float
    colour: str
    label: dict[str, Any]


@dataclass(frozen=True)
class Axis:
    title: str
    tick_format: str = ""
    span: tuple[float, float] | None = None  # else it fits the lines
    from_zero: bool = False
    hides_zero_line: bool = False  # else the theme decides


@dataclass(frozen=True)
class Panel:
    title: str
    y_axis: Axis
    lines: list[Line]
    bands: Sequence[Band] = ()


def curve_chart(
    title: str,
    how_to_read: str,
    x_axis: Axis,
    panels: list[Panel],
    table: pd.DataFrame,
    height: int,
) -> Chart:
    is_crowded = len(panels) > 2
    gap = 0.09 if is_crowded else 0.1
    grid = Panels([panel.title for panel in panels], len(panels), (gap, 0))
    traces = []
    in_legend: set[str] = set()
    for place, panel in enumerate(panels):
        for line in panel.lines:
            traces.append(
                _trace(line) | grid.on(place) | {"showlegend": line.name not in in_legend}
            )
        in_legend.update(line.name for line in panel.lines)
        for band in panel.bands:
            grid.band(place, "x", band.start, band.end, fillcolor=band.colour, label=band.label)
        grid.x(place).update(_axis(x_axis), nticks=6 if is_crowded else 7)
        grid.y(place).update(_axis(panel.y_axis))
    return Chart(title, how_to_read, draw(traces, height, **grid.layout), table)


def _trace(line: Line) -> dict[str, Any]:
    trace = {"type": "scatter", "name": line.name, "x": line.x, "y": line.y, **line.look}
    if line.hover:
        trace["hovertemplate"] = line.hover
    else:
        trace["hoverinfo"] = "skip"
    if line.customdata is not None:
        trace["customdata"] = line.customdata
    return trace


def _axis(axis: Axis) -> dict[str, Any]:
    layout: dict[str, Any] = {"title": {"text": axis.title}}
    if axis.tick_format:
        layout["tickformat"] = axis.tick_format
    if axis.span:
        layout["range"] = list(axis.span)
    if axis.from_zero:
        layout["rangemode"] = "tozero"
    if axis.hides_zero_line:
        layout["zeroline"] = False
    return layout
