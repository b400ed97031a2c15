"""The first picture: where the groups are, and each cluster's mix before and after fairness."""

from collections.abc import Sequence

import numpy as np

from kfc_app.figures.chart import (
    GREY,
    LEGEND_BELOW,
    Chart,
    Style,
    Trace,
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
from kfc_core.model.arrays import Ints, Numbers
from kfc_core.model.groups import Groups
from kfc_core.model.result import Result
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.analysis import Analysis

MOST_GROUPS = 10  # as many as there are colours; the rest are pooled
MAP_WIDTH = 0.52  # of the figure
GAP = 0.025  # between panels, as a share of the figure
BAR = 0.62  # the thickest bar's share of its row, which leaves room for a name above it
THINNEST = 0.15  # a share of the thickest bar
UNDER_TITLES = [0, 0.94]  # the part of the figure's height that the panels take
FIRST_BAR_AXIS = 2  # the number of the first panel of bars' axes; the map has axes 1
LEGEND_ABOVE = LEGEND_BELOW | {"y": 1, "yanchor": "top", "traceorder": "normal"}
EVERYONE = "Everyone"


def mixing_chart(
    analysis: Analysis, attribute: int, is_solved: bool = True, dots: str | None = ""
) -> Chart:
    """A map of one attribute's groups, beside bars of each cluster's mix before and after.

    Without `is_solved`, only the problem is shown: the mixes before fairness. `dots` is the map's
    heading, which says what the dots are; if it is empty one is made, and None leaves the map out.
    """
    dataset = analysis.dataset
    names = analysis.cluster_names
    tints = _tints(dataset.groups, attribute)
    traces: list[Trace] = []
    layout: Style = {"annotations": [], "barmode": "stack"}
    title = "Each cluster's mix"
    how = "A bar shows each group's share of one cluster, and is thicker for a larger one."
    bars_start = 0.0

    # Groups that come as counts get no map: a row then holds several, and its dot has one colour.
    if dots is not None and dataset.features and dataset.attributes:
        view = project(dataset)
        traces += _people(view, analysis, attribute, tints)
        x_axis, y_axis = view.axis_styles()
        layout["xaxis"] = x_axis | {"visible": False, "domain": [0, MAP_WIDTH]}
        layout["yaxis"] = y_axis | {"visible": False, "domain": UNDER_TITLES}
        layout["annotations"].append(_heading(dots or _map_heading(dataset), 0))
        row = "row" if dataset.groups.are_areas else "person"
        title = "Where the groups are, and each cluster's mix"
        how = f"Each dot is a {row}, and each dark disc a center. {how}{view.note}"
        bars_start = MAP_WIDTH + GAP

    results = _results_by_heading(analysis.result, is_solved)
    largest = max(float(result.sizes.max()) for result in results.values())
    width = (1 + GAP - bars_start) / len(results)
    for position, (heading, result) in enumerate(results.items()):
        axis = FIRST_BAR_AXIS + position
        left = bars_start + position * width
        traces += _bars(result, names, attribute, tints, axis, largest)
        layout |= _bar_axes(axis, left, min(left + width - GAP, 1), analysis.result.problem.k)
        layout["annotations"].append(_heading(heading, left))
    layout["annotations"] += _row_names(names)
    layout["legend"] = _legend(dataset, attribute)
    layout["margin"] = {"l": 0, "r": 0, "t": 34, "b": 0}
    return Chart(title, how, draw(traces, 520, **layout), composition_table(analysis.result))


def _results_by_heading(result: Result, is_solved: bool) -> dict[str, Result]:
    """The result that each panel of bars shows."""
    before = same_clusters_before(result)
    results = {f"Mix {before.name}": before.result}
    if is_solved:
        has_fairness = result.problem.has_bounds and not result.origin
        results["Mix with fairness" if has_fairness else "Mix in this plan"] = result
    return results


def _tints(groups: Groups, attribute: int) -> dict[int, str]:
    """The largest groups of an attribute, which are drawn by themselves, with their colours.

    These are their usual colours, unless there are so many groups that two could share one.
    """
    candidates = groups.by_attribute[attribute]
    by_size = candidates[np.argsort(-groups.sizes[candidates], kind="stable")]
    drawn = sorted(by_size[:MOST_GROUPS].tolist())
    if len(drawn) == len(candidates):
        return {group: group_colour(groups, group) for group in drawn}
    return {group: colour(place) for place, group in enumerate(drawn)}


def _map_heading(dataset: Dataset) -> str:
    """What places the dots. The heading says so, as the axes have no room for titles."""
    if dataset.unit == "km" and dataset.space.is_metric:
        return "Where people are"
    if len(dataset.features) > 2:
        return f"People, placed roughly by {len(dataset.features)} features"
    return f"People by {' and '.join(label(name, 18) for name in dataset.features)}"


def _people(
    view: FlatView, analysis: Analysis, attribute: int, tints: dict[int, str]
) -> list[Trace]:
    """The traces of the map: the dots of each group, and then the centers."""
    traces = group_dots(view, attribute, showlegend=False, opacity=0.85)
    for group, trace in zip(analysis.dataset.groups.by_attribute[attribute], traces, strict=True):
        trace["marker"]["size"] += 1.5
        trace["marker"]["color"] = tints.get(group, GREY)
    traces.sort(key=lambda trace: -len(trace["x"]))  # so that no large group buries a small one
    names = analysis.cluster_names
    centers = view.center_trace(analysis.result.layout, 24 if len(names) < 13 else 16, names)
    return [*traces, centers]


def _bars(
    result: Result,
    names: Sequence[str],
    attribute: int,
    tints: dict[int, str],
    axis: int,
    largest: float,
) -> list[Trace]:
    """Stacked bars: a row for everyone, then one for each cluster.

    A cluster of `largest` people gets the thickest bar.
    """
    groups = result.problem.groups
    counts = np.vstack([groups.sizes, result.counts])
    sizes = np.append(groups.population, result.sizes)

    def part(name: object, people: Numbers, marker: Style) -> Trace:
        return {
            "type": "bar",
            "orientation": "h",
            "xaxis": f"x{axis}",
            "yaxis": f"y{axis}",
            "name": label(name, 24),
            "showlegend": axis == FIRST_BAR_AXIS,
            "x": shares(people[:, None], sizes)[:, 0],
            "y": np.arange(len(sizes)),
            "width": np.append(BAR, BAR * (result.sizes / largest).clip(THINNEST)),
            "offset": -BAR / 2,
            "marker": marker,
            "customdata": people,
            "hovertext": [label(row, 40) for row in (EVERYONE, *names)],
            "hovertemplate": "%{hovertext}: %{x:.1%} (%{customdata:,.0f})",
        }

    traces = []
    for place, (group, tint) in enumerate(tints.items()):
        _, value = groups.keys[group]
        traces.append(part(value, counts[:, group], group_fill(tint, place)))
    pooled: Ints = np.setdiff1d(groups.by_attribute[attribute], list(tints))
    if len(pooled):
        traces.append(part(f"{len(pooled)} more", counts[:, pooled].sum(axis=1), {"color": GREY}))
    return traces


def _bar_axes(axis: int, left: float, right: float, k: int) -> Style:
    """The layout's entries for the two axes of one panel of bars."""
    hidden = {"visible": False, "fixedrange": True}
    across = {"domain": [left, right], "range": [0, 1], "anchor": f"y{axis}"}
    down = {"range": [k + 0.4, -0.75], "anchor": f"x{axis}", "domain": UNDER_TITLES}
    return {f"xaxis{axis}": hidden | across, f"yaxis{axis}": hidden | down}


def _row_names(names: Sequence[str]) -> list[Style]:
    """A name above each bar of the first panel. Too many clusters go without."""
    shown = fitted_names(names, 28) if len(names) <= MOST_NAMED else []
    return [
        {
            "xref": f"x{FIRST_BAR_AXIS}",
            "yref": f"y{FIRST_BAR_AXIS}",
            "x": 0,
            "xanchor": "left",
            "yanchor": "bottom",
            "font": {"size": 15 if len(shown) < 9 else 12},
            "showarrow": False,
            "borderpad": 0,
            "y": row - BAR / 2,
            "text": label(name),
        }
        for row, name in enumerate([EVERYONE, *shown])
    ]


def _legend(dataset: Dataset, attribute: int) -> Style:
    groups = dataset.groups
    column, _ = groups.keys[groups.by_attribute[attribute][0]]
    heading = label(column, 30) if dataset.attributes else ""
    title = {"font": {"size": 16}, "text": heading, "side": "left"}
    return LEGEND_ABOVE | {"font": {"size": 16}, "title": title}


def _heading(text: str, left: float) -> Style:
    return {
        "xref": "paper",
        "yref": "paper",
        "xanchor": "left",
        "yanchor": "top",
        "y": 0.995,
        "x": left,
        "text": f"<b>{text}</b>",
        "showarrow": False,
        "font": {"size": 16},
    }
