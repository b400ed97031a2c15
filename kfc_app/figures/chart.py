"""What all charts share: a title, a line on how to read them, their numbers and the palette."""

import html
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from kfc_core.model.groups import Groups
from kfc_core.model.statements import MARK
from kfc_core.notices import shorten

# Okabe and Ito's colour-blind-safe colours, then Tol's: all legible on white and on black.
PALETTE = ("#0a7fc2", "#e69f00", "#009e73", "#cc79a7", "#7d5fd0", "#d55e00", "#999933", "#56b4e9",
           "#44aa99", "#aa4499")  # fmt: skip
NAMED_COLOURS = {"red": "#d55e00", "green": "#009e73", "blue": "#0a7fc2"}
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "triangle-down", "star")
PATTERNS = ("", "/", ".", "\\", "x", "-", "|", "+")
HATCH = {"fillmode": "overlay", "fgcolor": "white", "fgopacity": 0.5, "size": 7, "solidity": 0.15}
BLUE, ORANGE, GREEN = PALETTE[0], PALETTE[5], PALETTE[2]
GREY = "#8a8f98"
INK = "#2b3440"
LEGEND_BELOW = {"orientation": "h", "x": 0, "yref": "container", "y": 0, "yanchor": "bottom"}
CURRENT_MARK = {"symbol": "diamond-open", "size": 18, "color": ORANGE, "line": {"width": 2.5}}
CONFIG = {
    "showSendToCloud": False,
    "displaylogo": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d"],
}


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    how_to_read: str
    figure: go.Figure
    table: pd.DataFrame
    before: go.Figure | None = None  # drawn to the left; apart, so a slider need not redraw it
    withholds: bool = False  # a report's gate kept something out of it

    @property
    def is_wide(self) -> bool:
        """Whether it has panels, or a legend, side by side."""
        return self.figure.layout.legend.orientation != "h" or any(
            axis.domain and axis.domain[0] > 0 for axis in self.figure.select_xaxes()
        )


def label(text: object, width: int = 200) -> str:
    """The user's text, made inert for Plotly, which reads tags, %{fields} and $maths$."""
    return html.escape(shorten(str(text), width), quote=False).replace("%{", "%\u2060{")


def marked(texts: Iterable[str], shown: Iterable[bool]) -> list[str]:
    """The texts, with the mark in place of each that is withheld."""
    return [text if is_shown else MARK for text, is_shown in zip(texts, shown, strict=True)]


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def group_colour(groups: Groups, group: int) -> str:
    """A group called Red had better be red."""
    values = [str(value).lower() for _, value in groups.keys]
    return NAMED_COLOURS[values[group]] if set(values) <= set(NAMED_COLOURS) else colour(group)


def group_fill(tint: str, place: int) -> dict[str, Any]:
    """A bar's marker. The pattern tells groups apart where colour cannot."""
    return {"color": tint, "pattern": {"shape": PATTERNS[place % len(PATTERNS)], **HATCH}}


def faint(hex_colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(hex_colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def tinted(hex_colour: str, depth: float) -> str:
    """White at 0, the colour itself at 1, and darker beyond."""
    parts = (max(0, int(255 + depth * (part - 255))) for part in bytes.fromhex(hex_colour[1:]))
    return f"#{bytes(parts).hex()}"


def draw(traces: list[dict[str, Any]], height: int, **layout: Any) -> go.Figure:
    """From dictionaries in plotly.js's own form. Validating them is slow, so only tests do it."""
    base = {
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 34, "b": 10},
        "legend": LEGEND_BELOW,
        "hoverlabel": {"namelength": -1},
        "hovermode": "closest",
    }
    # Unvalidated, Plotly writes `legend_x` and the like into the dictionary that it is given.
    return go.Figure(traces, deepcopy(base | layout), _validate=False)


def with_margins(figure: go.Figure, left: int, bottom: int, right: int = 10) -> go.Figure:
    """Automatic margins make the browser draw twice, too slow for charts that follow a slider."""
    # Plotly's `update_*` methods take five times as long as setting each value.
    for axis in (*figure.select_xaxes(), *figure.select_yaxes()):
        axis.automargin = False
    margin = figure.layout.margin
    margin.l, margin.b, margin.r = left, bottom, right
    return figure


class Panels:
    """A grid of small plots with titles."""

    def __init__(self, titles: list[str], columns: int, gap: tuple[float, float] = (0.06, 0.1)):
        rows = -(-len(titles) // columns)
        width, height = (1 + gap[0]) / columns, (1 + gap[1]) / rows
        self.layout: dict[str, Any] = {"annotations": [], "shapes": []}
        for panel, title in enumerate(titles):
            row, column = divmod(panel, columns)
            left, top = column * width, 1 - row * height
            across, down = (
                [left, min(left + width - gap[0], 1)],
                [max(top - height + gap[1], 0), top],
            )
            self.x(panel).update(domain=across, anchor=self.on(panel)["yaxis"], automargin=True)
            self.y(panel).update(domain=down, anchor=self.on(panel)["xaxis"], automargin=True)
            self.layout["annotations"].append(
                {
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
            )

    def x(self, panel: int) -> dict[str, Any]:
        return self.layout.setdefault(f"xaxis{_suffix(panel)}", {})

    def y(self, panel: int) -> dict[str, Any]:
        return self.layout.setdefault(f"yaxis{_suffix(panel)}", {})

    def on(self, panel: int) -> dict[str, str]:
        return {"xaxis": f"x{_suffix(panel)}", "yaxis": f"y{_suffix(panel)}"}

    def band(self, panel: int, axis: str, start: float, end: float, **style: Any) -> None:
        """A strip across the panel between two values of one axis; a line if they are equal."""
        other = "y" if axis == "x" else "x"
        self.layout["shapes"].append(
            {
                "type": "line" if start == end else "rect",
                "layer": "below",
                "line": {"width": 0},
                f"{axis}ref": f"{axis}{_suffix(panel)}",
                f"{axis}0": start,
                f"{axis}1": end,
                f"{other}ref": f"{other}{_suffix(panel)} domain",
                f"{other}0": 0,
                f"{other}1": 1,
            }
            | style
        )


def named_axis(names: list[str], width: int = 34) -> dict[str, Any]:
    """Positions 0, 1, 2… from the top, so that names that look alike or numeric stay apart."""
    ticks = [label(name, width) for name in names]
    return {
        "tickvals": list(range(len(names))),
        "ticktext": ticks,
        "range": [len(names) - 0.5, -0.5],
        "showgrid": False,
        "zeroline": False,
        "automargin": True,
    }


def _suffix(panel: int) -> str:
    return str(panel + 1) if panel else ""
