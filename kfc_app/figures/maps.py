"""Where people are in a flat view, and which cluster they are in before and after."""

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
    Style,
    Trace,
    colour,
    draw,
    group_colour,
    label,
    segments,
    with_margins,
)
from kfc_app.figures.flat_view import FlatView, project
from kfc_app.figures.site_marks import flat_mark_traces, flat_marks, marks_key
from kfc_core.audit.before import WITHOUT_FAIRNESS, Before, same_clusters_before
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.result import Result
from kfc_core.study.analysis import Analysis, Study

MOST_UNUSED_SITES = 200  # with more, none is drawn
MOST_LAYERS = 18  # traces of interleaved dots; each more slows a redraw
SPOKES = 300  # about so many people are joined to their centers
FIGURE_BYTES = 300_000  # what one figure counts for in the cache


def dots(view: FlatView, picked: Bools, name: str, marker: Style, **more: Any) -> Trace:
    """A trace of some of the drawn people. `more` adds to its entries, or replaces them."""
    x, y = view.people[picked].T
    return {
        "type": "scatter",
        "mode": "markers",
        "x": x,
        "y": y,
        "name": label(name, 40),
        "marker": {"size": 13 if view.has_few_people else 5} | marker,
        "legendgroup": label(name),
        "customdata": view.dataset.row_numbers(view.shown[picked]),
        "hovertemplate": f"Row %{{customdata}}<br>{label(name)}<extra></extra>",
        **more,
    }


def group_dots(
    view: FlatView, attribute: int = 0, among: Bools | bool = True, **more: Any
) -> list[Trace]:
    """A trace of the drawn people for each group of an attribute, in the groups' order."""
    groups = view.dataset.groups
    group_of_dot = view.groups_of_people(attribute)
    traces = []
    for position, group in enumerate(groups.by_attribute[attribute]):
        marker = {"color": group_colour(groups, group), "symbol": SYMBOLS[position % len(SYMBOLS)]}
        picked = (group_of_dot == group) & among
        traces.append(dots(view, picked, groups.names[group], marker, **more))
    return traces


