"""Charts of who is in each cluster."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from kfc_app.figures.chart import (
    BLUE,
    GREY,
    ORANGE,
    Chart,
    Panels,
    draw,
    faint,
    group_colour,
    label,
    named_axis,
    with_margins,
)
from kfc_app.figures.naming import or_numbered, short_names
from kfc_core.audit.before import earlier_zones, same_clusters_before
from kfc_core.audit.composition import composition_table, shares
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.cells import largest_first, shown_lines
from kfc_core.audit.disclosure.gate import OPEN, Gate
from kfc_core.model.arrays import Bools, Ints
from kfc_core.model.result import Result
from kfc_core.model.statements import MARK, Who
from kfc_core.study.analysis import Analysis

PANELS = 6
HOVER = "%{text}: %{y:.1%} of %{customdata:,.0f} people<extra></extra>"
MOST_TICKS = 30  # names; a hover tells any more apart


def telling_groups(result: Result) -> list[int]:
    """All groups if they fit, else those that were furthest out of bounds."""
    worst = np.abs(same_clusters_before(result).result.violations).max(axis=0)
    count = len(worst) if len(worst) <= 8 else PANELS
    return sorted(np.argsort(-worst, kind="stable")[:count].tolist())


def _ticks(names: Sequence[str]) -> list[str]:
    """Empty where clusters go by their numbers, or are too many to name."""
    is_plain = list(names) == or_numbered((), len(names))
    return [] if is_plain or len(names) > MOST_TICKS else short_names(names, 14)


def _tick_room(names: Sequence[str]) -> int:
    """The pixels that slanted names take, beyond those of a line of numbers."""
    return 5 * max(map(len, _ticks(names)), default=0)


def _cluster_axis(names: Sequence[str], titled: bool = True) -> dict[str, Any]:
    k, title = len(names), "Cluster"
    axis = {"tick0": 1, "dtick": 1 + (k - 1) // 25, "tickangle": 0, "range": [0.4, k + 0.6]}
    if ticks := _ticks(names):
        axis |= {"tickmode": "array", "tickvals": np.arange(k) + 1, "ticklabeloverflow": "allow"}
        axis |= {"ticktext": list(map(label, ticks)), "tickangle": -45 if k <= 12 else -90}
        title = ""
    elif list(names) != or_numbered((), k):
        axis["showticklabels"], title = False, "Clusters: point at one for its name"
    size = {"tickfont": {"size": 10}} if k > 15 else {}
    return axis | size | {"title": {"text": title * titled, "standoff": 4}, "zeroline": False}


def _table(result: Result, names: Sequence[str]) -> pd.DataFrame:
    table = composition_table(result)
    if list(names) != or_numbered((), len(names)):
        table["Cluster"] = np.repeat(names, len(result.problem.groups.keys))
    return table


def composition_chart(
    result: Result, shown: list[int], names: Sequence[str] = (), gate: Gate = OPEN
) -> Chart:
    groups, bounds, k = result.problem.groups, result.problem.bounds, result.problem.k
    names = or_numbered(names, k)
    room = _tick_room(names)
    columns = min(len(shown), 2 if k > 10 else 4 if len(shown) in (4, 7, 8) else 3)
    rows = -(-len(shown) // columns)
    height = 110 + (190 + room) * rows
    panels = Panels(
        [label(groups.names[g], 120 // columns) for g in shown],
        columns,
        (0.06, (62 + 1.3 * room) / height),
    )
    clusters, traces = np.arange(k) + 1, []
    then = same_clusters_before(result)
    sizes = np.column_stack([then.result.sizes, result.sizes, result.sizes]).ravel()
    zones, earlier = [who.in_zone(zone) for zone in range(k)], earlier_zones(result, then, k)
    has_after = {group: _shown_shares(result, gate, zones, group) for group in shown}
    has_before = {group: _shown_shares(result, gate, earlier, group) for group in shown}
    withholds = not all(has.all() for has in (*has_after.values(), *has_before.values()))
    for panel, group in enumerate(shown):
        tint = group_colour(groups, group)
        before, after = (shares(r.counts, r.sizes)[:, group] for r in (then.result, result))
        before[~has_before[group]], after[~has_after[group]] = np.nan, np.nan
        is_shown = np.column_stack([has_before[group], has_after[group], has_after[group]])
        # One trace a panel keeps a redraw quick: before, after and a gap, for each cluster.
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers",
                "x": np.repeat(clusters, 3),
                "y": np.column_stack([before, after, before * np.nan]).ravel(),
                "customdata": sizes
                if is_shown.all()
                else np.where(is_shown.ravel(), sizes, np.nan),
                "text": [
                    f"{label(name)}, {when}" for name in names for when in (then.name, "now", "")
                ],
                "hovertemplate": HOVER,
                "line": {"color": GREY, "width": 1},
                "marker": {
                    "symbol": ["circle-open", "circle", "circle"] * k,
                    "color": [GREY, tint, tint] * k,
                    "line": {"width": [2, 0, 0] * k},
                    "size": 11 if k < 13 else 8,
                },
                "showlegend": False,
                "cliponaxis": False,
                **panels.on(panel),
            }
        )
        top = np.nanmax([*before, *after, 0])
        if gate.shows(who.in_group(group)):  # bounds may follow from the group's share, too
            low, high, share = bounds.beta[group], bounds.alpha[group], groups.shares[group]
            if result.problem.has_bounds:
                panels.band(panel, "y", low, high, fillcolor=faint(tint, 0.2))
            panels.band(
                panel, "y", share, share, line={"color": GREY, "dash": "dash", "width": 1.5}
            )
            if high < 1:  # a bound of 100% is none, and needs no room
                top = max(top, high)
        if not is_shown.all():
            top = top or 1
            traces.append(_marks(clusters[~is_shown.all(axis=1)], 0.06 * top) | panels.on(panel))
        panels.x(panel).update(_cluster_axis(names, panel >= len(shown) - columns))
        panels.y(panel).update(tickformat=".1~%", range=[0, min(1.04, top * 1.12)], showgrid=False)
        if panel % columns == 0:
            panels.y(panel).update(title={"text": "Share of cluster"})
    how = f"Rings are before ({then.name}) and filled dots after. The dashed line is the group's "
    if result.problem.has_bounds:
        how += "share of all people, and the shaded band what the bounds allow."
    else:
        how += "share of all people."
    figure = with_margins(draw(traces, height, **panels.layout), left=65, bottom=45 + room)
    table = _table(result, names)
    return Chart("Each group's share of each cluster", how, figure, table, withholds=withholds)


def _shown_shares(result: Result, gate: Gate, zones: list[Who], group: int) -> Bools:
    counted = [(zone, zone.of(group), who.in_group(group)) for zone in zones]
    return shown_lines(gate, largest_first(result.sizes), counted)


def _marks(clusters: Ints, height: float) -> dict[str, Any]:
    """A trace with the mark under each cluster that lacks its ring, its dot or both."""
    at = {"x": clusters.tolist(), "y": [height] * len(clusters), "text": MARK}
    return {"type": "scatter", "mode": "text", "hoverinfo": "skip", "showlegend": False} | at


def violation_chart(result: Result, names: Sequence[str] = ()) -> Chart:
    groups, k = result.problem.groups, result.problem.k
    names = or_numbered(names, k)
    room, cells = _tick_room(names), [[label(f"{a}, {b}") for a in names] for b in groups.names]
    after = "After" if result.max_violation else "After: all within bounds"
    then = same_clusters_before(result)
    panels, traces = Panels([f"Before: {then.name}", after], 2, (0.03, 0)), []
    limit = max(then.result.max_violation, result.max_violation, 1)
    for panel, clustering in enumerate((then.result, result)):
        values = clustering.violations.T
        text = [[_signed(value, k) for value in row] for row in values]
        traces.append(
            {
                "type": "heatmap",
                "x": np.arange(k) + 1,
                "z": np.where(values, values, np.nan),
                "coloraxis": "coloraxis",
                "hoverongaps": False,
                "text": text,
                "texttemplate": "%{text}",
                "textfont": {"size": 12, "color": "#111"},
                "xgap": 1,
                "ygap": 1,
                "customdata": cells,
                "hovertemplate": "%{customdata}: %{z:+,.2f} people<extra></extra>",
                **panels.on(panel),
            }
        )
        panels.x(panel).update(_cluster_axis(names), showgrid=False, dtick=1 + (k - 1) // 13)
        panels.y(panel).update(named_axis(groups.names), showticklabels=panel == 0)
    scale = [
        [0, "#3f9bd6"],
        [0.499, "#cfe4f3"],
        [0.501, "#f8ddc6"],
        [1, "#e8762c"],
    ]
    bar = {
        "title": {"text": "People"},
        "thickness": 12,
        "lenmode": "pixels",
        "len": 130,
        "y": 1,
        "yanchor": "top",
    }
    colours = {"colorscale": scale, "cmin": -limit, "cmax": limit, "colorbar": bar}
    row_height = 34 if len(groups.keys) < 10 else 18
    figure = draw(
        traces,
        room + max(220, 95 + row_height * len(groups.keys)),
        coloraxis=colours,
        plot_bgcolor=faint(GREY, 0.12),
        **panels.layout,
    )
    with_margins(
        figure, left=20 + 7 * min(34, max(map(len, groups.names))), bottom=45 + room, right=90
    )
    how = (
        "Orange with + is too many of that group, blue with − is too few. A blank cell is within "
        "bounds."
    )
    table = _table(result, names).filter(regex="^(Cluster|Group|Violation|People)")
    return Chart("By how many people each bound is missed", how, figure, table)


def _signed(value: float, k: int) -> str:
    if value == 0:
        return ""
    sign = "+" if value > 0 else "−"
    if k > 10:
        return sign
    return sign + (f"{abs(value):,.0f}" if abs(value) >= 10 else f"{max(abs(value), 0.1):.1f}")


def size_chart(analysis: Analysis) -> Chart:
    result, k, names = analysis.result, analysis.result.problem.k, analysis.cluster_names
    then, clusters = same_clusters_before(result), np.arange(k) + 1
    sizes = {f"Before: {then.name}": then.result.sizes, "After": result.sizes}
    looks = (
        {"color": faint(GREY, 0.45), "pattern": {"shape": "/", "solidity": 0.4}},
        {"color": BLUE},
    )
    traces = [
        {
            "type": "bar",
            "x": clusters,
            "y": values,
            "customdata": list(map(label, names)),
            "name": name,
            "marker": marker,
            "texttemplate": "%{y:,.0f}" if k <= 10 else "",
            "textposition": "outside",
            "cliponaxis": False,
            "hovertemplate": "%{customdata}: %{y:,.0f} people",
        }
        for (name, values), marker in zip(sizes.items(), looks, strict=True)
    ]
    fewest, most = result.problem.size_limits(result.layout.centers)
    upper = "Most allowed" if result.problem.limits.seats is None else "Seats allowed"
    limits = {}
    for name, values, dash in (("Fewest allowed", fewest, "dot"), (upper, most, "solid")):
        if np.isfinite(values).all() and (values.any() or name == upper):
            limits[name] = values
            traces.append(
                {
                    "type": "scatter",
                    "mode": "lines",
                    "x": np.add.outer(clusters, [-0.46, 0.46, np.nan]).ravel(),
                    "y": np.repeat(values, 3),
                    "name": name,
                    "line": {"color": ORANGE, "width": 3, "dash": dash},
                    "hovertemplate": "%{y:,.0f} people",
                }
            )
    axis = _cluster_axis(names) | ({"tickangle": None} if k <= 8 else {})
    figure = draw(
        traces, 320 + _tick_room(names) * (k > 8), xaxis=axis, yaxis={"title": {"text": "People"}}
    )
    how = f"Hatched bars are before ({then.name}) and solid bars after. " + (
        "Orange lines are the limits."
        if limits
        else "Sizes are not limited. Limits are set under “Sizes and longest trip”."
    )
    table = pd.DataFrame({"Cluster": analysis.cluster_names, **sizes, **limits})
    return Chart("How many people are in each cluster", how, figure, table)
