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
    Trace,
    draw,
    faint,
    group_colours,
    label,
    named_axis,
    segments,
)
from kfc_core.model.groups import Groups

MOST_INTERSECTIONS = 20  # that are drawn


def group_size_table(groups: Groups) -> pd.DataFrame:
    return pd.DataFrame(
        {"Group": groups.names, "People": groups.sizes, "Share of all people": groups.shares}
    )


def group_size_chart(groups: Groups) -> Chart:
    table = group_size_table(groups)
    how = "A well-mixed cluster has these shares. Each attribute adds up to everyone."
    return Chart("How large each group is", how, _people_bars(table, group_colours(groups)), table)


def intersection_chart(table: pd.DataFrame) -> Chart:
    """A bar for each of the largest combinations of groups in a table of `intersection_sizes`."""
    largest = table.nlargest(MOST_INTERSECTIONS, "People")
    how = "Each bar is one combination of the protected attributes."
    if len(largest) < len(table):
        how += f" The largest {MOST_INTERSECTIONS} of {len(table):,} are drawn."
    return Chart("How large each intersection is", how, _people_bars(largest, GREY), table)


def _people_bars(table: pd.DataFrame, tints: str | list[str]) -> go.Figure:
    counts = table["People"]
    texts = [
        f"{count:,.0f} ({share:.1%})"
        for count, share in zip(counts, table["Share of all people"], strict=True)
    ]
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": counts,
        "marker": {"color": tints},
        "text": texts,
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "text",
        "hovertext": [label(name) for name in table["Group"]],
    }
    row_height = 30 if len(table) < 12 else 20
    return draw(
        [bars],
        100 + row_height * len(table),
        xaxis={"title": {"text": "People"}, "range": [0, counts.max() * 1.5]},
        yaxis=named_axis(list(table["Group"])),
    )


def audit_chart(table: pd.DataFrame, delta: float, before: str) -> Chart:
    """Each group's range over the clusters, as a multiple of its population share.

    `table` is an `audit_table`, and `before` names what it compares the result with.
    """
    traces = [
        _range_lines(table, "before", shift=-0.17, tint=GREY, width=2),
        _range_lines(table, "after", shift=0.17, tint=ORANGE, width=6),
    ]
    panels = Panels([""], 1)
    panels.band(0, "x", 1 - delta, 1 / (1 - delta), fillcolor=faint(GREEN, 0.18))
    panels.band(0, "x", 1, 1, line={"color": GREY, "dash": "dash", "width": 1.5})
    names = [
        f"(small) {name}" if note else f"{name}"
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


def _range_lines(table: pd.DataFrame, when: str, shift: float, tint: str, width: int) -> Trace:
    """For each group, a line from its lowest share to its highest, `shift` below its row."""
    overall = table["Share of all people"]
    lowest = table[f"Share lowest {when}"] / overall
    highest = table[f"Share highest {when}"] / overall
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": when.title(),
        "x": segments(lowest.to_numpy(), highest.to_numpy()),
        "y": np.repeat(np.arange(len(table)) + shift, 3),
        "line": {"color": tint, "width": width},
        "marker": {"size": width + 3},
        "hovertemplate": "%{x:.2f} times its share",
    }
