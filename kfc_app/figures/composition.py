"""Charts of who is in each cluster, before and after: shares, missed bounds and sizes."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from kfc_app.figures.chart import (
    BLUE,
    GREY,
    ORANGE,
    Chart,
    Panels,
    Style,
    Trace,
    draw,
    faint,
    group_colour,
    label,
    named_axis,
    segments,
    with_margins,
)
from kfc_app.figures.cluster_axis import cluster_axis, tick_room
from kfc_app.figures.naming import are_numbered, or_numbered
from kfc_core.audit.before import Before, earlier_zones, same_clusters_before
from kfc_core.audit.composition import composition_table, shares
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.cells import largest_first, shown_lines
from kfc_core.audit.disclosure.gate import OPEN, Gate
from kfc_core.model.arrays import Bools, Floats, Ints, Numbers
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.statements import MARK, Who
from kfc_core.study.analysis import Analysis

ALL_SHOWN_UP_TO = 8  # groups
USUAL_PANELS = 6  # where there are more groups than that
# Blue for too few and orange for too many, with a sharp step at 0.
VIOLATION_COLOURS = [[0, "#3f9bd6"], [0.499, "#cfe4f3"], [0.501, "#f8ddc6"], [1, "#e8762c"]]


def telling_groups(result: Result) -> list[int]:
    """The groups to draw at first: all if they fit, else those that were furthest out of bounds."""
    worst = np.abs(same_clusters_before(result).result.violations).max(axis=0)
    count = len(worst) if len(worst) <= ALL_SHOWN_UP_TO else USUAL_PANELS
    return sorted(np.argsort(-worst, kind="stable")[:count].tolist())


def composition_chart(
    result: Result, shown: list[int], names: Sequence[str] = (), gate: Gate = OPEN
) -> Chart:
    """A panel for each of the `shown` groups, with its share of each cluster before and after."""
    problem = result.problem
    names = or_numbered(names, problem.k)
    before = same_clusters_before(result)
    room = tick_room(names)
    columns = _panel_columns(len(shown), problem.k)
    height = 110 + (190 + room) * math.ceil(len(shown) / columns)
    titles = [label(problem.groups.names[group], 120 // columns) for group in shown]
    panels = Panels(titles, columns, (0.06, (62 + 1.3 * room) / height))

    # The gate favours what it is asked first, and this result matters more than the one before.
    zones_after = [who.in_zone(zone) for zone in range(problem.k)]
    zones_before = earlier_zones(result, before, problem.k)
    shows_after = {group: _shown_shares(result, gate, zones_after, group) for group in shown}
    shows_before = {group: _shown_shares(result, gate, zones_before, group) for group in shown}

    traces = []
    withholds = False
    for panel, group in enumerate(shown):
        dumbbells = _dumbbells(
            result, before, group, names, shows_before[group], shows_after[group]
        )
        traces.append(dumbbells | panels.on(panel))
        top = np.nanmax([*dumbbells["y"], 0])
        if gate.shows(who.in_group(group)):  # bounds may follow from the group's share, too
            _add_bounds(panels, panel, problem, group)
            if problem.bounds.alpha[group] < 1:  # a bound of 100% is none, and needs no room
                top = max(top, problem.bounds.alpha[group])
        is_withheld = ~(shows_before[group] & shows_after[group])
        if is_withheld.any():
            withholds = True
            top = top or 1
            marks = _withheld_marks(np.flatnonzero(is_withheld) + 1, 0.06 * top)
            traces.append(marks | panels.on(panel))
        is_in_last_row = panel >= len(shown) - columns
        panels.x(panel).update(cluster_axis(names, titled=is_in_last_row))
        panels.y(panel).update(tickformat=".1~%", range=[0, min(1.04, top * 1.12)], showgrid=False)
        if panel % columns == 0:
            panels.y(panel).update(title={"text": "Share of cluster"})

    how = f"Rings are before ({before.name}) and filled dots after. The dashed line is the group's "
    if problem.has_bounds:
        how += "share of all people, and the shaded band what the bounds allow."
    else:
        how += "share of all people."
    figure = with_margins(draw(traces, height, **panels.layout), left=65, bottom=45 + room)
    table = _named_table(result, names)
    return Chart("Each group's share of each cluster", how, figure, table, withholds=withholds)


def _panel_columns(panels: int, k: int) -> int:
    if k > 10:  # so many clusters need wide panels
        return min(panels, 2)
    if panels in (4, 7, 8):  # three columns would take one more row
        return 4
    return min(panels, 3)


def _shown_shares(result: Result, gate: Gate, zones: list[Who], group: int) -> Bools:
    """For each zone, whether the gate shows the group's share of it."""
    counted = [(zone, zone.of(group), who.in_group(group)) for zone in zones]
    return shown_lines(gate, largest_first(result.sizes), counted)


