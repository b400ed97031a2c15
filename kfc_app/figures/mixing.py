"""The first picture: where the groups are, and each cluster's mix before and after fairness."""

import numpy as np
import plotly.graph_objects as go

from kfc_app.figures.chart import GREY, Chart, colour, draw, group_colour, label
from kfc_app.figures.flat_view import FlatView, project
from kfc_app.figures.maps import group_dots, interleaved
from kfc_app.figures.mix_bars import NARROW, USUAL_HEIGHT, MixBars, heading
from kfc_core.audit.before import same_clusters_before
from kfc_core.audit.composition import composition_table
from kfc_core.model.groups import Groups
from kfc_core.model.result import Result
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.analysis import Analysis

MOST_GROUPS = 10  # as many as there are colours; the rest are pooled


def mixing_chart(
    analysis: Analysis,
    attribute: int,
    is_solved: bool = True,
    dots: str | None = "",
    in_question: int | None = None,
) -> Chart:
    """A map of one attribute's groups, beside bars of each cluster's mix before and after.

    The map is a figure of its own, so that a phone can put it under the bars. Without `is_solved`,
    only the problem is shown: the mixes before fairness. `dots` is the map's heading, which says
    what the dots are; if it is empty one is made, and None leaves the map out. The shares of the
    group `in_question` can be read even where its part of a bar is narrow.
    """
    dataset, groups = analysis.dataset, analysis.dataset.groups
    tints = _tints(groups, attribute)
    spelled_out = None
    if in_question in groups.by_attribute[attribute] and groups.shares[in_question] < NARROW:
        spelled_out = in_question
    results = _results_by_heading(analysis.result, is_solved)
    bars = MixBars(results, analysis.cluster_names, attribute, tints, spelled_out)

    title = "Each cluster's mix"
    how = "A bar shows each group's share of one cluster"
    how += ", and is thicker for a larger one." if bars.are_named_above else "."
    if spelled_out is not None:
        how += f" The figure after it is the share of “{groups.names[spelled_out]}”."
    homes = None
    # Groups that come as counts get no map: a row then holds several, and its dot has one colour.
    if dots is not None and dataset.features and dataset.attributes:
        view = project(dataset)
        homes = _map(view, analysis, attribute, tints, dots or _map_heading(dataset))
        row = "row" if groups.are_areas else "person"
        title = "Where the groups are, and each cluster's mix"
        how = f"Each dot is a {row}, and each dark disc a center. {how}{view.note}"

    column, _ = groups.keys[groups.by_attribute[attribute][0]]
    figure = bars.figure(label(column, 30) if dataset.attributes else "")
    return Chart(title, how, figure, composition_table(analysis.result), before=homes)


def _results_by_heading(result: Result, is_solved: bool) -> dict[str, Result]:
    """The result that each panel of bars shows. The headings must fit half a phone's width."""
    before = same_clusters_before(result)
    results = {before.name.replace("the ", "").capitalize(): before.result}
    if is_solved:
        has_fairness = result.problem.has_bounds and not result.origin
        results["With fairness" if has_fairness else "In this plan"] = result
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


def _map(
    view: FlatView, analysis: Analysis, attribute: int, tints: dict[int, str], title: str
) -> go.Figure:
    """The dots of each group, and over them the centers."""
    traces = group_dots(view, attribute, showlegend=False, opacity=0.85)
    for group, trace in zip(analysis.dataset.groups.by_attribute[attribute], traces, strict=True):
        trace["marker"]["size"] += 0.5
        trace["marker"]["color"] = tints.get(group, GREY)
    names = analysis.cluster_names
    centers = view.center_trace(analysis.result.layout, 24 if len(names) < 13 else 16, names)
    x_axis, y_axis = view.axis_styles()
    return draw(
        [*interleaved(traces), centers],
        USUAL_HEIGHT,
        xaxis=x_axis | {"visible": False},
        yaxis=y_axis | {"visible": False, "domain": [0, 0.93]},
        annotations=[heading(title, 0)],
        margin={"l": 0, "r": 0, "t": 6, "b": 0},
    )
