"""Stacked bars of each cluster's mix, in a panel for each of one or two results."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from kfc_app.figures.chart import GREY, LEGEND_BELOW, Style, Trace, draw, group_fill, label
from kfc_app.figures.naming import fitted_names
from kfc_core.audit.composition import shares
from kfc_core.model.arrays import Floats, Numbers
from kfc_core.model.result import Result

EVERYONE = "Everyone"
FIRST_AXIS = 2  # the number of the first panel's axes
GAP = 0.04  # between panels, as a share of the figure
LEGEND_ABOVE = LEGEND_BELOW | {"y": 1, "yanchor": "top", "traceorder": "normal"}
NAMED_ABOVE_UP_TO = 8  # clusters; more have their names at the left, so that rows can be low
NARROW = 0.15  # a part of a bar under this share may have no room for its percentage
WIDER = 1.35  # a panel's width, in bars, where a share is written after each
# In pixels.
USUAL_HEIGHT = 520
MOST_HEIGHT = 1500
TOP = 70  # for the legend and the headings
LINE = 24  # for a percentage in a bar: the lowest row, and the thinnest bar


@dataclass(frozen=True)
class MixBars:
    """The bars of one attribute's groups: a row for everyone, then one for each cluster."""

    results: dict[str, Result]  # by the heading of their panel
    names: Sequence[str]  # of the clusters
    attribute: int
    tints: dict[int, str]  # of the groups that are drawn by themselves; the rest are pooled
    spelled_out: int | None = None  # a group whose share is also written after each bar

    @property
    def are_named_above(self) -> bool:
        return len(self.names) <= NAMED_ABOVE_UP_TO

    @property
    def height(self) -> int:
        return int(np.clip(TOP + LINE * self._rows, USUAL_HEIGHT, MOST_HEIGHT))

    def figure(self, legend_title: str) -> go.Figure:
        font = {"size": 15}
        title = {"font": font, "text": legend_title, "side": "left"}
        traces: list[Trace] = []
        layout: Style = {
            "annotations": self._names_above() if self.are_named_above else [],
            "barmode": "stack",
            "uniformtext": {"mode": "hide", "minsize": 10},
            "margin": {"l": 0, "r": 0, "t": 30, "b": 0},
            "legend": LEGEND_ABOVE | {"font": font, "title": title},
        }
        width = (1 + GAP) / len(self.results)
        for position, (name, result) in enumerate(self.results.items()):
            axis = FIRST_AXIS + position
            left = position * width
            traces += self._bars(result, axis)
            if self.spelled_out is not None:
                traces.append(self._shares_after(result, self.spelled_out, axis))
                layout["annotations"].append(self._name_over_shares(result, self.spelled_out, axis))
            layout |= self._axes(axis, left, min(left + width - GAP, 1))
            layout["annotations"].append(heading(name, left))
        return draw(traces, self.height, **layout)

    @property
    def _rows(self) -> int:
        return len(self.names) + 1

    @property
    def _row_height(self) -> float:
        return (self.height - TOP) / self._rows

    @property
    def _thickest(self) -> float:
        """The thickest bar's share of its row. A name above it takes the rest."""
        return 0.62 if self.are_named_above else 0.88

    def _thickness(self, result: Result) -> Floats:
        """Each bar's share of its row: more for a larger cluster, and always enough for text."""
        if not self.are_named_above:
            return np.full(self._rows, self._thickest)
        largest = max(float(shown.sizes.max()) for shown in self.results.values())
        thinnest = LINE / self._row_height
        return thinnest + (self._thickest - thinnest) * np.append(1, result.sizes / largest)

    def _bars(self, result: Result, axis: int) -> list[Trace]:
        groups = result.problem.groups
        counts = np.vstack([groups.sizes, result.counts])
        sizes = np.append(groups.population, result.sizes)

        def part(name: object, people: Numbers, marker: Style) -> Trace:
            share = shares(people[:, None], sizes)[:, 0]
            rim = ", ".join([f"0 0 3px {marker['color']}"] * 4)  # clears the pattern behind text
            return {
                "type": "bar",
                "orientation": "h",
                "xaxis": f"x{axis}",
                "yaxis": f"y{axis}",
                "name": label(name, 24),
                "showlegend": axis == FIRST_AXIS,
                "x": share,
                "y": np.arange(self._rows),
                "width": self._thickness(result),
                "offset": -self._thickest / 2,
                "marker": marker,
                "text": [_whole_percent(value) if value > 0 else "" for value in share],
                "textposition": "inside",
                "insidetextanchor": "middle",
                "textangle": 0,
                "textfont": {"color": "black", "size": 12, "weight": 600, "shadow": rim},
                "customdata": people,
                "hovertext": [label(row, 40) for row in (EVERYONE, *self.names)],
                "hovertemplate": "%{hovertext}: %{x:.1%} (%{customdata:,.0f})",
            }

        traces = []
        for place, (group, tint) in enumerate(self.tints.items()):
            _, value = groups.keys[group]
            traces.append(part(value, counts[:, group], group_fill(tint, place)))
        pooled = np.setdiff1d(groups.by_attribute[self.attribute], list(self.tints))
        if len(pooled):
            people = counts[:, pooled].sum(axis=1)
            traces.append(part(f"{len(pooled)} more", people, {"color": GREY}))
        return traces

    def _shares_after(self, result: Result, group: int, axis: int) -> Trace:
        """One group's share, as text after each bar."""
        of_clusters = shares(result.counts, result.sizes)[:, group]
        of_rows = np.append(result.problem.groups.shares[group], of_clusters)
        middles = np.arange(self._rows) + (self._thickness(result) - self._thickest) / 2
        every = self._rows_a_name
        return {
            "type": "scatter",
            "mode": "text",
            "xaxis": f"x{axis}",
            "yaxis": f"y{axis}",
            "x": np.ones(self._rows)[::every],
            "y": middles[::every],
            "text": [f" {share:.1%}" if share >= 0 else "" for share in of_rows[::every]],
            "textposition": "middle right",
            "textfont": {"size": 12},
            "cliponaxis": False,
            "hoverinfo": "skip",
            "showlegend": False,
        }

    def _name_over_shares(self, result: Result, group: int, axis: int) -> Style:
        _, value = result.problem.groups.keys[group]
        return self._above_bar(0, label(value, 14), axis, 12) | {"x": WIDER, "xanchor": "right"}

    @property
    def _rows_a_name(self) -> int:
        """Every row has its name, unless the figure is as high as it may be."""
        return math.ceil(LINE * self._rows / (MOST_HEIGHT - TOP))

    def _axes(self, axis: int, left: float, right: float) -> Style:
        """The layout's entries for the two axes of one panel."""
        hidden: Style = {"visible": False, "fixedrange": True}
        end = 1 if self.spelled_out is None else WIDER
        has_text_on_top = self.are_named_above or self.spelled_out is not None
        top = -self._thickest / 2 - (LINE / self._row_height if has_text_on_top else 0)
        across = hidden | {"domain": [left, right], "range": [0, end], "anchor": f"y{axis}"}
        down = hidden | {
            "range": [self._rows - 0.5, top],
            "anchor": f"x{axis}",
            "domain": [0, 1 - 30 / self.height],
        }
        if axis == FIRST_AXIS and not self.are_named_above:
            names = [EVERYONE, *fitted_names(self.names, 14)]
            down |= {
                "visible": True,
                "tickvals": list(range(0, self._rows, self._rows_a_name)),
                "ticktext": [label(name) for name in names[:: self._rows_a_name]],
                "tickfont": {"size": 12},
                "showgrid": False,
                "zeroline": False,
                "automargin": True,
            }
        return {f"xaxis{axis}": across, f"yaxis{axis}": down}

    def _names_above(self) -> list[Style]:
        """A name above each bar of the first panel."""
        names = [EVERYONE, *fitted_names(self.names, 28)]
        size = 15 if self._rows < 8 else 12
        return [
            self._above_bar(row, label(name), FIRST_AXIS, size) for row, name in enumerate(names)
        ]

    def _above_bar(self, row: int, text: str, axis: int, size: int) -> Style:
        return {
            "xref": f"x{axis}",
            "yref": f"y{axis}",
            "x": 0,
            "y": row - self._thickest / 2,
            "xanchor": "left",
            "yanchor": "bottom",
            "font": {"size": size},
            "showarrow": False,
            "borderpad": 0,
            "text": text,
        }


def _whole_percent(share: float) -> str:
    """A percentage short enough for a bar. Rounding never makes it read as none or as all."""
    if share < 0.005:
        return "&lt;1%"
    return "&gt;99%" if 0.995 <= share < 1 - 1e-12 else f"{share:.0%}"


def heading(text: str, left: float) -> Style:
    """The heading of a panel, at the top of the plot."""
    return {
        "xref": "paper",
        "yref": "paper",
        "xanchor": "left",
        "yanchor": "top",
        "y": 1,
        "x": left,
        "text": f"<b>{text}</b>",
        "showarrow": False,
        "font": {"size": 14},
    }