def _dumbbells(
    result: Result,
    before: Before,
    group: int,
    names: Sequence[str],
    shows_before: Bools,
    shows_after: Bools,
) -> Trace:
    """For each cluster, a ring at the group's share before, joined to a dot at its share after.

    It is all one trace, which keeps a redraw quick. So each cluster has three points: before,
    after and a gap.
    """
    k = result.problem.k
    tint = group_colour(result.problem.groups, group)
    share_before = shares(before.result.counts, before.result.sizes)[:, group]
    share_after = shares(result.counts, result.sizes)[:, group]
    share_before[~shows_before] = np.nan
    share_after[~shows_after] = np.nan
    sizes = np.column_stack([before.result.sizes, result.sizes, result.sizes]).ravel()
    is_shown = np.column_stack([shows_before, shows_after, shows_after]).ravel()
    if not is_shown.all():
        sizes = np.where(is_shown, sizes, np.nan)
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": np.repeat(np.arange(k) + 1, 3),
        "y": segments(share_before, share_after),
        "customdata": sizes,
        "text": [f"{label(name)}, {when}" for name in names for when in (before.name, "now", "")],
        "hovertemplate": "%{text}: %{y:.1%} of %{customdata:,.0f} people<extra></extra>",
        "line": {"color": GREY, "width": 1},
        "marker": {
            "symbol": ["circle-open", "circle", "circle"] * k,
            "color": [GREY, tint, tint] * k,
            "line": {"width": [2, 0, 0] * k},
            "size": 11 if k < 13 else 8,
        },
        "showlegend": False,
        "cliponaxis": False,
    }


def _add_bounds(panels: Panels, panel: int, problem: Problem, group: int) -> None:
    """Adds the band that a group's bounds allow, and a line at its share of all people."""
    if problem.has_bounds:
        fill = faint(group_colour(problem.groups, group), 0.2)
        bounds = problem.bounds
        panels.band(panel, "y", bounds.beta[group], bounds.alpha[group], fillcolor=fill)
    share = problem.groups.shares[group]
    panels.band(panel, "y", share, share, line={"color": GREY, "dash": "dash", "width": 1.5})


