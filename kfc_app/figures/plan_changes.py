"""Who changes site, and what that does to segregation.

A "way" is a pair of sites: the one that some people have today, and the one that they get.
"""

import numpy as np
import pandas as pd

from kfc_app.figures.chart import (
    GREY,
    Chart,
    Style,
    Trace,
    colour,
    draw,
    faint,
    group_colour,
    group_colours,
    label,
    named_axis,
)
from kfc_core.audit.burden import group_table
from kfc_core.audit.disclosure.cells import flow_of
from kfc_core.audit.disclosure.gate import OPEN, Gate
from kfc_core.audit.segregation import changes_table
from kfc_core.model.groups import Groups
from kfc_core.model.result import Result
from kfc_core.model.statements import MARK, WITHHELD
from kfc_core.notices import counted, figure
from kfc_core.study.analysis import Analysis

MOST_WAYS = 15  # that are drawn
GROUP_PATTERNS = ("", ".", "\\", "x", "-", "|", "+")  # without "/", which stands for today


def changes_chart(analysis: Analysis, gate: Gate = OPEN) -> Chart:
    """A bar for each of the largest ways, split by group.

    The chart's table has every way, unless the gate withholds: it then has those that are drawn.
    """
    groups = analysis.dataset.groups
    table = changes_table(analysis.dataset, analysis.result)
    has_people = table["People"] > 0
    way_count = int(has_people.sum()) or len(table)  # empty areas make no bar
    lacks_ways = False
    if gate.withholds:
        table, lacks_ways = _shown_ways(analysis, table[has_people], gate)
    drawn = table.head(min(MOST_WAYS, way_count))
    way_names = [f"{old} → {new}" for old, new in zip(drawn["From"], drawn["To"], strict=True)]
    parts = _bar_parts(groups)
    is_split = drawn[list(parts)].notna().all(axis=1)

    picture = draw(
        [] if drawn.empty else _way_traces(drawn, way_names, parts, is_split),
        150 + 28 * max(len(drawn), 3),
        barmode="stack",
        showlegend=1 < len(parts) <= 12,
        legend_traceorder="normal",
        xaxis={
            "title": {"text": "People"},
            "range": [0, 1.12 * max(table["People"], default=1) or 1],
            "automargin": True,
        },
        yaxis=named_axis(way_names, 44),
        margin={"l": 10, "r": 10, "t": 10, "b": 90},
    )
    how = _how_to_read_ways(groups, len(drawn), way_count, lacks_ways)
    withholds = lacks_ways or not is_split.all()
    return Chart("Who changes, from where to where", how, picture, table, withholds=withholds)


def _bar_parts(groups: Groups) -> dict[str, str]:
    """The columns of the table of ways that are stacked in a bar, with their colours."""
    if not groups.are_protected:
        return {"People": colour(0)}
    return {groups.names[group]: group_colour(groups, group) for group in groups.by_attribute[0]}


def _way_traces(
    ways: pd.DataFrame, way_names: list[str], parts: dict[str, str], is_split: pd.Series
) -> list[Trace]:
    """Stacked bars, plain ones for the ways whose groups are withheld, and each way's total."""
    bar = {
        "type": "bar",
        "orientation": "h",
        "hovertext": [label(name) for name in way_names],
        "hovertemplate": "%{hovertext}: %{x:,.4~r} people",
    }
    traces: list[Trace] = []
    for place, (name, tint) in enumerate(parts.items()):
        marker = {"color": tint, "pattern": _pattern(GROUP_PATTERNS[place % len(GROUP_PATTERNS)])}
        traces.append({**bar, "x": ways[name], "name": label(name, 40), "marker": marker})
    if not is_split.all():
        unsplit = ways["People"].mask(is_split)
        marker = {"color": faint(GREY, 0.6)}
        traces.append({**bar, "x": unsplit, "name": f"Groups {WITHHELD}", "marker": marker})
    totals = {
        "type": "scatter",
        "mode": "text",
        "x": ways["People"],
        "y0": 0,
        "text": [f" {figure(people)}" for people in ways["People"]],
        "textposition": "middle right",
        "hoverinfo": "skip",
        "showlegend": False,
    }
    return [*traces, totals]


