"""The joiners of all centers: on a map, as counts and as flows.

A joiner is the paper's name for the people who can reach the same set of centers.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse

from kfc_app.figures.chart import (
    GREY,
    LEGEND_BELOW,
    ORANGE,
    PALETTE,
    SYMBOLS,
    Chart,
    Style,
    Trace,
    colour,
    draw,
    faint,
    group_colour,
    group_fill,
    label,
)
from kfc_app.figures.flat_view import FlatView
from kfc_app.figures.flows import flow_chart
from kfc_app.figures.maps import dots
from kfc_app.figures.naming import number_of, or_numbered, short_names
from kfc_core.model.arrays import Bools, Ints, Numbers
from kfc_core.model.groups import Groups
from kfc_core.model.layout import Layout
from kfc_core.notices import counted, figure
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.radius.joiners import Joiners

MOST_IN_LEGEND = 9  # joiners on the map
MOST_BARS = 20  # joiners in the chart of counts
MOST_STACKED = 10  # signatures in each of those bars
MOST_FLOWING = 12  # joiners with a box of their own in the chart of flows
MOST_LISTED = 5_000  # lines of the table


def joiner_name(in_circle: Bools, most: int = 200, names: Sequence[str] = ()) -> str:
    """A joiner as the set of its centers, such as "{1, 3}". At most `most` are written out."""
    centers = [
        names[center] if names else str(center + 1) for center in np.flatnonzero(in_circle).tolist()
    ]
    if not centers:
        return "out of reach"
    if len(centers) > most:
        centers = [*centers[: most - 1], f"+{len(centers) - most + 1} more"]
    return "{" + ", ".join(centers) + "}"


def _legend_namer(names: Sequence[str]) -> Callable[[Bools], str]:
    """A function that names a joiner for a legend, where fewer names fit than numbers."""
    most = 6 if all(number_of(name) for name in names) else 3
    return partial(joiner_name, most=most, names=short_names(names, 9))


def _largest_first(joiners: Joiners) -> Ints:
    return np.argsort(-joiners.sizes, kind="stable")


def frequency_table(joiners: Joiners, groups: Groups, names: Sequence[str] = ()) -> pd.DataFrame:
    """The paper's table of people by joiner and signature, simplest joiners first.

    Of a very long table, only the lines with the most people are kept.
    """
    classes = np.argsort(-joiners.class_sizes, kind="stable")[:MOST_LISTED]
    in_circle = joiners.in_circle[joiners.class_joiner[classes]]
    names = short_names(names)
    table = pd.DataFrame(
        {
            "Joiner (centers in reach)": [joiner_name(row, names=names) for row in in_circle],
            "Signature": np.array(groups.signature_names)[joiners.class_signature[classes]],
            "People": joiners.class_sizes[classes],
            "Variables": in_circle.sum(axis=1),
        }
    )
    order = ["Variables", "Joiner (centers in reach)", "Signature"]
    return table.sort_values(order, ignore_index=True)


def joiner_map(
    view: FlatView,
    layout: Layout,
    joiners: Joiners,
    radius: float,
    balls: list[int],
    names: Sequence[str] = (),
) -> Chart:
    """Everyone as a dot in their joiner's colour, with the `balls` of some centers.

    It suits one or two features only: with more, the shadow of a ball holds people outside it.
    """
    k = len(layout.centers)
    traces = _ball_traces(view, layout, radius, balls)
    traces += _joiner_dots(view, joiners, names)
    traces.append(view.center_trace(layout, 20 if k < 13 else 16, names))
    x_axis, y_axis = view.axis_styles()
    if k > 8:  # so many balls would shrink the people to a speck
        low = view.people.min(axis=0)
        high = view.people.max(axis=0)
        margin = 0.1 * (high - low)
        x_axis["range"], y_axis["range"] = np.column_stack([low - margin, high + margin])
    legend = LEGEND_BELOW | {
        "title": {"text": "Joiner: people", "side": "top"},
        "itemsizing": "constant",
    }
    how = (
        f"Each circle has radius {figure(radius)} {view.dataset.unit}. A dot's colour and shape "
        f"show its true joiner: the set of centers that it can reach.{view.note}"
    )
    drawn = draw(traces, 580, xaxis=x_axis, yaxis=y_axis, legend=legend)
    table = frequency_table(joiners, view.dataset.groups, names)
    return Chart("The joiners on the map", how, drawn, table)


def _ball_traces(view: FlatView, layout: Layout, radius: float, clusters: list[int]) -> list[Trace]:
    are_few = len(clusters) < 9
    traces = []
    for cluster in clusters:
        x, y = view.outline(view.centers(layout)[cluster], radius).T
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "x": x,
                "y": y,
                "fill": "toself",
                "fillcolor": faint(GREY, 0.09 if are_few else 0.015),
                "showlegend": False,
                "line": {"color": faint(GREY, 0.9 if are_few else 0.4), "width": 1.2},
                "hoverinfo": "skip",
            }
        )
    return traces


def _joiner_dots(view: FlatView, joiners: Joiners, names: Sequence[str]) -> list[Trace]:
    """A trace for all the small joiners, one for each large one, and one for those out of reach."""
    joiner_of_dot = joiners.joiner[view.shown]
    has_center = joiners.in_circle.sum(axis=1) > 0
    order = _largest_first(joiners)
    order = order[has_center[order]]
    large, small = order[:MOST_IN_LEGEND], order[MOST_IN_LEGEND:]
    traces = []
    if np.isin(joiner_of_dot, small).any():
        traces.append(_small_joiner_dots(view, joiners, small, names))
    name_of = _legend_namer(names)
    sizes = joiners.sizes
    for rank, joiner in enumerate(large):
        name = f"{name_of(joiners.in_circle[joiner])}: {sizes[joiner]:,}"
        marker = {"color": colour(rank), "symbol": SYMBOLS[rank % len(SYMBOLS)]}
        traces.append(dots(view, joiner_of_dot == joiner, name, marker))
    if joiners.uncovered:
        name = f"out of reach: {joiners.uncovered:,}"
        cross = {"color": ORANGE, "symbol": "x-open"}
        traces.append(dots(view, ~has_center[joiner_of_dot], name, cross))
    return traces


def _small_joiner_dots(
    view: FlatView, joiners: Joiners, small: Ints, names: Sequence[str]
) -> Trace:
    """Pale dots under one name in the legend. Each one's hover names its joiner."""
    joiner_of_dot = joiners.joiner[view.shown]
    picked = np.isin(joiner_of_dot, small)
    tints = [f"hsl({joiner * 47 % 360},35%,60%)" for joiner in joiner_of_dot[picked]]
    names = short_names(names, 16)
    hovers = [
        label(joiner_name(row, 12, names)) for row in joiners.in_circle[joiner_of_dot[picked]]
    ]
    return dots(
        view,
        picked,
        f"{counted(len(small), 'smaller joiner')} (pale)",
        {"color": tints, "size": 5},
        hovertext=hovers,
        hovertemplate="Row %{customdata}: %{hovertext}<extra></extra>",
    )