def interleaved(traces: list[Trace]) -> list[Trace]:
    """The same `dots` in thin layers that take turns, so that no trace buries the others."""
    turns = max(MOST_LAYERS // len(traces), 1)
    largest_first = sorted(enumerate(traces), key=lambda pair: -len(pair[1]["x"]))
    layers = []
    for turn in range(turns):
        for rank, trace in largest_first:
            layer = trace | {part: trace[part][turn::turns] for part in ("x", "y", "customdata")}
            if turn == 0:
                layers.append(layer | {"legendrank": rank + 1})
            elif len(layer["x"]):
                layers.append(layer | {"showlegend": False})
    return layers


def flat_figure(
    view: FlatView, traces: list[Trace], title: str, height: int, bottom: int
) -> go.Figure:
    """The traces on the view's axes, under a title, with a margin of `bottom` pixels below."""
    panels = Panels([title], 1)
    x_axis, y_axis = view.axis_styles()
    panels.x(0).update(x_axis)
    panels.y(0).update(y_axis)
    return with_margins(draw(traces, height, **panels.layout), left=55, bottom=bottom)


def unused_sites(view: FlatView, result: Result, most: int = MOST_UNUSED_SITES) -> Ints:
    """The sites to draw as not chosen: all of them, or none if they are over `most`."""
    unused = np.setdiff1d(np.arange(len(result.problem.space.candidates)), result.center_indices)
    if view.dataset.sites and len(unused) <= most:
        return unused
    return unused[:0]


def before_and_after(
    analysis: Analysis, attribute: int | None = None, study: Study | None = None
) -> Chart:
    """The clusters before and after, or only after if there is no difference to show.

    Dots are coloured by cluster, or by the groups of one attribute. With a `study`, the map of
    before is cached, since a new bound seldom changes it.
    """
    result = analysis.result
    names = analysis.cluster_names
    view = project(analysis.dataset)
    before = same_clusters_before(result)
    how = _how_to_read(view, result, before, attribute)
    table = _sizes_table(result, before, names)
    if not (result.problem.has_bounds or before.moved.any()):
        figure = _map(view, result, before.moved, names, attribute, title="")
        return Chart("The clusters", how, figure, table)

    map_before = _map_before(analysis, view, before, attribute, study)
    outcome = "fair clusters" if result.problem.has_bounds else "within the limits"
    map_after = _map(view, result, before.moved, names, attribute, f"After: {outcome}")
    cause = "fairness" if before.name == WITHOUT_FAIRNESS else "the rules"
    return Chart(f"The clusters before and after {cause}", how, map_after, table, map_before)


def _how_to_read(view: FlatView, result: Result, before: Before, attribute: int | None) -> str:
    row = "a row of the table" if result.problem.groups.are_areas else "a person"
    how = f"Each dot is {row} and each dark disc a center. "
    if attribute is not None:
        how += "Colours and shapes are groups; a line joins a sample of people to their center."
    elif before.moved.any():
        how += "Colours are clusters, and × marks who was moved."
    else:
        how += "Colours are clusters."
    if len(unused_sites(view, result)):
        how += " Squares are sites not chosen."
    if key := marks_key(flat_marks(view, result)):
        how += f" {key}"
    return how + view.note


def _sizes_table(result: Result, before: Before, names: list[str]) -> pd.DataFrame:
    k = len(names)
    moved_to = np.where(before.moved, result.labels, k)  # k stands for those who stay
    return pd.DataFrame(
        {
            "Cluster": names,
            f"People {before.name}": before.result.sizes,
            "People now": result.sizes,
            "Moved in": result.problem.groups.cluster_sizes(moved_to, k + 1)[:k],
        }
    )


def _map_before(
    analysis: Analysis, view: FlatView, before: Before, attribute: int | None, study: Study | None
) -> go.Figure:
    names = analysis.cluster_names
    nobody = np.zeros_like(before.moved)
    make = partial(_map, view, before.result, nobody, names, attribute, f"Before: {before.name}")
    if study is None:
        return make()
    all_that_it_shows = (
        analysis.settings.reading,
        analysis.settings.preparing,
        attribute,
        before.name,
        *names,
        analysis.result.cluster_centers.tobytes(),
        before.result.labels[view.shown].tobytes(),
    )
    return study.memo(study.key("map", all_that_it_shows), make, lambda _: FIGURE_BYTES)


def _map(
    view: FlatView,
    result: Result,
    moved: Bools,
    names: list[str],
    attribute: int | None,
    title: str,
) -> go.Figure:
    k = len(names)
    labels = result.labels[view.shown]
    centers = view.center_trace(result.layout, 20 if k < 13 else 16, names)
    if attribute is None:
        traces = _cluster_dots(view, labels, moved[view.shown], names)
        centers["marker"]["line"] = {"color": [colour(cluster) for cluster in range(k)], "width": 3}
        bottom = 45
    else:
        legend_fits = len(result.problem.groups.by_attribute[attribute]) <= 12
        traces = [_spokes(view, view.centers(result.layout)[labels])]
        traces += interleaved(group_dots(view, attribute, showlegend=legend_fits))
        bottom = 115
    unused = unused_sites(view, result)
    if len(unused):
        traces.append(view.site_trace(unused) | {"showlegend": False})
    traces += [centers, *flat_mark_traces(flat_marks(view, result))]
    return flat_figure(view, traces, title, 295 + bottom, bottom)


def _cluster_dots(view: FlatView, labels: Ints, moved: Bools, names: list[str]) -> list[Trace]:
    """Dots in their clusters' colours, and then crosses for those who were moved."""
    cross = {"symbol": "x", "size": 15 if view.has_few_people else 7}
    traces = []
    for is_of_kind, look in ((~moved, {}), (moved, cross)):
        for cluster, name in enumerate(names):
            picked = is_of_kind & (labels == cluster)
            if picked.any():
                marker = {"color": colour(cluster), **look}
                traces.append(dots(view, picked, name, marker, showlegend=False))
    return traces


def _spokes(view: FlatView, centers: Floats) -> Trace:
    """Lines from a sample of the drawn people to their centers. `centers` has each one's."""
    step = max(1, len(centers) // SPOKES)
    x, y = segments(view.people[::step], centers[::step]).T
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "y": y,
        "line": {"color": GREY, "width": 0.6},
        "opacity": 0.6,
        "hoverinfo": "skip",
        "showlegend": False,
    }