def _how_to_read_ways(groups: Groups, drawn: int, count: int, lacks_ways: bool) -> str:
    how = "Each bar is the people who go from one site to another"
    how += ", by group." if groups.are_protected else "."
    if not drawn:
        how += f" Of {counted(count, 'such move')}, none can be drawn{MARK}."
    elif lacks_ways:
        how += f" Of {count:,} such moves, {drawn} can be drawn{MARK}, not always the largest."
    elif drawn < count:
        how += f" These are the largest {drawn} of {count:,} such moves."
    return how


def _shown_ways(analysis: Analysis, ways: pd.DataFrame, gate: Gate) -> tuple[pd.DataFrame, bool]:
    """The largest ways that the gate shows, and whether it withheld any before there were enough.

    A way's groups are NaN where only its total is shown.
    """
    groups = analysis.dataset.groups
    stacked_groups = groups.by_attribute[0].tolist() if groups.are_protected else []
    group_names = [groups.names[group] for group in stacked_groups]
    columns = ["From", "To", "People", *group_names]
    rows_by_way = _rows_by_way(analysis)
    lines = []
    lacks_ways = False
    for way in ways[columns].to_dict("records"):
        if gate.is_few(way["People"]):  # so are all after it
            lacks_ways = True
            break
        first_row, row_count = rows_by_way.loc[way["From"], way["To"]]
        movers = flow_of(analysis.result, first_row)
        if not gate.shows(movers):
            lacks_ways = True
            continue
        # The map shows which area a way of one area is, so its groups would be that area's.
        if row_count > 1 and gate.shows(*(movers.of(group) for group in stacked_groups)):
            lines.append(way)
        else:
            lines.append(way | dict.fromkeys(group_names, np.nan))
        if len(lines) == MOST_WAYS:
            break
    return pd.DataFrame(lines, columns=columns), lacks_ways


def _rows_by_way(analysis: Analysis) -> pd.DataFrame:
    """For each way, by the names of its ends: its first row with people, and how many it has."""
    dataset, result = analysis.dataset, analysis.result
    assert dataset.today and result.switched is not None
    rows = np.flatnonzero(result.switched & (result.people > 0))
    starts = np.array(dataset.zone_names)[dataset.today.labels[rows]]
    ends = np.array(analysis.cluster_names)[result.labels[rows]]
    return pd.Series(rows).groupby([starts, ends]).agg(["first", "size"])


def _pattern(shape: str) -> Style:
    return {"shape": shape, "fillmode": "overlay", "fgcolor": "white", "solidity": 0.12}


def segregation_chart(result: Result) -> Chart:
    """Each group's dissimilarity index, today and in this result."""
    groups = result.problem.groups
    table = group_table(result)

    def bars(column: str, when: str, marker: Style) -> Trace:
        return {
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

    hatched = {"color": faint(GREY, 0.55), "pattern": _pattern("/")}
    traces = [
        bars("Dissimilarity today", "today", hatched),
        bars("Dissimilarity", "after", {"color": group_colours(groups)}),
    ]
    largest = table[["Dissimilarity today", "Dissimilarity"]].to_numpy().max()
    picture = draw(
        traces,
        max(80 + 52 * len(table), 234),
        showlegend=False,
        xaxis={
            "title": {"text": "Dissimilarity (0 is even, 1 is apart)"},
            "range": [0, 1.35 * largest or 1],
        },
        yaxis=named_axis(groups.names, 28),
        margin={"l": 10, "r": 10, "t": 10, "b": 10},
    )
    how = (
        "Dissimilarity is the share of a group who would have to change site for it to be spread "
        "like the people outside the group. Shorter is better."
    )
    return Chart("How segregated each group is", how, picture, table)