def upset_chart(joiners: Joiners, groups: Groups, names: Sequence[str] = ()) -> Chart:
    """An UpSet plot: a bar for each large joiner, above a column of dots for its centers."""
    k = joiners.in_circle.shape[1]
    largest = _largest_first(joiners)[:MOST_BARS]
    cells = joiners.class_sizes, (joiners.class_joiner, joiners.class_signature)
    counts = sparse.csr_array(cells)[largest].toarray()
    row_height = 20 if k < 13 else 14
    traces = [
        *_stacked_bars(counts, groups),
        _center_dots(~joiners.in_circle[largest], faint(GREY, 0.2), row_height * 0.35),
        _center_dots(joiners.in_circle[largest], colour(0), row_height * 0.65),
    ]
    height = 320 + row_height * k
    share_for_dots = (row_height * k + 10) / (height - 60)
    drawn = draw(traces, height, **_upset_layout(or_numbered(names, k), share_for_dots))
    how = (
        "Each column is a joiner. The large dots below it are the centers that its people can "
        "reach; the bar splits them by signature, their combination of groups."
    )
    if len(joiners.in_circle) > MOST_BARS:
        how += f" The largest {MOST_BARS} of {len(joiners.in_circle):,} are drawn."
    table = frequency_table(joiners, groups, names)
    return Chart("How many people are in each joiner", how, drawn, table)


