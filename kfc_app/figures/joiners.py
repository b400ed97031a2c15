"""The joiners of all centers: on a map, as counts and as flows."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from kfc_app.figures.chart import (
    GREY,
    ORANGE,
    PALETTE,
    SYMBOLS,
    Chart,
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
from kfc_core.model.arrays import Bools, Ints
from kfc_core.model.groups import Groups
from kfc_core.model.layout import Layout
from kfc_core.notices import counted, figure
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.radius.joiners import Joiners

NAMED = 9
BARS = 20
STACKS = 10
LISTED = 5_000


def joiner_name(reach: Bools, most: int = 200, names: Sequence[str] = ()) -> str:
    centers = [names[at] if names else str(at + 1) for at in np.flatnonzero(reach).tolist()]
    if len(centers) > most:
        centers = [*centers[: most - 1], f"+{len(centers) - most + 1} more"]
    return "{" + ", ".join(centers) + "}" if centers else "out of reach"


def _brief(names: Sequence[str]) -> Callable[[Bools], str]:
    """Names joiners for a legend, where fewer names fit than numbers."""
    most = 6 if all(map(number_of, names)) else 3
    return partial(joiner_name, most=most, names=short_names(names, 9))


def _by_size(joiners: Joiners) -> Ints:
    return np.argsort(-joiners.sizes, kind="stable")


def frequency_table(joiners: Joiners, groups: Groups, names: Sequence[str] = ()) -> pd.DataFrame:
    """The paper's table, simplest joiners first. If it is very long, its largest rows."""
    rows = np.argsort(-joiners.class_sizes, kind="stable")[:LISTED]
    reach = joiners.in_circle[joiners.class_joiner[rows]]
    names = short_names(names)
    table = pd.DataFrame(
        {
            "Joiner (centers in reach)": [joiner_name(row, names=names) for row in reach],
            "Signature": np.array(groups.signature_names)[joiners.class_signature[rows]],
            "People": joiners.class_sizes[rows],
            "Variables": reach.sum(axis=1),
        }
    )
    return table.sort_values(["Variables", *table.columns[:2]], ignore_index=True)


def ball_traces(
    view: FlatView, layout: Layout, radius: float, drawn: list[int]
) -> list[dict[str, Any]]:
    traces = []
    for cluster in drawn:
        x, y = view.outline(view.centers(layout)[cluster], radius).T
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "x": x,
                "y": y,
                "fill": "toself",
                "fillcolor": faint(GREY, 0.09 if len(drawn) < 9 else 0.015),
                "showlegend": False,
                "line": {"color": faint(GREY, 0.9 if len(drawn) < 9 else 0.4), "width": 1.2},
                "hoverinfo": "skip",
            }
        )
    return traces


def joiner_map(
    view: FlatView,
    layout: Layout,
    joiners: Joiners,
    radius: float,
    balls: list[int],
    names: Sequence[str] = (),
) -> Chart:
    """For one or two features only: the shadow of a ball holds people who are outside it."""
    joiner, order, sizes = joiners.joiner[view.shown], _by_size(joiners), joiners.sizes
    covered = joiners.in_circle.sum(axis=1) > 0
    order = order[covered[order]]
    traces = ball_traces(view, layout, radius, balls)
    rest = np.isin(joiner, order[NAMED:])
    if rest.any():
        tints = [f"hsl({code * 47 % 360},35%,60%)" for code in joiner[rest]]
        short = short_names(names, 16)
        hover = {
            "hovertext": [
                label(joiner_name(row, 12, short)) for row in joiners.in_circle[joiner[rest]]
            ],
            "hovertemplate": "Row %{customdata}: %{hovertext}<extra></extra>",
        }
        name = f"{counted(len(order) - NAMED, 'smaller joiner')} (pale)"
        traces.append(dots(view, rest, name, {"color": tints, "size": 5}, **hover))
    for rank, code in enumerate(order[:NAMED]):
        marker = {"color": colour(rank), "symbol": SYMBOLS[rank % len(SYMBOLS)]}
        traces.append(
            dots(
                view,
                joiner == code,
                f"{_brief(names)(joiners.in_circle[code])}: {sizes[code]:,}",
                marker,
            )
        )
    if joiners.uncovered:
        name, marker = f"out of reach: {joiners.uncovered:,}", {"color": ORANGE, "symbol": "x-open"}
        traces.append(dots(view, ~covered[joiner], name, marker))
    traces.append(view.center_trace(layout, 20 if len(layout.centers) < 13 else 16, names))
    x, y = view.axis_styles()
    if len(layout.centers) > 8:  # so many balls would shrink the people to a speck
        low, high = view.people.min(axis=0), view.people.max(axis=0)
        x["range"], y["range"] = np.column_stack([low, high]) + np.outer(high - low, [-0.1, 0.1])
    legend = {"title": {"text": "Joiner: people"}, "itemsizing": "constant"}
    how = (
        f"Each circle has radius {figure(radius)} {view.dataset.unit}. A dot's colour and shape "
        f"show its true joiner: the set of centers that it can reach.{view.note}"
    )
    figure_ = draw(traces, 470, xaxis=x, yaxis=y, legend=legend)
    return Chart(
        "The joiners on the map", how, figure_, frequency_table(joiners, view.dataset.groups, names)
    )


