"""Where people are, and which cluster they are in before and after."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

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
from kfc_app.figures.flat_view import FlatView, project
from kfc_core.audit.before import WITHOUT_FAIRNESS, same_clusters_before
from kfc_core.model.arrays import Bools, Ints
from kfc_core.model.result import Result
from kfc_core.study.analysis import Analysis, Study

DRAWN_SITES = 200
FIGURE_BYTES = 300_000


def dots(
    view: FlatView, who: Bools, name: str, marker: dict[str, Any], **more: Any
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
        "legendgroup": label(name),
        "customdata": view.dataset.row_numbers(view.shown[who]),
        "hovertemplate": f"Row %{{customdata}}<br>{label(name)}<extra></extra>",
    } | more


def group_dots(
    view: FlatView, attribute: int = 0, among: Bools | bool = True, **more: Any
) -> list[dict[str, Any]]:
    groups = view.dataset.groups
    member = groups.members[groups.signature[view.shown], attribute]
    return [
        dots(
            view,
            (member == group) & among,
            groups.names[group],
            {"color": group_colour(groups, group), "symbol": SYMBOLS[position % len(SYMBOLS)]},
            **more,
        )
        for position, group in enumerate(groups.by_attribute[attribute])
    ]


def before_and_after(
    analysis: Analysis, attribute: int | None = None, study: Study | None = None
) -> Chart:
    """Coloured by cluster, or by the groups of one attribute. A study keeps the "before" map."""
    result, view = analysis.result, project(analysis.dataset)
    then, names = same_clusters_before(result), analysis.cluster_names
    key = "Colours are clusters" + (", and × marks who was moved." if then.moved.any() else ".")
    if attribute is not None:
        key = "Colours and shapes are groups; a line joins a sample of people to their center."
    if len(unused_sites(view, result)):
        key += " Squares are sites not chosen."
    table = pd.DataFrame(
        {
            "Cluster": names,
            f"People {then.name}": then.result.sizes,
            "People now": result.sizes,
            "Moved in": result.problem.groups.cluster_sizes(
                np.where(then.moved, result.labels, len(names)), len(names) + 1
            )[:-1],
        }
    )
    row = "a row of the table" if result.problem.groups.are_areas else "a person"
    how = f"Each dot is {row} and each dark disc a center. {key}{view.note}"
    if not (result.problem.has_bounds or then.moved.any()):
        return Chart(
            "The clusters", how, _map(view, result, then.moved, names, attribute, ""), table
        )
    rule = "fairness" if then.name == WITHOUT_FAIRNESS else "the rules"
    nobody = np.zeros_like(then.moved)
    make = partial(_map, view, then.result, nobody, names, attribute, f"Before: {then.name}")
    settings, labels = analysis.settings, then.result.labels[view.shown]
    drawn = result.cluster_centers.tobytes(), labels.tobytes()
    same = settings.reading, settings.preparing, attribute, then.name, *names, *drawn
    before = study.memo(study.key("map", same), make, lambda _: FIGURE_BYTES) if study else make()
    fair = "fair clusters" if result.problem.has_bounds else "within the limits"
    after = _map(view, result, then.moved, names, attribute, f"After: {fair}")
    return Chart(f"The clusters before and after {rule}", how, after, table, before)


def unused_sites(view: FlatView, result: Result, most: int = DRAWN_SITES) -> Ints:
    """None, if they are too many to draw."""
    unused = np.setdiff1d(np.arange(len(result.problem.space.candidates)), result.center_indices)
    return unused if view.dataset.sites and len(unused) <= most else unused[:0]


def _map(
    view: FlatView,
    result: Result,
    marked: Bools,
    names: list[str],
    attribute: int | None,
    title: str,
) -> go.Figure:
    labels, moved, k = result.labels[view.shown], marked[view.shown], len(names)
    centers = view.center_trace(result.layout, 20 if k < 13 else 16, names)
    if attribute is None:
        centers["marker"]["line"] = {"color": list(map(colour, range(k))), "width": 3}
        cross = {"symbol": "x", "size": 15 if len(moved) < 60 else 7}
        traces = [
            dots(view, who, name, {"color": colour(cluster), **look}, showlegend=False)
            for picked, look in ((~moved, {}), (moved, cross))
            for cluster, name in enumerate(names)
            if (who := picked & (labels == cluster)).any()
        ]
    else:
        few = len(result.problem.groups.by_attribute[attribute]) <= 12
        traces = [spokes(view, view.centers(result.layout)[labels])]
        traces += group_dots(view, attribute, showlegend=few)
    if len(unused := unused_sites(view, result)):
        traces.append(view.site_trace(unused) | {"showlegend": False})
    panels, (x, y) = Panels([title], 1), view.axis_styles()
    panels.x(0).update(x)
    panels.y(0).update(y)
    bottom = 45 if attribute is None else 115
    return with_margins(draw([*traces, centers], 295 + bottom, **panels.layout), 55, bottom)


def spokes(view: FlatView, ends: np.ndarray) -> dict[str, Any]:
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
