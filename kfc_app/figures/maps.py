"""Where people are, and which cluster they are in before and after."""

from typing import Any

import numpy as np
import pandas as pd

from kfc_app.figures.chart import (
    GREY,
    SYMBOLS,
    Chart,
    Panels,
    colour,
    draw,
    group_colour,
    label,
    with_margins,
)
from kfc_app.figures.projection import Projection, project
from kfc_core.analysis import Analysis
from kfc_core.arrays import Bools


def dots(
    view: Projection, who: Bools, name: str, marker: dict[str, Any], **more: Any
) -> dict[str, Any]:
    """A trace of those of the drawn people that `who` picks."""
    x, y = view.people[who].T
    size = 13 if len(view.shown) < 60 else 5
    return {
        "type": "scatter",
        "mode": "markers",
        "x": x,
        "y": y,
        "name": label(name, 40),
        "marker": {"size": size} | marker,
        "legendgroup": name,
        "customdata": view.dataset.row_numbers(view.shown[who]),
        "hovertemplate": f"Row %{{customdata}}<br>{label(name)}<extra></extra>",
    } | more


def group_dots(view: Projection, attribute: int = 0, **more: Any) -> list[dict[str, Any]]:
    groups = view.dataset.groups
    member = groups.members[groups.signature[view.shown], attribute]
    return [
        dots(
            view,
            member == group,
            groups.names[group],
            {"color": group_colour(groups, group), "symbol": SYMBOLS[position % len(SYMBOLS)]},
            **more,
        )
        for position, group in enumerate(groups.by_attribute[attribute])
    ]


def before_and_after(analysis: Analysis, attribute: int | None = None) -> Chart:
    """Coloured by cluster, or by the groups of one attribute."""
    result, view = analysis.result, project(analysis.dataset)
    panels = Panels(
        ["Before: everyone at the nearest center", "After: fair clusters"], 2, (0.04, 0)
    )
    moved, traces = result.moved[view.shown], []
    for panel, clustering in enumerate((result.unconstrained, result)):
        on, labels = panels.on(panel), clustering.labels[view.shown]
        if attribute is None:
            for cluster, name in enumerate(analysis.cluster_names):
                here, tint = labels == cluster, {"color": colour(cluster)}
                gone = moved & bool(panel)
                traces.append(dots(view, here & ~gone, name, tint, showlegend=False, **on))
                if (here & gone).any():
                    cross = tint | {"symbol": "x", "size": 15 if len(moved) < 60 else 7}
                    traces.append(dots(view, here & gone, name, cross, showlegend=False, **on))
        else:
            traces.append(_spokes(view, view.centers(result.center_indices)[labels]) | on)
            few = len(result.problem.groups.by_attribute[attribute]) <= 12
            traces += group_dots(view, attribute, showlegend=bool(panel) and few, **on)
        centers = view.center_trace(result.center_indices, 20 if result.problem.k < 13 else 16)
        if attribute is None:
            centers["marker"]["line"] = {
                "color": list(map(colour, range(result.problem.k))),
                "width": 3,
            }
        traces.append(centers | on)
        x, y = view.axis_styles(on["xaxis"])
        panels.x(panel).update(x)
        panels.y(panel).update(y)
    panels.y(1).update(title=None, showticklabels=False)
    key = "Colours are clusters, and × marks a person who was moved."
    if attribute is not None:
        key = "Colours and shapes are groups; a line joins a sample of people to their center."
    table = pd.DataFrame(
        {
            "Cluster": analysis.cluster_names,
            "People before": result.unconstrained.sizes,
            "People after": result.sizes,
            "Moved in": np.bincount(result.labels[result.moved], minlength=result.problem.k),
        }
    )
    how = f"Each dot is a person and each number a center. {key}{view.note}"
    bottom = 45 if attribute is None else 105
    figure = with_margins(draw(traces, 295 + bottom, **panels.layout), left=70, bottom=bottom)
    return Chart("The clusters before and after fairness", how, figure, table)


def _spokes(view: Projection, ends: np.ndarray) -> dict[str, Any]:
    step = max(1, len(ends) // 300)
    starts, ends = view.people[::step], ends[::step]
    x, y = np.stack([starts, ends, np.full_like(ends, np.nan)], axis=1).reshape(-1, 2).T
    line = {"color": GREY, "width": 0.6}
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "y": y,
        "line": line,
        "opacity": 0.6,
        "hoverinfo": "skip",
        "showlegend": False,
    }