def _withheld_marks(positions: Ints, height: float) -> Trace:
    """A trace with the mark under each cluster that lacks its ring, its dot or both."""
    return {
        "type": "scatter",
        "mode": "text",
        "x": positions.tolist(),
        "y": [height] * len(positions),
        "text": MARK,
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _named_table(result: Result, names: Sequence[str]) -> pd.DataFrame:
    """The table of composition, with clusters by their names if they have any."""
    table = composition_table(result)
    if not are_numbered(names):
        table["Cluster"] = np.repeat(names, len(result.problem.groups.keys))
    return table


def violation_chart(result: Result, names: Sequence[str] = ()) -> Chart:
    """Two heat maps of groups against clusters, before and after, with each missed bound."""
    groups = result.problem.groups
    k = result.problem.k
    names = or_numbered(names, k)
    before = same_clusters_before(result)
    title_after = "After" if result.max_violation else "After: all within bounds"
    panels = Panels([f"Before: {before.name}", title_after], 2, (0.03, 0))
    cell_names = [[label(f"{cluster}, {group}") for cluster in names] for group in groups.names]
    traces = []
    for panel, clustering in enumerate((before.result, result)):
        traces.append(_heat_map(clustering.violations.T, cell_names) | panels.on(panel))
        panels.x(panel).update(cluster_axis(names), showgrid=False, dtick=1 + (k - 1) // 13)
        panels.y(panel).update(named_axis(groups.names), showticklabels=panel == 0)

    room = tick_room(names)
    row_height = 34 if len(groups.keys) < 10 else 18
    figure = draw(
        traces,
        room + max(220, 95 + row_height * len(groups.keys)),
        coloraxis=_colour_axis(max(before.result.max_violation, result.max_violation, 1)),
        plot_bgcolor=faint(GREY, 0.12),
        **panels.layout,
    )
    longest_name = min(34, max(map(len, groups.names)))
    with_margins(figure, left=20 + 7 * longest_name, bottom=45 + room, right=90)
    how = (
        "Orange with + is too many of that group, blue with − is too few. A blank cell is within "
        "bounds."
    )
    table = _named_table(result, names).filter(regex="^(Cluster|Group|Violation|People)")
    return Chart("By how many people each bound is missed", how, figure, table)


def _heat_map(violations: Floats, cell_names: list[list[str]]) -> Trace:
    """Both arguments are groups x clusters."""
    k = violations.shape[1]
    return {
        "type": "heatmap",
        "x": np.arange(k) + 1,
        "z": np.where(violations != 0, violations, np.nan),
        "coloraxis": "coloraxis",
        "hoverongaps": False,
        "text": [[_cell_text(violation, k) for violation in row] for row in violations],
        "texttemplate": "%{text}",
        "textfont": {"size": 12, "color": "#111"},
        "xgap": 1,
        "ygap": 1,
        "customdata": cell_names,
        "hovertemplate": "%{customdata}: %{z:+,.2f} people<extra></extra>",
    }


def _cell_text(violation: float, k: int) -> str:
    if violation == 0:
        return ""
    sign = "+" if violation > 0 else "−"
    if k > 10:  # the cells are too narrow for a number
        return sign
    if abs(violation) >= 10:
        return f"{sign}{abs(violation):,.0f}"
    return f"{sign}{max(abs(violation), 0.1):.1f}"


def _colour_axis(largest: float) -> Style:
    return {
        "colorscale": VIOLATION_COLOURS,
        "cmin": -largest,
        "cmax": largest,
        "colorbar": {
            "title": {"text": "People"},
            "thickness": 12,
            "lenmode": "pixels",
            "len": 130,
            "y": 1,
            "yanchor": "top",
        },
    }


def size_chart(analysis: Analysis) -> Chart:
    """Each cluster's people before and after, with any limits on its size."""
    result = analysis.result
    names = analysis.cluster_names
    before = same_clusters_before(result)
    name_before = f"Before: {before.name}"
    hatched = {"color": faint(GREY, 0.45), "pattern": {"shape": "/", "solidity": 0.4}}
    traces = [
        _size_bars(name_before, before.result.sizes, names, hatched),
        _size_bars("After", result.sizes, names, {"color": BLUE}),
    ]

    fewest, most = result.problem.size_limits(result.layout.centers)
    limits = {}
    if np.isfinite(fewest).all() and fewest.any():
        limits["Fewest allowed"] = fewest
        traces.append(_limit_lines("Fewest allowed", fewest, "dot"))
    if np.isfinite(most).all():
        name = "Most allowed" if result.problem.limits.seats is None else "Seats allowed"
        limits[name] = most
        traces.append(_limit_lines(name, most, "solid"))

    x_axis = cluster_axis(names)
    height = 320
    if len(names) <= 8:
        x_axis["tickangle"] = None  # Plotly then slants the names only if it must
    else:
        height += tick_room(names)
    figure = draw(traces, height, xaxis=x_axis, yaxis={"title": {"text": "People"}})
    how = f"Hatched bars are before ({before.name}) and solid bars after. "
    if limits:
        how += "Orange lines are the limits."
    else:
        how += "Sizes are not limited. Limits are set under “Sizes and longest trip”."
    table = pd.DataFrame(
        {"Cluster": names, name_before: before.result.sizes, "After": result.sizes, **limits}
    )
    return Chart("How many people are in each cluster", how, figure, table)


def _size_bars(name: str, sizes: Numbers, cluster_names: list[str], marker: Style) -> Trace:
    k = len(cluster_names)
    return {
        "type": "bar",
        "x": np.arange(k) + 1,
        "y": sizes,
        "customdata": [label(cluster) for cluster in cluster_names],
        "name": name,
        "marker": marker,
        "texttemplate": "%{y:,.0f}" if k <= 10 else "",
        "textposition": "outside",
        "cliponaxis": False,
        "hovertemplate": "%{customdata}: %{y:,.0f} people",
    }


def _limit_lines(name: str, limits: Floats, dash: str) -> Trace:
    """A short level line across each cluster's bars, at its limit."""
    positions = np.arange(1, len(limits) + 1, dtype=np.float64)
    return {
        "type": "scatter",
        "mode": "lines",
        "x": segments(positions - 0.46, positions + 0.46),
        "y": np.repeat(limits, 3),
        "name": name,
        "line": {"color": ORANGE, "width": 3, "dash": dash},
        "hovertemplate": "%{y:,.0f} people",
    }
