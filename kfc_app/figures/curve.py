"""The chart of a trade-off curve: panels side by side, along the setting that is swept."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from kfc_app.figures.chart import BLUE, CURRENT_MARK, Chart, Panels, draw
from kfc_core.notices import people_text
from kfc_core.study.curve import Point

# A line's look is in plotly.js's own form.
CURRENT = {"mode": "markers", "marker": CURRENT_MARK}
UNCLIPPED = {"cliponaxis": False}  # a marker on the panel's edge is drawn whole
MISSES = "Misses a bound"
MISS_SYMBOL = "x"


@dataclass(frozen=True)
class Line:
    """A line, or markers alone. Lines of one name in several panels share a legend entry."""

    name: str
    x: Sequence[float]
    y: Sequence[float | None]
    look: dict[str, Any]
    hover: str = ""  # a template; without one, the line can be neither hovered over nor clicked
    customdata: list[list[float | None]] | None = None
    hovertext: list[str] | None = None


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
    x_axis: Axis | None = None  # else that of the swept setting


def miss_text(points: Sequence[Point]) -> str:
    """By how much these points miss a bound. It has no decimals, which give a count away."""
    worst = max(point.max_violation for point in points)
    if worst < 1:
        return "by less than one person"
    return f"by up to {people_text(math.ceil(worst - 1e-9))}"


def miss_hover(point: Point) -> str:
    """A line to end a point's hover with, if it misses a bound."""
    return f"<br>{MISSES}, {miss_text([point])}" if point.max_violation else ""


def miss_note(points: Sequence[Point]) -> str:
    """A sentence to add to how a chart is read, if any of its points misses a bound."""
    if not any(point.max_violation for point in points):
        return ""
    return f" A cross misses a bound, {miss_text(points)}, as people cannot be split."


def plan_lines(
    name: str,
    points: Sequence[Point],
    place: Callable[[Point], tuple[float, float]],
    hover: Callable[[Point], str],
    line: dict[str, Any] | None = None,
) -> list[Line]:
    """A line through the points, with a dot on each, or a cross if it misses a bound.

    `place` gives a point's x and y, and `name` names the dots. Each mark has its point's value as
    its customdata.
    """
    line = line or {"color": BLUE}

    def through(name: str, points: Sequence[Point], look: dict[str, Any]) -> Line:
        places = [place(point) for point in points]
        return Line(name, [x for x, _ in places], [y for _, y in places], look)

    def marks(name: str, points: list[Point], symbol: str) -> Line:
        marker = {"symbol": symbol, "size": 9, "color": line["color"]}
        return replace(
            through(name, points, {"mode": "markers", "marker": marker, **UNCLIPPED}),
            hover="%{hovertext}<extra></extra>",
            customdata=[[point.value] for point in points],
            hovertext=[hover(point) + miss_hover(point) for point in points],
        )

    lines = [through("", points, {"mode": "lines", "line": line})]
    if meeting := [point for point in points if not point.max_violation]:
        lines.append(marks(name, meeting, "circle"))
    if missing := [point for point in points if point.max_violation]:
        lines.append(marks(MISSES, missing, MISS_SYMBOL))
    return lines


def curve_chart(
    title: str,
    how_to_read: str,
    x_axis: Axis,
    panels: list[Panel],
    table: pd.DataFrame,
    height: int,
) -> Chart:
    is_crowded = len(panels) > 2
    gap = 0.12 if is_crowded else 0.11
    grid = Panels([panel.title for panel in panels], len(panels), (gap, 0))
    traces = []
    in_legend = {""}  # a line without a name gets no entry
    for place, panel in enumerate(panels):
        for line in panel.lines:
            traces.append(
                _trace(line) | grid.on(place) | {"showlegend": line.name not in in_legend}
            )
        in_legend.update(line.name for line in panel.lines)
        for band in panel.bands:
            grid.band(place, "x", band.start, band.end, fillcolor=band.colour, label=band.label)
        grid.x(place).update(_axis(panel.x_axis or x_axis), nticks=6 if is_crowded else 7)
        grid.y(place).update(_axis(panel.y_axis))
        grid.y(place)["title"]["standoff"] = 4  # the theme's would put it on the panel before
    if is_crowded and not any(panel.x_axis for panel in panels):
        # The title is wider than a panel, so the middle one carries it for all.
        for place in set(range(len(panels))) - {len(panels) // 2}:
            grid.x(place)["title"]["text"] = ""
    return Chart(title, how_to_read, draw(traces, height, **grid.layout), table)


def _trace(line: Line) -> dict[str, Any]:
    trace = {"type": "scatter", "name": line.name, "x": line.x, "y": line.y, **line.look}
    if line.hover:
        trace["hovertemplate"] = line.hover
    else:
        trace["hoverinfo"] = "skip"
    if line.customdata is not None:
        trace["customdata"] = line.customdata
    if line.hovertext is not None:
        trace["hovertext"] = line.hovertext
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
