"""What all charts share: a title, a line on how to read them, their numbers and the palette."""

import html
import math
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from kfc_core.model.arrays import Floats
from kfc_core.model.groups import Groups
from kfc_core.model.statements import MARK
from kfc_core.notices import shorten

# Dictionaries in plotly.js's own form.
Trace = dict[str, Any]
Style = dict[str, Any]  # any other part: a marker, an axis, an annotation, a whole layout

# Okabe and Ito's colour-blind-safe colours, then Tol's: all legible on white and on black.
PALETTE = ("#0a7fc2", "#e69f00", "#009e73", "#cc79a7", "#7d5fd0", "#d55e00", "#999933", "#56b4e9",
           "#44aa99", "#aa4499")  # fmt: skip
BLUE = PALETTE[0]
GREEN = PALETTE[2]
ORANGE = PALETTE[5]
GREY = "#8a8f98"
INK = "#2b3440"
NAMED_COLOURS = {"red": "#d55e00", "green": "#009e73", "blue": "#0a7fc2"}
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "triangle-down", "star")
PATTERNS = ("", "/", ".", "\\", "x", "-", "|", "+")
HATCH = {"fillmode": "overlay", "fgcolor": "white", "fgopacity": 0.5, "size": 7, "solidity": 0.15}
LEGEND_BELOW = {"orientation": "h", "x": 0, "yref": "container", "y": 0, "yanchor": "bottom"}
# On a curve, this marks the point of the current settings.
CURRENT_MARK = {"symbol": "diamond-open", "size": 18, "color": ORANGE, "line": {"width": 2.5}}
CONFIG = {
    "showSendToCloud": False,
    "displaylogo": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d"],
}


@dataclass(frozen=True, eq=False)
class Chart:
    """A figure, with the words that explain it and the table of its numbers."""

    title: str
    how_to_read: str
    figure: go.Figure
    table: pd.DataFrame
    # A second figure, drawn to the left. It is kept apart so that a slider need not redraw it.
    before: go.Figure | None = None
    withholds: bool = False  # whether a report's gate kept something out of the chart

    @property
    def is_wide(self) -> bool:
        """Whether the figure has a legend at its side, or panels side by side."""
        if self.figure.layout.legend.orientation != "h":
            return True
        return any(axis.domain and axis.domain[0] > 0 for axis in self.figure.select_xaxes())


def label(text: object, width: int = 200) -> str:
    """The user's text, made inert for Plotly, which reads tags and %{fields}."""
    return html.escape(shorten(str(text), width), quote=False).replace("%{", "%\u2060{")


def marked(texts: Iterable[str], shown: Iterable[bool]) -> list[str]:
    """The texts, with the mark in place of each that is withheld."""
    return [text if is_shown else MARK for text, is_shown in zip(texts, shown, strict=True)]


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def group_colour(groups: Groups, group: int) -> str:
    """A group's colour from the palette, unless the groups are called Red, Green or Blue."""
    values = [str(value).lower() for _, value in groups.keys]
    if set(values) <= set(NAMED_COLOURS):
        return NAMED_COLOURS[values[group]]
    return colour(group)


def group_colours(groups: Groups) -> list[str]:
    return [group_colour(groups, group) for group in range(len(groups.keys))]


def group_fill(tint: str, place: int) -> Style:
    """The marker of a group's bar. Its pattern tells groups apart where colour cannot."""
    return {"color": tint, "pattern": {"shape": PATTERNS[place % len(PATTERNS)], **HATCH}}


def faint(hex_colour: str, opacity: float) -> str:
    """The colour, made partly transparent."""
    red, green, blue = bytes.fromhex(hex_colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def tinted(hex_colour: str, depth: float) -> str:
    """An opaque shade: white at a depth of 0, the colour itself at 1, and darker beyond."""
    parts = (max(0, int(255 + depth * (part - 255))) for part in bytes.fromhex(hex_colour[1:]))
    return f"#{bytes(parts).hex()}"


def segments(starts: Floats, ends: Floats) -> Floats:
    """The points of one line trace that joins each start to its end. NaN lifts the pen between.

    Starts and ends are either single coordinates, or have a row for each point.
    """
    gaps = np.full(np.shape(ends), np.nan)
    return np.stack([starts, ends, gaps], axis=1).reshape(-1, *np.shape(ends)[1:])


def draw(traces: list[Trace], height: int, **layout: Any) -> go.Figure:
    """A figure of these traces. Plotly is slow to validate them, so only the tests do that."""
    defaults = {
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 34, "b": 10},
        "legend": LEGEND_BELOW,
        "hoverlabel": {"namelength": -1},
        "hovermode": "closest",
    }
    layout = defaults | layout
    try:
        # Unvalidated, Plotly writes `legend_x` and the like into the dictionary that it is given.
        return go.Figure(traces, deepcopy(layout), _validate=False)
    except (TypeError, ValueError):
        # `_validate` is private to Plotly. A release without it gives the same figure, but slower.
        return go.Figure(traces, layout)