def _stacked_bars(counts: Numbers, groups: Groups) -> list[Trace]:
    """A trace for each large signature, and one for the rest. `counts` is joiners x signatures."""

    def bars(name: str, people: Numbers, tint: str, pattern: int) -> Trace:
        return {
            "type": "bar",
            "x": np.arange(len(counts)),
            "y": people,
            "name": label(name, 36),
            "hovertemplate": "%{y:,} people",
            "marker": group_fill(tint, pattern),
        }

    order = np.argsort(-counts.sum(axis=0), kind="stable")
    large, small = order[:MOST_STACKED], order[MOST_STACKED:]
    patterns = _signature_patterns(groups)
    traces = []
    for signature in sorted(large, key=lambda signature: tuple(groups.members[signature])):
        name = groups.signature_names[signature]
        tint = group_colour(groups, groups.members[signature, 0])
        traces.append(bars(name, counts[:, signature], tint, patterns[signature]))
    if len(small):
        name = f"{len(small):,} other signatures"
        traces.append(bars(name, counts[:, small].sum(axis=1), GREY, 0))
    return traces


def _signature_patterns(groups: Groups) -> Ints:
    """For each signature, the number of its bar's pattern.

    Colour shows the first attribute. The pattern shows the combination of the other attributes,
    and the commonest combination has none.
    """
    _, combination = np.unique(groups.members[:, 1:], axis=0, return_inverse=True)
    combination = combination.ravel()
    rows = np.bincount(combination, np.bincount(groups.signature))
    rank = np.argsort(np.argsort(-rows))
    # Where the palette starts again, the patterns shift by one.
    return rank[combination] + groups.members[:, 0] // len(PALETTE)


def _center_dots(is_marked: Bools, tint: str, size: float) -> Trace:
    """A dot under the bars wherever `is_marked`, which is joiners x centers."""
    column, center = np.nonzero(is_marked)
    return {
        "type": "scatter",
        "mode": "markers",
        "x": column,
        "y": center + 1,
        "yaxis": "y2",
        "marker": {"color": tint, "size": size},
        "showlegend": False,
        "hoverinfo": "skip",
    }


def _upset_layout(names: list[str], share_for_dots: float) -> Style:
    k = len(names)
    return {
        "barmode": "stack",
        "legend": {"title": {"text": "Signature"}},
        "xaxis": {
            "anchor": "y2",
            "showticklabels": False,
            "zeroline": False,
            "showgrid": False,
            "title": {"text": "Joiners, largest first"},
        },
        "yaxis": {"domain": [share_for_dots + 0.03, 1], "title": {"text": "People"}},
        "yaxis2": {
            "domain": [0, share_for_dots],
            "range": [k + 0.5, 0.5],
            "tickvals": np.arange(k) + 1,
            "ticktext": [label(name) for name in short_names(names, 18)],
            "title": {"text": "Center"},
            "showgrid": False,
            "tickfont": {"size": 11},
        },
    }


def joiner_flow_chart(joiners: Joiners, flow: Flow, cluster_names: list[str]) -> Chart:
    """How the linear program shares each joiner's people among the clusters."""
    box_of_joiner, box_names = _source_boxes(joiners, len(flow.owner), cluster_names)
    # Each person takes the fractions of the line of the flow that owns them.
    fractions = flow.amounts / np.maximum(flow.amounts.sum(axis=1, keepdims=True), 1)
    cells = np.ones(len(flow.owner)), (box_of_joiner[joiners.joiner], flow.owner)
    people = sparse.csr_array(cells, (len(box_names), len(fractions)))
    how = (
        "The linear program shares each joiner's people (left) among the centers that they can "
        "reach (right). A band's width is people, before rounding."
    )
    title = "Where each joiner's people go"
    return flow_chart(title, how, box_names, cluster_names, people @ fractions)


def _source_boxes(
    joiners: Joiners, population: int, cluster_names: list[str]
) -> tuple[Ints, list[str]]:
    """Each joiner's box, and the boxes' names.

    A large joiner has a box to itself. The small ones are pooled by how many centers they reach:
    1, 2 to 3, 4 to 7, and so on.
    """
    large = _largest_first(joiners)[:MOST_FLOWING]
    if len(joiners.in_circle) > len(large):
        large = large[joiners.sizes[large] >= 0.02 * population]
    box_of_joiner = len(large) + np.log2(joiners.in_circle.sum(axis=1)).astype(int)
    box_of_joiner[large] = np.arange(len(large))
    name_of = _legend_namer(cluster_names)
    names = [f"Joiner {name_of(joiners.in_circle[joiner])}" for joiner in large]
    for pool, count in enumerate(np.bincount(box_of_joiner)[len(large) :].tolist()):
        fewest = 2**pool
        most = min(2 * fewest - 1, len(cluster_names))
        centers = f"{fewest} to {most}" if most > fewest else f"{most}"
        names.append(f"{counted(count, 'small joiner')} reaching {centers}")
    return box_of_joiner, names
