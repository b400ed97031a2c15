"""One figure of the curve of share bounds, for several numbers of clusters, as a heat map."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from kfc_app.figures.chart import Chart, draw, label
from kfc_app.figures.curve import miss_hover, miss_note
from kfc_core.notices import figure, percent
from kfc_core.study.curve import Point


@dataclass(frozen=True)
class Measure:
    """One figure of a curve's points, with its words."""

    field: str  # of a Point
    title: str
    unit: str
    is_share: bool = False

    def of(self, point: Point) -> float:
        return getattr(point, self.field)

    def text(self, point: Point) -> str:
        """The point's figure, with the digits that Overview gives it."""
        return percent(self.of(point)) if self.is_share else figure(self.of(point))


def grid_chart(
    curves: dict[int, list[Point]], measure: Measure, symbol: str, axis_title: str
) -> Chart:
    """A row for each k. `symbol` and `axis_title` name the bound that the curves sweep."""
    ks = list(curves)
    values = [f"{point.value:g}" for point in max(curves.values(), key=len)]
    cells = np.full((len(ks), len(values)), np.nan)
    texts = np.full(cells.shape, "", dtype=object)
    hovers = texts.copy()
    for row, points in enumerate(curves.values()):
        for column, point in enumerate(points):
            cells[row, column] = measure.of(point)
            texts[row, column] = measure.text(point) + (" ×" if point.max_violation else "")
            hovers[row, column] = measure.text(point) + miss_hover(point)
    trace = {
        "type": "heatmap",
        "x": values,
        "y": [str(k) for k in ks],
        "z": cells,
        "xgap": 1,
        "ygap": 1,
        "colorscale": [[0, "#eef5fa"], [1, "#3f9bd6"]],
        "textfont": {"color": "#111"},
        "text": texts.tolist(),
        "hovertext": hovers.tolist(),
        "texttemplate": "%{text}",
        "hovertemplate": f"k = %{{y}}, {symbol} = %{{x}}: %{{hovertext}}<extra></extra>",
        "colorbar": {
            "title": {"text": "" if measure.is_share else label(measure.unit)},
            "thickness": 12,
            "tickformat": ".0%" if measure.is_share else "",
        },
    }
    x_axis = {"type": "category", "title": {"text": axis_title}}
    y_axis = {"type": "category", "title": {"text": "Clusters (k)"}}
    table = pd.DataFrame(cells, columns=[f"{symbol} = {value}" for value in values])
    table.insert(0, "Clusters", ks)
    how = "Darker is costlier. Each row has its own centers."
    how += miss_note([point for points in curves.values() for point in points])
    if np.isnan(cells).any():
        how += " A blank has no plan."
    title = f"{measure.title} by number of clusters and fairness"
    return Chart(title, how, draw([trace], 120 + 36 * len(ks), xaxis=x_axis, yaxis=y_axis), table)
