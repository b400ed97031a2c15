"""Cost against fairness."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from kfc_app.figures.chart import (
    BLUE,
    CURRENT_MARK,
    GREEN,
    GREY,
    ORANGE,
    Chart,
    Panels,
    draw,
    faint,
    label,
)
from kfc_core.model.goals import MEAN, RADIUS
from kfc_core.notices import figure, percent
from kfc_core.study.analysis import Analysis
from kfc_core.study.sweep import Point, Sweep

SYMBOL = {"delta": "δ", "alpha": "α", "beta": "β"}
AXIS = {
    "delta": "Allowed departure (δ)",
    "alpha": "Largest share (α)",
    "beta": "Smallest share (β)",
}


@dataclass(frozen=True)
class Measure:
    field: str  # of a Point
    title: str
    unit: str
    is_share: bool = False


def measures_of(analysis: Analysis) -> list[Measure]:
    """The goal's own figure, and two that it can hide."""
    goal, unit = analysis.result.problem.goal, analysis.dataset.unit
    other = Measure("mean_distance", MEAN.measure, unit)
    if goal is MEAN:
        other = Measure("radius", "Longest distance", unit)
    moved = Measure("share_moved", "Share moved", "not at their nearest center", True)
    return [Measure("objective", goal.measure, goal.unit(unit)), other, moved]


@dataclass(frozen=True)
class Drawn:
    """What a curve shows. A report may leave any of it out."""

    points: list[Point]
    plain: Point | None  # without fairness
    today: Point | None
    current: Point | None

    @classmethod
    def of(cls, sweep: Sweep, points: list[Point]) -> Self:
        today = sweep.analysis.result.today
        return cls(points, sweep.plain, Point.of(np.nan, today) if today else None, sweep.current)


def curve_chart(
    sweep: Sweep, points: list[Point], finished: bool = True, drawn: Drawn | None = None
) -> Chart:
    """`points` are all that were solved; all are drawn, unless `drawn` says otherwise."""
    drawn = drawn or Drawn.of(sweep, points)
    measures, parameter, limit = measures_of(sweep.analysis), sweep.parameter, sweep.limit
    panels, traces = Panels([measure.title for measure in measures], 3, (0.09, 0)), []
    values, symbol = [point.value for point in drawn.points], SYMBOL[parameter]
    # Stricter is always to the right.
    loose, edge = {
        "delta": (0.99, -0.04),
        "alpha": (1.02, limit - max(0.03, 0.15 * (1 - limit))),
        "beta": (-0.03 * limit, 1.15 * limit),
    }[parameter]
    how = "Click a point to adopt its setting."
    if sweep.analysis.result.problem.goal is RADIUS:
        how += " One far-off person can fix the radius while many others pay: watch all three."
    barred, today = None, drawn.today
    if finished and len(points) < len(sweep.values):
        barred = sweep.values[len(points)], "no plan found"
        how += " In the orange range, no plan was found that also meets your other rules."
    elif parameter != "delta":
        barred = limit, "impossible"
        how += " No clustering exists in the orange range."
    for panel, measure in enumerate(measures):
        number = ".1%" if measure.is_share else ",.4~r"
        common = {"type": "scatter", "showlegend": panel == 0, **panels.on(panel)}
        hover = f"{symbol} = %{{x}}: %{{y:{number}}}<extra></extra>"
        if drawn.plain:
            plain = getattr(drawn.plain, measure.field)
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
        if today and not measure.is_share and np.isfinite(then := getattr(today, measure.field)):
            line = {"mode": "lines", "line": {"color": ORANGE, "dash": "dot"}, "hoverinfo": "skip"}
            traces.append(common | line | {"x": [loose, edge], "y": [then, then], "name": "Today"})
        if current := drawn.current:
            traces.append(
                common
                | {
                    "x": [current.value],
                    "y": [getattr(current, measure.field)],
                    "mode": "markers",
                    "name": "Current setting",
                    "hoverinfo": "skip",
                    "marker": CURRENT_MARK,
                }
            )
        traces.append(
            common
            | {
                "x": values,
                "y": [getattr(point, measure.field) for point in drawn.points],
                "mode": "lines+markers",
                "name": "Fair clusters",
                "line": {"color": BLUE},
                "marker": {"size": 8},
                "hovertemplate": hover,
            }
        )
        if barred:
            note = {"text": barred[1], "textangle": -90}
            panels.band(panel, "x", barred[0], edge, fillcolor=faint(ORANGE, 0.22), label=note)
        panels.x(panel).update(
            title={"text": f"{AXIS[parameter]}: stricter →"},
            range=[loose, edge],
            zeroline=False,
            nticks=6,
        )
        panels.y(panel).update(title={"text": label(measure.unit)}, rangemode="tozero")
        if measure.is_share:
            panels.y(panel).update(tickformat=".1~%")
    if (free := sweep.free_until(points)) is not None:
        upright = abs(free - loose) < 0.3 * abs(edge - loose)
        note = {"text": "no rise", "textposition": "middle center", "textangle": -90 * upright}
        panels.band(0, "x", loose, free, fillcolor=faint(GREEN, 0.15), label=note)
    columns = {"value": symbol} | {measure.field: measure.title for measure in measures}
    columns["max_violation"] = "Largest violation"
    table = pd.DataFrame(
        {title: [getattr(p, f) for p in drawn.points] for f, title in columns.items()}
    )
    return Chart("What each step of fairness costs", how, draw(traces, 370, **panels.layout), table)


def grid_chart(rows: dict[int, list[Point]], parameter: str, measure: Measure) -> Chart:
    ks, symbol, is_share = list(rows), SYMBOL[parameter], measure.is_share
    values = [f"{point.value:g}" for point in max(rows.values(), key=len)]
    cells = np.full((len(ks), len(values)), np.nan)
    for row, points in zip(cells, rows.values(), strict=True):
        row[: len(points)] = [getattr(point, measure.field) for point in points]
    worded = percent if is_share else figure
    trace = {
        "type": "heatmap",
        "x": values,
        "y": [str(k) for k in ks],
        "z": cells,
        "xgap": 1,
        "ygap": 1,
        "colorscale": [[0, "#eef5fa"], [1, "#3f9bd6"]],
        "textfont": {"color": "#111"},
        "text": [["" if np.isnan(v) else worded(v) for v in row] for row in cells],
        "texttemplate": "%{text}",
        "hovertemplate": f"k = %{{y}}, {symbol} = %{{x}}: %{{text}}<extra></extra>",
        "colorbar": {
            "title": {"text": "" if is_share else label(measure.unit)},
            "thickness": 12,
            "tickformat": ".0%" if is_share else "",
        },
    }
    across = {"type": "category", "title": {"text": f"{AXIS[parameter]}: stricter →"}}
    down = {"type": "category", "title": {"text": "Clusters (k)"}}
    table = pd.DataFrame(cells, columns=[f"{symbol} = {value}" for value in values])
    table.insert(0, "Clusters", ks)
    how = "Darker is costlier. Each row has its own centers."
    if np.isnan(cells).any():
        how += " A blank has no plan."
    title = f"{measure.title} by number of clusters and fairness"
    return Chart(title, how, draw([trace], 120 + 36 * len(ks), xaxis=across, yaxis=down), table)
