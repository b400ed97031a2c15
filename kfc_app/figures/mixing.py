"""The first picture: where the groups are, and each cluster's mix before and after fairness."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kfc_app.figures.chart import (
    GREY,
    LEGEND_BELOW,
    Chart,
    colour,
    draw,
    group_colour,
    group_fill,
    label,
)
from kfc_app.figures.flat_view import MOST_NAMED, FlatView, project
from kfc_app.figures.maps import group_dots
from kfc_app.figures.naming import fitted_names
from kfc_core.audit.before import same_clusters_before
from kfc_core.audit.composition import composition_table, shares
from kfc_core.model.arrays import Ints
from kfc_core.model.groups import Groups
from kfc_core.model.result import Result
from kfc_core.study.analysis import Analysis

MOST_GROUPS = 10  # as many as there are colours; the rest are pooled
MAP_WIDTH, GAP = 0.52, 0.025  # of the figure
BAR = 0.62  # of a row, which leaves room for a name above it
THINNEST = 0.15  # of that
UNDER_TITLES = [0, 0.94]
LEGEND_ABOVE = LEGEND_BELOW | {"y": 1, "yanchor": "top", "traceorder": "normal"}
EVERYONE = "Everyone"


def mixing_chart(
    analysis: Analysis, attribute: int, is_solved: bool = True, dots: str | None = ""
) -> Chart:
    """Without `is_solved`, only the problem is shown: the mixes before fairness.

    `dots` says what the dots are, where that is known; None leaves the map out.
    """
    dataset, result, groups = analysis.dataset, analysis.result, analysis.dataset.groups
    then = same_clusters_before(result)
    plans = {f"Mix {then.name}": then.result}
    if is_solved:
        has_fairness = result.problem.has_bounds and not result.origin
        plans["Mix with fairness" if has_fairness else "Mix in this plan"] = result
    drawn = _largest(groups, attribute)
    traces: list[dict[str, Any]] = []
    layout: dict[str, Any] = {"annotations": [], "barmode": "stack"}
    how = "A bar shows each group's share of one cluster, and is thicker for a larger one."
    left = 0.0
    # An area's counts are no dot of one colour.
    if dots is not None and dataset.features and dataset.attributes:
        view, left = project(dataset), MAP_WIDTH + GAP
        traces += _people(view, analysis, attribute, drawn)
        x, y = view.axis_styles()
        layout["xaxis"] = x | {"visible": False, "domain": [0, MAP_WIDTH]}
        layout["yaxis"] = y | {"visible": False, "domain": UNDER_TITLES}
        layout["annotations"].append(_title(dots or _where(view), 0))
        row = "row" if groups.are_areas else "person"
        how = f"Each dot is a {row}, and each dark disc a center. {how}{view.note}"
    largest = max(float(plan.sizes.max()) for plan in plans.values())
    width = (1 + GAP - left) / len(plans)
    for position, (title, plan) in enumerate(plans.items()):
        axis, start = position + 2, left + position * width
        traces += _bars(plan, analysis.cluster_names, attribute, drawn, axis, largest)
        hidden = {"visible": False, "fixedrange": True}
        across = {"domain": [start, min(start + width - GAP, 1)], "range": [0, 1]}
        layout[f"xaxis{axis}"] = hidden | across | {"anchor": f"y{axis}"}
        down = {"range": [result.problem.k + 0.4, -0.75], "anchor": f"x{axis}"}
        layout[f"yaxis{axis}"] = hidden | down | {"domain": UNDER_TITLES}
        layout["annotations"].append(_title(title, start))
    layout["annotations"] += _row_names(analysis.cluster_names)
    column = groups.keys[drawn[0]][0]
    heading = "" if not dataset.attributes else label(column, 30)
    font = {"font": {"size": 16}}
    layout["legend"] = LEGEND_ABOVE | font | {"title": font | {"text": heading, "side": "left"}}
    layout["margin"] = {"l": 0, "r": 0, "t": 34, "b": 0}
    title = "Where the groups are, and each cluster's mix" if left else "Each cluster's mix"
    return Chart(title, how, draw(traces, 520, **layout), composition_table(result))


def _largest(groups: Groups, attribute: int) -> Ints:
    own = groups.by_attribute[attribute]
    return np.sort(own[np.argsort(-groups.sizes[own], kind="stable")[:MOST_GROUPS]])


def _tints(groups: Groups, attribute: int, drawn: Ints) -> dict[int, str]:
    """The usual ones, unless there are so many groups that two of these could share one."""
    is_all = len(drawn) == len(groups.by_attribute[attribute])
    return {
        group: group_colour(groups, group) if is_all else colour(place)
        for place, group in enumerate(drawn.tolist())
    }


def _where(view: FlatView) -> str:
    """The axes have no room for titles, so the heading says what nearness is."""
    dataset = view.dataset
    if dataset.unit == "km" and dataset.space.is_metric:
        return "Where people are"
    if len(dataset.features) > 2:
        return f"People, placed roughly by {len(dataset.features)} features"
    return f"People by {' and '.join(label(name, 18) for name in dataset.features)}"


def _people(
    view: FlatView, analysis: Analysis, attribute: int, drawn: Ints
) -> list[dict[str, Any]]:
    groups = analysis.dataset.groups
    tints = _tints(groups, attribute, drawn)
    traces = group_dots(view, attribute, showlegend=False, opacity=0.85)
    for group, trace in zip(groups.by_attribute[attribute], traces, strict=True):
        trace["marker"]["size"] += 1.5
        trace["marker"]["color"] = tints.get(group, GREY)
    traces.sort(key=lambda trace: -len(trace["x"]))  # so that no large group buries a small one
    names = analysis.cluster_names
    return [
        *traces,
        view.center_trace(analysis.result.layout, 24 if len(names) < 13 else 16, names),
    ]


def _bars(
    plan: Result, names: Sequence[str], attribute: int, drawn: Ints, axis: int, largest: float
) -> list[dict[str, Any]]:
    """A row for everyone, then one for each cluster."""
    groups = plan.problem.groups
    counts = np.vstack([groups.sizes, plan.counts])
    sizes = np.append(groups.population, plan.sizes)
    parts = [
        (groups.keys[group][1], counts[:, group], group_fill(tint, place))
        for place, (group, tint) in enumerate(_tints(groups, attribute, drawn).items())
    ]
    if len(rest := np.setdiff1d(groups.by_attribute[attribute], drawn)):
        parts.append((f"{len(rest)} more", counts[:, rest].sum(axis=1), {"color": GREY}))
    return [
        {
            "type": "bar",
            "orientation": "h",
            "xaxis": f"x{axis}",
            "yaxis": f"y{axis}",
            "name": label(name, 24),
            "showlegend": axis == 2,
            "x": shares(people[:, None], sizes)[:, 0],
            "y": np.arange(len(sizes)),
            "width": np.append(BAR, BAR * (plan.sizes / largest).clip(THINNEST)),
            "offset": -BAR / 2,
            "marker": marker,
            "customdata": people,
            "hovertext": [label(one, 40) for one in (EVERYONE, *names)],
            "hovertemplate": "%{hovertext}: %{x:.1%} (%{customdata:,.0f})",
        }
        for name, people, marker in parts
    ]


def _row_names(names: Sequence[str]) -> list[dict[str, Any]]:
    shown = fitted_names(names, 28) if len(names) <= MOST_NAMED else []
    place = {"xref": "x2", "yref": "y2", "x": 0, "xanchor": "left", "yanchor": "bottom"}
    size = {"font": {"size": 15 if len(shown) < 9 else 12}, "showarrow": False, "borderpad": 0}
    return [
        place | size | {"y": row - BAR / 2, "text": label(name)}
        for row, name in enumerate([EVERYONE, *shown])
    ]


def _title(text: str, x: float) -> dict[str, Any]:
    place = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "top", "y": 0.995}
    return place | {"x": x, "text": f"<b>{text}</b>", "showarrow": False, "font": {"size": 16}}
