"""The pictures of the Learn page."""

from collections.abc import Sequence
from dataclasses import astuple
from typing import Any

import numpy as np
import pandas as pd

from kfc_app.figures.chart import (
    BLUE,
    GREEN,
    GREY,
    LEGEND_BELOW,
    ORANGE,
    Chart,
    Panels,
    draw,
    faint,
    group_colour,
    label,
)
from kfc_app.figures.flat_view import FlatView
from kfc_app.figures.maps import group_dots
from kfc_app.figures.naming import haloed
from kfc_core.audit.composition import shares
from kfc_core.model.arrays import Floats
from kfc_core.model.layout import Layout
from kfc_core.model.result import Probe, Result
from kfc_core.notices import figure, percent

LEGEND = LEGEND_BELOW | {"itemsizing": "constant"}
OUTCOMES = {
    "uncovered": ("someone is out of reach", GREY, "square"),
    "infeasible": ("no fair sharing", ORANGE, "x"),
    "feasible": ("fair sharing exists", GREEN, "circle"),
}


def bounds_chart(result: Result, group: int, names: Sequence[str]) -> Chart:
    """One group's share of each cluster, with everyone at the nearest center."""
    then, bounds, groups = result.unconstrained, result.problem.bounds, result.problem.groups
    share, misses = shares(then.counts, then.sizes)[:, group], then.violations[:, group]
    words = np.select([misses > 0, misses < 0], [": too many", ": too few"], "")
    bars = {
        "type": "bar",
        "x": list(names),
        "y": share,
        "width": 0.5,
        "marker": {"color": group_colour(groups, group)},
        "hovertemplate": "%{y:.1%}<extra></extra>",
    }
    panels = Panels([""], 1)
    panels.band(0, "y", bounds.beta[group], bounds.alpha[group], fillcolor=faint(GREY, 0.25))
    panels.layout["annotations"] += [
        {"x": at, "y": top, "text": percent(top) + word, "yanchor": "bottom", "showarrow": False}
        for at, (top, word) in enumerate(zip(np.nan_to_num(share), words.tolist(), strict=True))
    ]
    top = 1.15 * max(np.nanmax(share), bounds.alpha[group])
    panels.y(0).update(tickformat=".0%", range=[0, top], showgrid=False)
    title = f"“{groups.names[group]}” in each cluster, with everyone at the nearest center"
    table = pd.DataFrame({"Cluster": names, "Share": share})
    return Chart(title, "The grey band is allowed.", draw([bars], 430, **panels.layout), table)


def greedy_chart(view: FlatView, layout: Layout) -> Chart:
    """The centers so far, and the person farthest from them."""
    centers, unit = layout.centers, view.dataset.unit
    traces = group_dots(view)
    if sites := view.dataset.sites:
        traces.append(view.site_trace(np.arange(len(sites.names)), 16))
    far = int(layout.nearest_distance.argmax())
    ends = np.vstack(
        [view.centers(layout)[layout.nearest[far]], view.place(layout.space.points[far])]
    )
    traces.append(
        {
            "type": "scatter",
            "mode": "lines+markers",
            "x": ends[:, 0],
            "y": ends[:, 1],
            "name": "longest trip",
            "line": {"color": GREY, "dash": "dot", "width": 3},
            "marker": {"symbol": "circle-open", "size": [0, 26], "line": {"width": 3}},
        }
    )
    title = "Centers so far, and the person farthest from them"
    how = f"The ringed person is {figure(layout.radius)} {unit} from the nearest center."
    x_axis, y_axis = view.axis_styles()
    table = pd.DataFrame(view.centers(layout), columns=list(view.titles))
    table.insert(0, "Center", np.arange(len(centers)) + 1)
    figure_ = draw(
        [*traces, _centers(view, layout)],
        430,
        xaxis=x_axis,
        yaxis=y_axis,
        legend=LEGEND,
    )
    return Chart(title, how, figure_, table)


def _centers(view: FlatView, layout: Layout) -> dict[str, Any]:
    trace = view.center_trace(layout, 26)
    if len(view.shown) < 60:  # a center is one of few points, so its colour must show
        trace |= {
            "textposition": "top center",
            "text": list(map(haloed, trace["text"])),
            "textfont": {"size": 20},
            "marker": {"symbol": "circle-open", "size": 24, "color": GREY, "line": {"width": 3}},
        }
    return trace


def search_chart(probes: tuple[Probe, ...], total: int, exact: float, unit: str) -> Chart:
    table = pd.DataFrame(
        map(astuple, probes), columns=["From", "To", "Guess", "Outcome", "Variables"]
    )
    table.insert(0, "Try", table.index + 1)
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": "still possible",
            "hoverinfo": "skip",
            "x": np.column_stack([table["From"], table["To"], table["To"] * np.nan]).ravel(),
            "y": np.repeat(table["Try"], 3),
            "line": {"color": BLUE, "width": 3},
        }
    ]
    for outcome, (name, tint, symbol) in OUTCOMES.items():
        rows = table[table["Outcome"] == outcome]
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "x": rows["Guess"],
                "y": rows["Try"],
                "name": name,
                "marker": {"color": tint, "symbol": symbol, "size": 14},
            }
        )
    panels = Panels([""], 1)
    panels.band(0, "x", exact, exact, line={"color": GREY, "dash": "dash", "width": 1.5})
    panels.x(0).update(title={"text": f"Radius λ ({label(unit)})"}, zeroline=False)
    panels.y(0).update(title={"text": "Try"}, range=[total + 0.5, 0.5], dtick=1, showgrid=False)
    how = (
        "Each row guesses the middle of the range that is left. The dashed line is the exact "
        "answer."
    )
    return Chart("The search for λ", how, draw(traces, 430, **panels.layout), table)


def rounding_chart(random_misses: Floats, ours: float) -> Chart:
    width = max(0.5, np.ceil(random_misses.max() / 12) / 2)
    counts = np.bincount(np.ceil(random_misses / width - 1e-9).astype(int))
    table = pd.DataFrame(
        {"Largest violation, up to": np.arange(len(counts)) * width, "Draws": counts}
    )
    traces = [
        {
            "type": "bar",
            "x": table.iloc[:, 0],
            "y": counts,
            "name": "The paper's random rounding",
            "marker": {"color": BLUE},
            "width": 0.9 * width,
            "hovertemplate": "%{y} draws<extra></extra>",
        },
        {
            "type": "scatter",
            "mode": "lines",
            "x": [ours, ours],
            "y": [0, counts.max() * 1.1],
            "name": f"Our rounding: {figure(ours)}",
            "line": {"color": ORANGE, "width": 5, "dash": "dash"},
        },
    ]
    across = {
        "title": {"text": f"Largest violation (people, rounded up to {width:g})"},
        "range": [-width, max(len(counts) * width, 2)],
    }
    how = (
        f"Bars count {len(random_misses):,} random draws from one fair flow. Further left is "
        "fairer."
    )
    figure_ = draw(traces, 430, xaxis=across, yaxis={"title": {"text": "Draws"}})
    return Chart("How far rounding misses the bounds", how, figure_, table)
