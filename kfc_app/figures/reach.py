"""Reach by group, and what each floor on it costs."""

from typing import Any

import numpy as np
import pandas as pd

from kfc_app.figures.chart import (
    CURRENT_MARK,
    GREEN,
    GREY,
    ORANGE,
    SYMBOLS,
    Chart,
    Panels,
    draw,
    faint,
    group_colour,
    label,
    marked,
    named_axis,
)
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.cells import shown_by_group
from kfc_core.audit.disclosure.gate import OPEN, Gate
from kfc_core.audit.within_reach import (
    THIS_PLAN,
    mean_trips,
    reach_table,
    reach_text,
    results_beside,
)
from kfc_core.model.result import Result
from kfc_core.model.rules import LEAST_COVERAGE
from kfc_core.notices import figure, people_text, percent
from kfc_core.study.floor_curve import FloorCurve, FloorPoint, best_plans, proven_most

MOST_LINES = 7  # of groups
EARLIER = (("/", "Hatched"), (".", "dotted"))


def reach_chart(result: Result, unit: str, gate: Gate = OPEN) -> Chart:
    groups, beside = result.problem.groups, results_beside(result)
    plans, traces = beside | {THIS_PLAN: result}, []
    within = label(reach_text(result.problem, unit))
    panels = Panels([f"Within {within} of their site", "Mean trip"], 2, (0.05, 0))
    tints = [group_colour(groups, group) for group in range(len(groups.keys))]
    looks = [
        {"color": faint(GREY, 0.7), "pattern": {"shape": shape, "solidity": 0.4}}
        for shape, _ in EARLIER[: len(beside)]
    ]
    withholds = False
    for (name, plan), look in zip(plans.items(), [*looks, {"color": tints}], strict=True):
        assert plan.coverage is not None
        compared = who.EVERYONE if name == THIS_PLAN else who.other_trip(name)
        measures = (
            (plan.coverage, percent, who.within_reach(name)),
            (mean_trips(plan), figure, compared),
        )
        for panel, (values, worded, counted) in enumerate(measures):
            shown = shown_by_group(result, gate, counted)
            texts = ["" if np.isnan(value) else worded(value) for value in values]
            withholds = withholds or not shown.all()
            traces.append(
                {
                    "type": "bar",
                    "orientation": "h",
                    "x": np.where(shown, values, 0),  # a bar of no length still carries its text
                    "name": name,
                    "marker": look,
                    "text": marked(texts, shown),
                    "textposition": "outside",
                    "constraintext": "none",
                    "cliponaxis": False,
                    "showlegend": False,
                    "hovertemplate": "%{text}",
                    **panels.on(panel),
                }
            )
    longest = np.nan_to_num([trace["x"] for trace in traces[1::2]]).max() or 1
    panels.x(0).update(title={"text": "Share of the group"}, range=[0, 1.1], tickformat=".0%")
    panels.x(1).update(title={"text": label(unit)}, range=[0, 1.15 * longest])
    for panel in (0, 1):
        panels.y(panel).update(named_axis(groups.names), showticklabels=panel == 0)
    keys = [f"{word} bars are {name}" for (_, word), name in zip(EARLIER, beside, strict=False)]
    how = f"{', '.join(keys)}, and solid bars this plan. " if keys else ""
    how += "The mean trip counts everyone, within reach or not."
    if floor := result.problem.limits.min_coverage:
        panels.band(0, "x", floor, floor, line={"color": ORANGE, "dash": "dash", "width": 1})
        how += f" The dashed line is the floor of {LEAST_COVERAGE.shown(floor)}."
    height = 110 + (14 + 20 * len(plans)) * len(groups.keys)
    drawn = draw(traces, height, **panels.layout)
    table = reach_table(result, unit)
    return Chart("Reach and trips by group", how, drawn, table, withholds=withholds)


