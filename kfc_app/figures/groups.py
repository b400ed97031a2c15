"""Charts of the groups themselves: their sizes, and how evenly they are spread."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from kfc_app.figures.chart import (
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
)
from kfc_core.model.groups import Groups


def group_size_table(groups: Groups) -> pd.DataFrame:
    return pd.DataFrame(
        {"Group": groups.names, "People": groups.sizes, "Share of all people": groups.shares}
    )


def group_size_chart(groups: Groups) -> Chart:
    table = group_size_table(groups)
    tints = [group_colour(groups, group) for group in range(len(table))]
    how = "A well-mixed cluster has these shares. Each attribute adds up to everyone."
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
        "text": [f"{n:,.0f} ({share:.1%})" for n, share in zip(counts, parts, strict=True)],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "text",
        "hovertext": [label(name) for name in table["Group"]],
    }
    across = {"title": {"text": "People"}, "range": [0, counts.max() * 1.5]}
    height = 100 + (30 if len(table) < 12 else 20) * len(table)
    return draw([trace], height, xaxis=across, yaxis=named_axis(list(table["Group"])))


def audit_chart(table: pd.DataFrame, delta: float, before: str) -> Chart:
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
        "Each line runs from the cluster with least of the group to the one with most: thin "
        f"before ({before}), thick after. The green band is what δ = {delta:g} would allow. Small "
        "groups swing by chance."
    )
    figure = draw(traces, 140 + 28 * len(table), **panels.layout)
    return Chart("How evenly these groups are spread", how, figure, table)
