"""Cost against fairness."""

from dataclasses import astuple, dataclass

import numpy as np
import pandas as pd

from kfc_app.figures.chart import BLUE, GREEN, GREY, ORANGE, Chart, Panels, draw, faint, label
from kfc_core.notices import figure, percent
from kfc_core.study.sweep import Point

SYMBOL = {"delta": "δ", "alpha": "α", "beta": "β"}
AXIS = {
    "delta": "Allowed departure (δ)",
    "alpha": "Largest share (α)",
    "beta": "Smallest share (β)",
}
MEASURES = {"radius": "Radius", "mean_distance": "Mean distance", "share_moved": "Share moved"}


@dataclass(frozen=True)
class Marks:
    plain: Point  # the same centers without fairness
    current: Point | None
    limit: float  # the tightest possible value
    free_until: float | None  # the tightest value that leaves the radius unchanged


def curve_chart(points: list[Point], parameter: str, marks: Marks, unit: str) -> Chart:
    panels, traces = Panels(list(MEASURES.values()), 3, (0.09, 0)), []
    values, symbol = [point.value for point in points], SYMBOL[parameter]
    # Stricter is always to the right.
    loose, edge = {
        "delta": (0.99, -0.04),
        "alpha": (1.02, marks.limit - max(0.03, 0.15 * (1 - marks.limit))),
        "beta": (-0.03 * marks.limit, 1.15 * marks.limit),
    }[parameter]
    for panel, measure in enumerate(MEASURES):
        plain, number = (
            getattr(marks.plain, measure),
            ".1%" if measure == "share_moved" else ",.4~r",
        )
        common = {"type": "scatter", "showlegend": panel == 0, **panels.on(panel)}
        hover = f"{symbol} = %{{x}}: %{{y:{number}}}<extra></extra>"
        traces.append(
            common
            | {
                "x": [loose, edge],
                "y": [plain, plain],
                "mode": "lines",
                "name": "Without fairness",
                "line": {"color": GREY, "dash": "dash"},
                "hoverinfo": "skip",
            }
        )
        if marks.current:
            traces.append(
                common
                | {
                    "x": [marks.current.value],
                    "y": [getattr(marks.current, measure)],
                    "mode": "markers",
                    "name": "Current setting",
                    "hoverinfo": "skip",
                    "marker": {
                        "symbol": "diamond-open",
                        "size": 18,
                        "color": ORANGE,
                        "line": {"width": 2.5},
                    },
                }
            )
        traces.append(
            common
            | {
                "x": values,
                "y": [getattr(point, measure) for point in points],
                "mode": "lines+markers",
                "name": "Fair clusters",
                "line": {"color": BLUE},
                "marker": {"size": 8},
                "hovertemplate": hover,
            }
        )
        if parameter != "delta":
            panels.band(
                panel,
                "x",
                marks.limit,
                edge,
                fillcolor=faint(ORANGE, 0.22),
                label={"text": "impossible", "textangle": -90},
            )
        panels.x(panel).update(
            title={"text": f"{AXIS[parameter]}: stricter →"},
            range=[loose, edge],
            zeroline=False,
            nticks=6,
        )
        if measure == "share_moved":
            panels.y(panel).update(tickformat=".1~%", title={"text": "of all people"})
        else:
            panels.y(panel).update(title={"text": label(unit)}, rangemode="tozero")
    if marks.free_until is not None:
        note = {"text": "no rise", "textposition": "bottom center"}
        panels.band(0, "x", loose, marks.free_until, fillcolor=faint(GREEN, 0.15), label=note)
    columns = [
        symbol,
        "Radius",
        "Radius needed (λ)",
        "Mean distance",
        "Share moved",
        "Largest violation",
    ]
    table = pd.DataFrame([astuple(point)[: len(columns)] for point in points], columns=columns)
    how = "Click a point to adopt its setting. The centers stay fixed along the curve."
    how += (
        " Every δ is possible."
        if parameter == "delta"
        else " No clustering exists in the orange range."
    )
    return Chart("What each step of fairness costs", how, draw(traces, 370, **panels.layout), table)


def grid_chart(rows: dict[int, list[Point]], parameter: str, measure: str, unit: str) -> Chart:
    ks, symbol, is_share = list(rows), SYMBOL[parameter], measure == "share_moved"
    values = [f"{point.value:g}" for point in rows[ks[0]]]
    cells = np.array([[getattr(point, measure) for point in points] for points in rows.values()])
    trace = {
        "type": "heatmap",
        "x": values,
        "y": [str(k) for k in ks],
        "z": cells,
        "xgap": 1,
        "ygap": 1,
        "colorscale": [[0, "#eef5fa"], [1, "#3f9bd6"]],
        "textfont": {"color": "#111"},
        "text": [[percent(v) if is_share else figure(v) for v in row] for row in cells],
        "texttemplate": "%{text}",
        "hovertemplate": f"k = %{{y}}, {symbol} = %{{x}}: %{{text}}<extra></extra>",
        "colorbar": {
            "title": {"text": "" if is_share else label(unit)},
            "thickness": 12,
            "tickformat": ".0%" if is_share else "",
        },
    }
    across = {"type": "category", "title": {"text": f"{AXIS[parameter]}: stricter →"}}
    down = {"type": "category", "title": {"text": "Clusters (k)"}}
    table = pd.DataFrame(cells, columns=[f"{symbol} = {value}" for value in values])
    table.insert(0, "Clusters", ks)
    how = "Darker is costlier. Each row has its own centers."
    title = f"{MEASURES[measure]} by number of clusters and fairness"
    return Chart(title, how, draw([trace], 120 + 36 * len(ks), xaxis=across, yaxis=down), table)