def floor_chart(
    curve: FloorCurve, points: list[FloorPoint], current: FloorPoint | None = None
) -> Chart:
    """A point's x is a floor that its plan meets."""
    groups, plans = curve.dataset.groups, best_plans(points)
    floors = [plan.floor for plan in plans]
    room = 0.08 * (floors[-1] - floors[0]) or 0.01
    panels = Panels(["People within reach", "Share of each group within reach"], 2, (0.1, 0))
    # A plan serves every floor up to its own, so the line steps down just after each dot.
    steps = {"type": "scatter", "mode": "lines+markers", "x": floors, "cliponaxis": False}
    traces = _bound(points, floors[0], floors[-1])
    if current:
        at = {"x": [max(current.asked, floors[0])], "y": [current.reached], "hoverinfo": "skip"}
        traces.append(steps | at | {"mode": "markers", "name": "Your plan", "marker": CURRENT_MARK})
    traces.append(
        steps
        | {
            "y": [plan.reached for plan in plans],
            "name": "Plans found",
            "line": {"color": GREY, "shape": "vh"},
            "marker": {"size": 11},
            "hovertemplate": "A floor of %{x:.1%}: %{y:,.0f} people<extra></extra>",
        }
    )
    shares = np.array([plan.coverage for plan in plans])
    drawn = np.sort(np.argsort(shares.min(axis=0), kind="stable")[:MOST_LINES]).tolist()
    traces += [
        steps
        | {
            "y": shares[:, group],
            "name": label(groups.names[group], 30),
            "line": {"color": group_colour(groups, group), "shape": "vh"},
            "marker": {"size": 10, "symbol": symbol},
            "hovertemplate": "A floor of %{x:.1%}: %{y:.1%}",
            **panels.on(1),
        }
        for group, symbol in zip(drawn, SYMBOLS, strict=False)
    ]
    for panel in (0, 1):
        panels.x(panel).update(
            title={"text": "Floor for every group: stricter →"},
            range=[floors[0] - room, floors[-1] + room],
            tickformat=".1~%",
            nticks=7,
        )
    panels.y(0).update(title={"text": "People"}, tickformat=",.0f")
    panels.y(1).update(title={"text": "Share of the group"}, tickformat=".1~%")
    how = (
        "Each dot is the best plan found, at the highest floor that it meets; it serves lower "
        "floors too. Click a dot to use its floor. The axes do not start at 0."
    )
    if any(point.bound for point in points):
        how += " No plan within your rules is above the dotted line."
    if len(drawn) < len(groups.keys):
        how += f" The {len(drawn)} least reached groups are drawn."
    table = pd.DataFrame(
        {
            "Floor": list(map(LEAST_COVERAGE.shown, floors)),
            "People within reach": [plan.reached for plan in plans],
            "Proven most": pd.Series([proven_most(points, f) for f in floors], dtype=float),
            **{f"Share of {name}": one for name, one in zip(groups.names, shares.T, strict=True)},
        }
    )
    return Chart("People reached against the floor", how, draw(traces, 400, **panels.layout), table)


def floor_sentence(points: list[FloorPoint]) -> str:
    """The two ends of the curve."""
    first, *others = best_plans(points)
    low = LEAST_COVERAGE.shown(first.floor)
    said = (
        f"The plan found that reaches most, {people_text(first.reached)}, meets a floor of {low}."
    )
    if not others:
        return f"{said} No plan was found for a higher one."
    last = others[-1]
    return (
        f"{said} The highest floor found is {LEAST_COVERAGE.shown(last.floor)}, and its plan "
        f"reaches {figure(first.reached - last.reached)} fewer."
    )


def _bound(points: list[FloorPoint], low: float, high: float) -> list[dict[str, Any]]:
    floors = sorted({low, high, *(point.asked for point in points if point.asked > low)})
    most = [proven_most(points, floor) for floor in floors]
    line = {"line": {"color": GREEN, "dash": "dot", "shape": "hv"}, "hoverinfo": "skip"}
    trace = {"type": "scatter", "mode": "lines", "name": "Proven most", "x": floors, "y": most}
    return [trace | line] if any(most) else []
