"""Segregation and trips against the people who change site."""

from typing import Any

import pandas as pd

from kfc_app.figures.chart import BLUE, CURRENT_MARK, GREEN, GREY, Chart, Panels, draw, label
from kfc_core.study.plan_curve import PlanCurve, PlanPoint


def plan_curve_chart(
    curve: PlanCurve, points: list[PlanPoint], current: PlanPoint | None = None
) -> Chart:
    """A point's customdata ends with its budget, or with None if it has none."""
    groups, unit, focus = curve.dataset.groups, curve.dataset.unit, curve.settings.request.focus
    name = groups.names[0 if focus is None else groups.number_of(focus)]
    panels = Panels([f"Segregation of “{label(name, 36)}”", "Mean trip"], 2, (0.1, 0))
    measures = (("dissimilarity", "Dissimilarity (0 is even)"), ("mean_distance", label(unit)))
    looks: list[tuple[str, list[PlanPoint], dict[str, Any]]] = [
        ("Your plan", [current] if current else [], {"marker": CURRENT_MARK}),
        ("Today", [curve.today], {"marker": {"symbol": "square", "size": 12, "color": GREY}}),
        (
            "Plans found",
            _gains(points),
            {"mode": "lines+markers", "marker": {"size": 9, "color": BLUE}},
        ),
    ]
    traces = [_bound(points) | panels.on(0)] if points else []
    widest = (
        max(p.budget or p.share for p in (curve.today, *points, current or curve.today)) or 0.01
    )
    for panel, (measure, title) in enumerate(measures):
        traces += [
            {
                "type": "scatter",
                "mode": "markers",
                "name": kind,
                "x": [point.share for point in some],
                "y": [getattr(point, measure) for point in some],
                "customdata": [[point.people, point.budget] for point in some],
                "hovertemplate": "%{y:,.3~r}<br>%{customdata[0]:,.0f} people (%{x:.1%}) change site"
                "<extra></extra>",
                "showlegend": panel == 0,
                "cliponaxis": False,
                **panels.on(panel),
                **look,
            }
            for kind, some, look in looks
            if some
        ]
        across = {"title": {"text": "People who change site"}, "tickformat": ".1~%", "nticks": 7}
        panels.x(panel).update(across, range=[-0.04 * widest, 1.05 * widest], zeroline=False)
        panels.y(panel).update(title={"text": title}, rangemode="tozero")
    listed = [curve.today, *points]
    table = pd.DataFrame(
        {
            "Plan": ["Today", *(f"Up to {100 * (point.budget or 0):g}% move" for point in points)],
            "People who change site": [point.people for point in listed],
            "Share who change": [point.share for point in listed],
            "Dissimilarity": [point.dissimilarity for point in listed],
            "Proven least": pd.Series([point.bound for point in listed], dtype=float),
            f"Mean trip ({unit})": [point.mean_distance for point in listed],
        }
    )
    how = (
        "Each dot is the plan that a quick search found for one budget of moves. No plan within "
        "that budget and the other rules is under its triangle."
    )
    rules = curve.settings.request
    if rules.contiguous or rules.max_border is not None:
        how += " The proof ignores the zones' shapes, so the true limit may be well above it."
    return Chart("Segregation against people moved", how, draw(traces, 380, **panels.layout), table)


def _gains(points: list[PlanPoint]) -> list[PlanPoint]:
    """Without those that another beats with no more moves."""
    gains: list[PlanPoint] = []
    for point in sorted(points, key=lambda point: (point.people, point.dissimilarity)):
        if not gains or point.dissimilarity < gains[-1].dissimilarity:
            gains.append(point)
    return gains


def _bound(points: list[PlanPoint]) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": "Proven least",
        "x": [point.budget for point in points],
        "y": [point.bound for point in points],
        "customdata": [[None, point.budget] for point in points],
        "line": {"dash": "dot", "color": GREEN},
        "marker": {"symbol": "triangle-up", "size": 8, "color": GREEN},
        "hovertemplate": "No plan that moves up to %{x:.1%} is under %{y:.3f}<extra></extra>",
        "cliponaxis": False,
    }