def upset_chart(joiners: Joiners, groups: Groups, names: Sequence[str] = ()) -> Chart:
    top, k = _by_size(joiners)[:BARS], joiners.in_circle.shape[1]
    cells = joiners.class_sizes, (joiners.class_joiner, joiners.class_signature)
    counts = sparse.csr_array(cells)[top].toarray()
    largest = np.argsort(-counts.sum(axis=0), kind="stable")
    stacked = sorted(largest[:STACKS], key=lambda signature: tuple(groups.members[signature]))
    # Colour is the first attribute. The pattern is the rest, and the commonest has none.
    rest = np.unique(groups.members[:, 1:], axis=0, return_inverse=True)[1].ravel()
    others = np.argsort(np.argsort(-np.bincount(rest, np.bincount(groups.signature))))[rest]
    others = others + groups.members[:, 0] // len(PALETTE)  # where colours repeat
    position = np.arange(len(top))
    stacks = [
        (
            groups.signature_names[s],
            counts[:, s],
            group_colour(groups, groups.members[s, 0]),
            others[s],
        )
        for s in stacked
    ]
    if len(largest) > STACKS:
        stacks.append(
            (
                f"{len(largest) - STACKS:,} other signatures",
                counts[:, largest[STACKS:]].sum(1),
                GREY,
                0,
            )
        )
    traces: list[dict[str, Any]] = [
        {
            "type": "bar",
            "x": position,
            "y": people,
            "name": label(name, 36),
            "hovertemplate": "%{y:,} people",
            "marker": group_fill(tint, pattern),
        }
        for name, people, tint, pattern in stacks
    ]
    row = 20 if k < 13 else 14
    for lit, tint in ((False, faint(GREY, 0.2)), (True, colour(0))):
        across, down = np.nonzero(joiners.in_circle[top] == lit)
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "x": across,
                "y": down + 1,
                "yaxis": "y2",
                "marker": {"color": tint, "size": row * (0.65 if lit else 0.35)},
                "showlegend": False,
                "hoverinfo": "skip",
            }
        )
    height = 320 + row * k
    split = (row * k + 10) / (height - 60)
    layout = {
        "barmode": "stack",
        "legend": {"title": {"text": "Signature"}},
        "xaxis": {
            "anchor": "y2",
            "showticklabels": False,
            "zeroline": False,
            "showgrid": False,
            "title": {"text": "Joiners, largest first"},
        },
        "yaxis": {"domain": [split + 0.03, 1], "title": {"text": "People"}},
        "yaxis2": {
            "domain": [0, split],
            "range": [k + 0.5, 0.5],
            "tickvals": np.arange(k) + 1,
            "ticktext": list(map(label, short_names(or_numbered(names, k), 18))),
            "title": {"text": "Center"},
            "showgrid": False,
            "tickfont": {"size": 11},
        },
    }
    how = (
        "Each column is a joiner. The large dots below it are the centers that its people can "
        "reach; the bar splits them by signature, their combination of groups."
    )
    if len(joiners.in_circle) > BARS:
        how += f" The largest {BARS} of {len(joiners.in_circle):,} are drawn."
    return Chart(
        "How many people are in each joiner",
        how,
        draw(traces, height, **layout),
        frequency_table(joiners, groups, names),
    )


def joiner_flow_chart(joiners: Joiners, flow: Flow, cluster_names: list[str]) -> Chart:
    top = _by_size(joiners)[:12]
    if len(joiners.in_circle) > len(top):
        top = top[joiners.sizes[top] >= 0.02 * len(flow.owner)]
    # The small joiners are pooled by how many centers they reach: 1, 2 to 3, 4 to 7, and so on.
    box = len(top) + np.log2(joiners.in_circle.sum(axis=1)).astype(int)
    box[top] = np.arange(len(top))
    sources = [f"Joiner {_brief(cluster_names)(joiners.in_circle[code])}" for code in top]
    for pool, count in enumerate(np.bincount(box)[len(top) :].tolist()):
        most = min(2 ** (pool + 1) - 1, len(cluster_names))
        reach = f"{2**pool} to {most}" if most > 2**pool else most
        sources.append(f"{counted(count, 'small joiner')} reaching {reach}")
    people = np.ones(len(flow.owner)), (box[joiners.joiner], flow.owner)
    fractions = flow.amounts / np.maximum(flow.amounts.sum(axis=1, keepdims=True), 1)
    amounts = sparse.csr_array(people, (len(sources), len(fractions))) @ fractions
    how = (
        "The linear program shares each joiner's people (left) among the centers that they can "
        "reach (right). A band's width is people, before rounding."
    )
    return flow_chart("Where each joiner's people go", how, sources, cluster_names, amounts)
