"""Who changes site, and what that does to segregation."""

from typing import Any

from kfc_app.figures.chart import GREY, Chart, colour, draw, faint, group_colour, label, named_axis
from kfc_core.audit.burden import group_table
from kfc_core.audit.segregation import changes_table
from kfc_core.model.result import Result
from kfc_core.notices import figure
from kfc_core.study.analysis import Analysis

MOST_WAYS = 15
PATTERNS = ("", ".", "\\", "x", "-", "|", "+")


def changes_chart(analysis: Analysis) -> Chart:
    """Its table has every way from one site to another, with the people of each group."""
    dataset, groups = analysis.dataset, analysis.dataset.groups
    table = changes_table(dataset, analysis.result)
    count = int((table["People"] > 0).sum()) or len(table)  # empty areas make no bar
    shown = table.head(min(MOST_WAYS, count))
    ways = [f"{a} → {b}" for a, b in zip(shown["From"], shown["To"], strict=True)]
    parts = {"People": colour(0)}
    if groups.are_protected:
        parts = {groups.names[g]: group_colour(groups, g) for g in groups.by_attribute[0]}
    bar = {"type": "bar", "orientation": "h", "hovertext": [label(way) for way in ways]}
    traces = [
        bar
        | {
            "x": shown[name],
            "name": label(name, 40),
            "marker": {"color": tint, "pattern": _pattern(PATTERNS[place % len(PATTERNS)])},
            "hovertemplate": "%{hovertext}: %{x:,.4~r} people",
        }
        for place, (name, tint) in enumerate(parts.items())
    ]
    totals = {"x": shown["People"], "text": [f" {figure(size)}" for size in shown["People"]]}
    look = {"mode": "text", "textposition": "middle right", "hoverinfo": "skip"}
    traces.append({"type": "scatter", "showlegend": False, "y0": 0} | totals | look)
    how = "Each bar is the people who go from one site to another"
    how += ", by group." if groups.are_protected else "."
    if len(shown) < count:
        how += f" These are the largest {len(shown)} of {count:,} such moves."
    reach = [0, 1.12 * max(table["People"], default=1) or 1]
    picture = draw(
        traces,
        150 + 28 * max(len(shown), 3),
        barmode="stack",
        showlegend=1 < len(parts) <= 12,
        legend_traceorder="normal",
        xaxis={"title": {"text": "People"}, "range": reach, "automargin": True},
        yaxis=named_axis(ways, 44),
        margin={"l": 10, "r": 10, "t": 10, "b": 90},
    )
    return Chart("Who changes, from where to where", how, picture, table)


def _pattern(shape: str) -> dict[str, Any]:
    return {"shape": shape, "fillmode": "overlay", "fgcolor": "white", "solidity": 0.12}


def segregation_chart(result: Result) -> Chart:
    groups, table = result.problem.groups, group_table(result)
    tints = [group_colour(groups, group) for group in range(len(table))]
    hatched = {"color": faint(GREY, 0.55), "pattern": _pattern("/")}
    series = {"Dissimilarity today": hatched, "Dissimilarity": {"color": tints}}
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "x": table[column],
            "marker": marker,
            "text": [f"{value:.3f} {when}" for value in table[column]],
            "textposition": "outside",
            "cliponaxis": False,
            "hovertext": [label(name) for name in groups.names],
            "hovertemplate": "%{hovertext}: %{text}<extra></extra>",
        }
        for (column, marker), when in zip(series.items(), ("today", "after"), strict=True)
    ]
    reach = [0, 1.35 * table[list(series)].to_numpy().max() or 1]
    picture = draw(
        traces,
        max(80 + 52 * len(table), 234),
        showlegend=False,
        xaxis={"title": {"text": "Dissimilarity (0 is even, 1 is apart)"}, "range": reach},
        yaxis=named_axis(groups.names, 28),
        margin={"l": 10, "r": 10, "t": 10, "b": 10},
    )
    how = (
        "Dissimilarity is the share of a group who would have to change site for it to be spread "
        "like the people outside the group. Shorter is better."
    )
    return Chart("How segregated each group is", how, picture, table)
