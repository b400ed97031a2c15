"""The pictures of the Learn page."""

from collections.abc import Sequence
from dataclasses import astuple

import numpy as np
import pandas as pd

from kfc_app.figures.chart import (
    BLUE,
    GREEN,
    GREY,
    INK,
    LEGEND_BELOW,
    ORANGE,
    Chart,
    Panels,
    Style,
    Trace,
    draw,
    faint,
    group_colour,
    group_colours,
    label,
    segments,
)
from kfc_app.figures.flat_view import FlatView
from kfc_app.figures.maps import group_dots
from kfc_app.figures.naming import haloed
from kfc_core.audit.composition import shares
from kfc_core.model.arrays import Floats
from kfc_core.model.layout import Layout
from kfc_core.model.result import Probe, Result
from kfc_core.notices import figure, percent

HEIGHT = 430
BAR = 0.4  # a bar's share of its row, which leaves room for a caption
LEGEND = LEGEND_BELOW | {"itemsizing": "constant"}
# For each outcome of a guess at the radius: its words, its colour and its symbol.
OUTCOMES = {
    "uncovered": ("someone is out of reach", GREY, "square"),
    "infeasible": ("no fair sharing", ORANGE, "x"),
    "feasible": ("fair sharing exists", GREEN, "circle"),
}


def bounds_chart(result: Result, group: int, names: Sequence[str]) -> Chart:
    """One group's share of each cluster, with everyone at the nearest center."""
    at_nearest = result.unconstrained
    bounds = result.problem.bounds
    groups = result.problem.groups
    group_shares = shares(at_nearest.counts, at_nearest.sizes)[:, group]
    captions = [
        f"{label(name)}: {_share_and_verdict(share, violation)}"
        for name, share, violation in zip(
            names, np.nan_to_num(group_shares), at_nearest.violations[:, group], strict=True
        )
    ]
    panels = _captioned_rows(captions)
    panels.band(0, "x", bounds.beta[group], bounds.alpha[group], fillcolor=faint(GREY, 0.25))
    end = 1.05 * max(np.nanmax(group_shares), bounds.alpha[group])
    panels.x(0).update(tickformat=".0%", range=[0, end], title={"text": "Share of the cluster"})
    bars = _row_bars(group_shares, {"color": group_colour(groups, group)})
    title = f"“{groups.names[group]}” in each cluster, with everyone at the nearest center"
    table = pd.DataFrame({"Cluster": names, "Share": group_shares})
    return Chart(title, "The grey band is allowed.", draw([bars], HEIGHT, **panels.layout), table)


def _share_and_verdict(share: float, violation: float) -> str:
    if not violation:
        return percent(share)
    return f"{percent(share)}, too {'many' if violation > 0 else 'few'}"


def _captioned_rows(captions: Sequence[str]) -> Panels:
    """A panel for `_row_bars`. Each caption is above its bar, where even a phone has room."""
    panels = Panels([""], 1)
    panels.x(0).update(showgrid=False, zeroline=False, tickangle=0)
    panels.y(0).update(visible=False, range=[len(captions) - 0.6, -0.8])
    above = {"x": 0, "xanchor": "left", "yanchor": "bottom", "showarrow": False, "borderpad": 0}
    for row, caption in enumerate(captions):
        panels.layout["annotations"].append(above | {"y": row - BAR / 2, "text": caption})
    return panels


def _row_bars(values: Floats, marker: Style) -> Trace:
    return {
        "type": "bar",
        "orientation": "h",
        "x": values,
        "y": np.arange(len(values)),
        "width": BAR,
        "marker": marker,
        "showlegend": False,
        "hoverinfo": "skip",
    }


def greedy_chart(view: FlatView, layout: Layout) -> Chart:
    """The centers so far, and the person farthest from them."""
    traces = group_dots(view)
    for trace, (_, value) in zip(traces, view.dataset.groups.keys, strict=False):
        trace["name"] = label(value)  # without the attribute, the legend fits a phone
    if sites := view.dataset.sites:
        traces.append(view.site_trace(np.arange(len(sites.names)), 16))
    traces.append(_longest_trip(view, layout))
    traces.append(_center_marks(view, layout))
    x_axis, y_axis = view.axis_styles()
    hidden = {"visible": False}  # the note gives the scale, and a phone needs the room
    drawn = draw(traces, HEIGHT, xaxis=x_axis | hidden, yaxis=y_axis | hidden, legend=LEGEND)
    farthest = f"{figure(layout.radius)} {view.dataset.unit}"
    how = f"The ringed person is {farthest} from the nearest center."
    table = pd.DataFrame(view.centers(layout), columns=list(view.titles))
    table.insert(0, "Center", np.arange(len(layout.centers)) + 1)
    return Chart("Centers so far, and the person farthest from them", how, drawn, table)


