"""Who changes site, and what that does to segregation."""

from typing import Any

import numpy as np
import pandas as pd

from kfc_app.figures.chart import GREY, Chart, colour, draw, faint, group_colour, label, named_axis
from kfc_core.audit.burden import group_table
from kfc_core.audit.disclosure.cells import flow_of
from kfc_core.audit.disclosure.gate import OPEN, Gate
from kfc_core.audit.segregation import changes_table
from kfc_core.model.result import Result
from kfc_core.model.statements import MARK, WITHHELD
from kfc_core.notices import counted, figure
from kfc_core.study.analysis import Analysis

MOST_WAYS = 15
PATTERNS = ("", ".", "\\", "x", "-", "|", "+")


def changes_chart(analysis: Analysis, gate: Gate = OPEN) -> Chart:
    """Its table has every way from one site to another, with the people of each group."""
    dataset, groups = analysis.dataset, analysis.dataset.groups
    table = changes_table(dataset, analysis.result)
    count = int((table["People"] > 0).sum()) or len(table)  # empty areas make no bar
    withheld = False
    if gate.withholds:
        table, withheld = _shown_ways(analysis, table[table["People"] > 0], gate)
    shown = table.head(min(MOST_WAYS, count))
    ways = [f"{a} → {b}" for a, b in zip(shown["From"], shown["To"], strict=True)]
    parts = {"People": colour(0)}
    if groups.are_protected:
        parts = {groups.names[g]: group_colour(groups, g) for g in groups.by_attribute[0]}
    is_split = shown[list(parts)].notna().all(axis=1)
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
    if not is_split.all():
        whole = {"x": shown["People"].mask(is_split), "name": f"Groups {WITHHELD}"}
        hover = {"hovertemplate": "%{hovertext}: %{x:,.4~r} people"}
        traces.append(bar | whole | hover | {"marker": {"color": faint(GREY, 0.6)}})
    totals = {"x": shown["People"], "text": [f" {figure(size)}" for size in shown["People"]]}
    look = {"mode": "text", "textposition": "middle right", "hoverinfo": "skip"}
    traces.append({"type": "scatter", "showlegend": False, "y0": 0} | totals | look)
    how = "Each bar is the people who go from one site to another"
    how += ", by group." if groups.are_protected else "."
    if shown.empty:
        how += f" Of {counted(count, 'such move')}, none can be drawn{MARK}."
    elif withheld:
        how += f" Of {count:,} such moves, {len(shown)} can be drawn{MARK}, not always the largest."
    elif len(shown) < count:
        how += f" These are the largest {len(shown)} of {count:,} such moves."
    reach = [0, 1.12 * max(table["People"], default=1) or 1]
    picture = draw(
        traces if len(shown) else [],
        150 + 28 * max(len(shown), 3),
        barmode="stack",
        showlegend=1 < len(parts) <= 12,
        legend_traceorder="normal",
        xaxis={"title": {"text": "People"}, "range": reach, "automargin": True},
        yaxis=named_axis(ways, 44),
        margin={"l": 10, "r": 10, "t": 10, "b": 90},
    )
    withholds = withheld or not is_split.all()
    return Chart("Who changes, from where to where", how, picture, table, withholds=withholds)


def _shown_ways(analysis: Analysis, ways: pd.DataFrame, gate: Gate) -> tuple[pd.DataFrame, bool]:
    """The largest ways that the gate shows, and whether it withheld any on the way to them.

    A way's groups are NaN where only its total is shown.
    """
    dataset, result, groups = analysis.dataset, analysis.result, analysis.dataset.groups
    assert dataset.today and result.switched is not None
    rows = np.flatnonzero(result.switched & (result.people > 0))
    starts = np.array(dataset.zone_names)[dataset.today.labels[rows]]
    ends = np.array(analysis.cluster_names)[result.labels[rows]]
    lived_in = pd.Series(rows).groupby([starts, ends]).agg(["first", "size"])
    drawn = groups.by_attribute[0].tolist() if groups.are_protected else []
    names, lines, withheld = [groups.names[group] for group in drawn], [], False
    for way in ways[["From", "To", "People", *names]].to_dict("records"):
        if gate.is_few(way["People"]):  # so are all after it
            withheld = True
            break
        row, areas = lived_in.loc[way["From"], way["To"]]
        flow = flow_of(result, row)
        if not gate.shows(flow):
            withheld = True
            continue
        # The map shows which area a way of one area is, so its groups would be that area's.
        is_split = areas > 1 and gate.shows(*map(flow.of, drawn))
        lines.append(way if is_split else way | dict.fromkeys(names, np.nan))
        if len(lines) == MOST_WAYS:
            break
    return pd.DataFrame(lines, columns=["From", "To", "People", *names]), withheld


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
