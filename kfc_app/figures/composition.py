"""Charts of who is in each cluster."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from kfc_app.figures.chart import (
    BLUE,
    GREEN,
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
from kfc_core.analysis import Analysis
from kfc_core.audit.composition import composition_table, shares
from kfc_core.groups import Groups
from kfc_core.result import Result

PANELS = 6


def telling_groups(result: Result) -> list[int]:
    """All groups if they fit, else those that were furthest out of bounds."""
    worst = np.abs(result.unconstrained.violations).max(axis=0)
    count = len(worst) if len(worst) <= 8 else PANELS
    return sorted(np.argsort(-worst, kind="stable")[:count].tolist())


def _cluster_axis(k: int, titled: bool = True) -> dict[str, Any]:
    ticks = {"tick0": 1, "dtick": 1 + (k - 1) // 25, "tickangle": 0, "range": [0.4, k + 0.6]}
    size = {"tickfont": {"size": 10}} if k > 15 else {}
    return (
        ticks
        | size
        | {"title": {"text": "Cluster" if titled else "", "standoff": 4}, "zeroline": False}
    )


def composition_chart(result: Result, shown: list[int]) -> Chart:
    groups, bounds, k = result.problem.groups, result.problem.bounds, result.problem.k
    columns = min(len(shown), 2 if k > 10 else 4 if len(shown) in (4, 7, 8) else 3)
    rows = -(-len(shown) // columns)
    height = 110 + 190 * rows
    panels = Panels(
        [label(groups.names[g], 120 // columns) for g in shown], columns, (0.06, 62 / height)
    )
    clusters, traces = np.arange(k) + 1, []
    for panel, group in enumerate(shown):
        tint = group_colour(groups, group)
        before, after = (
            shares(r.counts, r.sizes)[:, group] for r in (result.unconstrained, result)
        )
        x, y = np.stack(
            [[clusters, before], [clusters, after], [clusters, before * np.nan]], -1
        ).reshape(2, -1)
        common = {"type": "scatter", "showlegend": False, **panels.on(panel)}
        traces.append(
            common
            | {
                "x": x,
                "y": y,
                "mode": "lines",
                "hoverinfo": "skip",
                "line": {"color": GREY, "width": 1},
            }
        )
        ring: dict[str, Any] = {"symbol": "circle-open", "color": GREY, "line": {"width": 2}}
        for name, values, clustering, marker in [
            ("before", before, result.unconstrained, ring),
            ("after", after, result, {"color": tint}),
        ]:
            traces.append(
                common
                | {
                    "x": clusters,
                    "y": values,
                    "mode": "markers",
                    "name": name,
                    "marker": {**marker, "size": 11 if k < 13 else 8},
                    "cliponaxis": False,
                    "customdata": clustering.sizes,
                    "hovertemplate": f"Cluster %{{x}}, {name}: %{{y:.1%}} of %{{customdata:,}}<extra></extra>",
                }
            )
        panels.band(panel, "y", bounds.beta[group], bounds.alpha[group], fillcolor=faint(tint, 0.2))
        share = groups.shares[group]
        panels.band(panel, "y", share, share, line={"color": GREY, "dash": "dash", "width": 1.5})
        top = max(np.nanmax(before), np.nanmax(after), bounds.alpha[group] % 1)
        panels.x(panel).update(_cluster_axis(k, panel >= len(shown) - columns))
        panels.y(panel).update(tickformat=".1~%", range=[0, min(1.04, top * 1.12)], showgrid=False)
        if panel % columns == 0:
            panels.y(panel).update(title={"text": "Share of cluster"})
    how = (
        "Rings are before fairness and filled dots after. The shaded band is what the bounds "
        "allow, and the dashed line is the group's share of all people."
    )
    figure = with_margins(draw(traces, height, **panels.layout), left=65, bottom=45)
    return Chart("Each group's share of each cluster", how, figure, composition_table(result))


def violation_chart(result: Result) -> Chart:
    groups, k = result.problem.groups, result.problem.k
    after = "After" if result.max_violation else "After: all within bounds"
    panels, traces = Panels(["Before", after], 2, (0.03, 0)), []
    limit = max(result.unconstrained.max_violation, result.max_violation, 1)
    for panel, clustering in enumerate((result.unconstrained, result)):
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
                "customdata": [[label(name)] * k for name in groups.names],
                "hovertemplate": "Cluster %{x}, %{customdata}: %{z:+,.2f} people<extra></extra>",
                **panels.on(panel),
            }
        )
        panels.x(panel).update(_cluster_axis(k), showgrid=False, dtick=1 + (k - 1) // 13)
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
        max(220, 95 + row_height * len(groups.keys)),
        coloraxis=colours,
        plot_bgcolor=faint(GREY, 0.12),
        **panels.layout,
    )
    with_margins(figure, left=20 + 7 * min(34, max(map(len, groups.names))), bottom=45, right=90)
    how = "Orange with + is too many of that group, blue with − is too few. A blank cell is within bounds."
    table = composition_table(result).filter(regex="^(Cluster|Group|Violation|People)")
    return Chart("By how many people each bound is missed", how, figure, table)


def _signed(value: float, k: int) -> str:
    if value == 0:
        return ""
    sign = "+" if value > 0 else "−"
    if k > 10:
        return sign
    return sign + (f"{abs(value):,.0f}" if abs(value) >= 10 else f"{max(abs(value), 0.1):.1f}")


def size_chart(analysis: Analysis) -> Chart:
    result, k = analysis.result, analysis.settings.k
    sizes = {"Before": result.unconstrained.sizes, "After": result.sizes}
    looks = {"color": faint(GREY, 0.6), "pattern": {"shape": "/"}}, {"color": BLUE}
    traces = [
        {
            "type": "bar",
            "x": np.arange(k) + 1,
            "y": values,
            "name": name,
            "marker": marker,
            "texttemplate": "%{y:,}" if k <= 10 else "",
            "textposition": "outside",
            "cliponaxis": False,
            "hovertemplate": "Cluster %{x}: %{y:,} people",
        }
        for (name, values), marker in zip(sizes.items(), looks, strict=True)
    ]
    figure = draw(traces, 300, xaxis=_cluster_axis(k), yaxis={"title": {"text": "People"}})
    how = (
        "Hatched bars are before fairness and solid bars after. The bounds limit shares, not sizes."
    )
    table = pd.DataFrame({"Cluster": analysis.cluster_names, **sizes})
    return Chart("How many people are in each cluster", how, figure, table)


def group_size_chart(groups: Groups) -> Chart:
    table = pd.DataFrame(
        {"Group": groups.names, "People": groups.sizes, "Share of all people": groups.shares}
    )
    tints = [group_colour(groups, group) for group in range(len(table))]
    how = "A fair cluster has roughly these shares. Each attribute adds up to everyone."
    return Chart("How large each group is", how, _people_bars(table, tints), table)


def intersection_chart(table: pd.DataFrame) -> Chart:
    largest = table.nlargest(20, "People")
    how = "Each bar is one combination of the protected attributes."
    if len(largest) < len(table):
        how += f" The largest 20 of {len(table):,} are drawn."
    return Chart("How large each intersection is", how, _people_bars(largest, GREY), table)


def _people_bars(table: pd.DataFrame, tints: str | list[str]) -> go.Figure:
    counts, parts = table["People"], table["Share of all people"]
    trace = {
        "type": "bar",
        "orientation": "h",
        "x": counts,
        "marker": {"color": tints},
        "text": [f"{n:,} ({share:.1%})" for n, share in zip(counts, parts, strict=True)],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "text",
        "hovertext": [label(name) for name in table["Group"]],
    }
    across = {"title": {"text": "People"}, "range": [0, counts.max() * 1.5]}
    height = 100 + (30 if len(table) < 12 else 20) * len(table)
    return draw([trace], height, xaxis=across, yaxis=named_axis(list(table["Group"])))


def audit_chart(table: pd.DataFrame, delta: float) -> Chart:
    """Each group's range over the clusters, as a multiple of its population share."""
    overall, position = table["Share of all people"], np.arange(len(table))
    traces = []
    for when, shift, tint, width in (("before", -0.17, GREY, 2), ("after", 0.17, ORANGE, 6)):
        low, high = (table[f"Share {end} {when}"] / overall for end in ("lowest", "highest"))
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers",
                "name": when.title(),
                "x": np.column_stack([low, high, low * np.nan]).ravel(),
                "y": np.repeat(position + shift, 3),
                "line": {"color": tint, "width": width},
                "marker": {"size": width + 3},
                "hovertemplate": "%{x:.2f} times its share",
            }
        )
    panels = Panels([""], 1)
    panels.band(0, "x", 1 - delta, 1 / (1 - delta), fillcolor=faint(GREEN, 0.18))
    panels.band(0, "x", 1, 1, line={"color": GREY, "dash": "dash", "width": 1.5})
    names = [
        f"{'(small) ' * bool(note)}{name}"
        for name, note in zip(table["Group"], table["Note"], strict=True)
    ]
    panels.y(0).update(named_axis(names, 52))
    panels.x(0).update(
        title={"text": "Share of a cluster ÷ share of all people"}, rangemode="tozero"
    )
    how = (
        "Each line runs from the cluster with least of the group to the one with most: thin before, "
        f"thick after. The green band is what δ = {delta:g} would allow. Small groups swing by chance."
    )
    figure = draw(traces, 140 + 28 * len(table), **panels.layout)
    return Chart("How evenly these groups are spread", how, figure, table)