def _longest_trip(view: FlatView, layout: Layout) -> Trace:
    """A dotted line from a center to a ring around the person who is farthest from any."""
    person = int(layout.nearest_distance.argmax())
    center = view.centers(layout)[layout.nearest[person]]
    x, y = np.vstack([center, view.place(layout.space.points[person])]).T
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": x,
        "y": y,
        "name": "longest trip",
        "line": {"color": GREY, "dash": "dot", "width": 3},
        "marker": {"symbol": "circle-open", "size": [0, 26], "line": {"width": 3}},
    }


def _center_marks(view: FlatView, layout: Layout) -> Trace:
    trace = view.center_trace(layout, 26)
    if view.has_few_people:  # a center is one of few points, so its colour must show
        trace.update(
            textposition="top center",
            text=[haloed(text) for text in trace["text"]],
            textfont={"size": 20},
            marker={"symbol": "circle-open", "size": 24, "color": GREY, "line": {"width": 3}},
        )
    return trace


def search_chart(probes: tuple[Probe, ...], total: int, exact: float, unit: str) -> Chart:
    """The paper's binary search so far, a row for each guess, with room for `total` of them."""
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
            "x": segments(table["From"].to_numpy(), table["To"].to_numpy()),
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
    return Chart("The search for λ", how, draw(traces, HEIGHT, **panels.layout), table)


def rounding_chart(random_misses: Floats, our_miss: float) -> Chart:
    """A histogram of the largest violations of random roundings, with a line at that of ours."""
    bin_width = max(0.5, np.ceil(random_misses.max() / 12) / 2)
    counts = np.bincount(np.ceil(random_misses / bin_width - 1e-9).astype(int))
    table = pd.DataFrame(
        {"Largest violation, up to": np.arange(len(counts)) * bin_width, "Draws": counts}
    )
    histogram = {
        "type": "bar",
        "x": table["Largest violation, up to"],
        "y": counts,
        "name": "The paper's random rounding",
        "marker": {"color": BLUE},
        "width": 0.9 * bin_width,
        "hovertemplate": "%{y} draws<extra></extra>",
    }
    our_line = {
        "type": "scatter",
        "mode": "lines",
        "x": [our_miss, our_miss],
        "y": [0, counts.max() * 1.1],
        "name": f"Our rounding: {figure(our_miss)}",
        "line": {"color": ORANGE, "width": 5, "dash": "dash"},
    }
    x_axis = {
        "title": {"text": "Largest violation (people)"},
        "range": [-bin_width, max(len(counts) * bin_width, 2)],
    }
    drawn = draw([histogram, our_line], HEIGHT, xaxis=x_axis, yaxis={"title": {"text": "Draws"}})
    how = (
        f"Bars count {len(random_misses):,} random draws from one fair flow, in steps of "
        f"{bin_width:g}, rounded up. Further left is fairer."
    )
    return Chart("How far rounding misses the bounds", how, drawn, table)


def who_pays_chart(result: Result, cheapest: Result, unit: str) -> Chart:
    """Each group's cost, and everyone's. The scale is that of the `cheapest` mix, so it stays."""
    groups, goal = result.problem.groups, result.problem.goal
    costs = np.append(result.group_costs, result.mean_cost)
    unfair = np.append(cheapest.baseline.group_costs, cheapest.baseline.mean_cost)
    names = [
        f"{value} ({share:.0%} of all)"
        for (_, value), share in zip(groups.keys, groups.shares, strict=True)
    ]
    names.append("Everyone")
    panels = _captioned_rows(
        [f"{label(name)}: <b>{figure(cost)}</b>" for name, cost in zip(names, costs, strict=True)]
    )
    panels.x(0).update(
        range=[0, 1.05 * max(costs.max(), cheapest.worst_cost)],
        title={"text": f"Cost ({label(goal.cost_unit(unit))})"},
    )
    bars = _row_bars(costs, {"color": [*group_colours(groups), GREY]})
    marks = {
        "type": "scatter",
        "mode": "markers",
        "x": unfair,
        "y": bars["y"],
        "name": "without fairness",
        "showlegend": True,
        "hovertemplate": "%{x:.3g}",
        "marker": {
            "symbol": "diamond",
            "size": 14,
            "color": "white",
            "line": {"color": INK, "width": 2},
        },
    }
    how = f"A cost is the {goal.cost_name} from the center: how badly a cluster fits its people."
    table = pd.DataFrame({"Group": names, "Cost": costs, "Cost without fairness": unfair})
    return Chart("What each group pays", how, draw([bars, marks], HEIGHT, **panels.layout), table)