def with_margins(figure: go.Figure, left: int, bottom: int, right: int = 10) -> go.Figure:
    """The same figure, with its margins fixed in pixels.

    Automatic margins make the browser draw twice, which is too slow beside a slider.
    """
    # Plotly's `update_*` methods take five times as long as setting each value.
    for axis in (*figure.select_xaxes(), *figure.select_yaxes()):
        axis.automargin = False
    margin = figure.layout.margin
    margin.l = left
    margin.b = bottom
    margin.r = right
    return figure


class Panels:
    """The layout of a grid of small plots with titles. Panels are numbered from 0, row by row."""

    def __init__(self, titles: list[str], columns: int, gap: tuple[float, float] = (0.06, 0.1)):
        """`gap` is the room between columns and between rows, as shares of the figure."""
        column_gap, row_gap = gap
        rows = math.ceil(len(titles) / columns)
        width = (1 + column_gap) / columns
        height = (1 + row_gap) / rows
        self.layout: Style = {"annotations": [], "shapes": []}
        for panel, title in enumerate(titles):
            row, column = divmod(panel, columns)
            left = column * width
            right = min(left + width - column_gap, 1)
            top = 1 - row * height
            bottom = max(top - height + row_gap, 0)
            axes = self.on(panel)
            self.x(panel).update(domain=[left, right], anchor=axes["yaxis"], automargin=True)
            self.y(panel).update(domain=[bottom, top], anchor=axes["xaxis"], automargin=True)
            self.layout["annotations"].append(_panel_title(title, left, top))

    def x(self, panel: int) -> Style:
        """A panel's horizontal axis, to be updated in place."""
        return self.layout.setdefault(f"xaxis{_axis_suffix(panel)}", {})

    def y(self, panel: int) -> Style:
        """A panel's vertical axis, to be updated in place."""
        return self.layout.setdefault(f"yaxis{_axis_suffix(panel)}", {})

    def on(self, panel: int) -> dict[str, str]:
        """The entries that put a trace on this panel."""
        return {"xaxis": f"x{_axis_suffix(panel)}", "yaxis": f"y{_axis_suffix(panel)}"}

    def band(self, panel: int, axis: str, start: float, end: float, **style: Any) -> None:
        """Adds a strip across a panel between two values of one axis; a line if they are equal."""
        other = "y" if axis == "x" else "x"
        shape = {
            "type": "line" if start == end else "rect",
            "layer": "below",
            "line": {"width": 0},
            f"{axis}ref": f"{axis}{_axis_suffix(panel)}",
            f"{axis}0": start,
            f"{axis}1": end,
            f"{other}ref": f"{other}{_axis_suffix(panel)} domain",
            f"{other}0": 0,
            f"{other}1": 1,
        }
        self.layout["shapes"].append(shape | style)


def _panel_title(title: str, left: float, top: float) -> Style:
    return {
        "text": f"<b>{title}</b>",
        "x": left,
        "y": top,
        "xref": "paper",
        "yref": "paper",
        "xanchor": "left",
        "yanchor": "bottom",
        "yshift": 3,
        "showarrow": False,
    }


def _axis_suffix(panel: int) -> str:
    """Plotly calls its axes x, x2, x3 and so on."""
    return str(panel + 1) if panel else ""


def named_axis(names: list[str], width: int = 34) -> Style:
    """A vertical axis with a name on each row, from the top.

    The rows are at 0, 1, 2 and so on, so that names that look alike or numeric stay apart.
    """
    return {
        "tickvals": list(range(len(names))),
        "ticktext": [label(name, width) for name in names],
        "range": [len(names) - 0.5, -0.5],
        "showgrid": False,
        "zeroline": False,
        "automargin": True,
    }
