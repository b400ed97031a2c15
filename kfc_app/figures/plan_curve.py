"""Segregation and trips against the people who change site."""

from typing import Any

import pandas as pd

from kfc_app.figures.chart import BLUE, GREEN, GREY, Chart, Panels, draw, faint, label
from kfc_app.figures.choices import CURRENT_MARK
from kfc_core.audit.plan_curve import PlanCurve, PlanPoint


def plan_curve_chart(
    curve: PlanCurve,
    points: list[PlanPoint],
    group: int = 0,
    *,
    current: PlanPoint | None = None,
    budget: float | None = None,
) -> Chart:
    """`budget` is the share of people who may be moved. A point's customdata starts with delta."""
    dataset = curve.analysis.dataset
    name, unit = dataset.groups.names[group], dataset.unit
    points = sorted(points, key=lambda point: -point.delta)
    panels = Panels([f"Segregation of “{label(name, 36)}”", "Mean trip"], 2, (0.1, 0))
    measures = (
        (lambda point: point.dissimilarity[group], "Dissimilarity (0 is even)"),
        (lambda point: point.mean_distance, label(unit)),
    )
    today = {"symbol": "diamond", "size": 15, "color": GREY}
    outdone = [point for point in points if curve.is_outdone(point, points, group)]
    gains = sorted((p for p in points if p not in outdone), key=lambda point: point.people)
    dot = {"size": 9, "color": BLUE}
    hollow = dot | {"symbol": "circle-open", "line": {"width": 2}}
    looks: list[tuple[str, list[PlanPoint], dict[str, Any]]] = [
        ("Current setting", [current] if current else [], {"marker": CURRENT_MARK}),
        ("Today", [curve.today], {"marker": today}),
        ("Less segregated", gains, {"mode": "lines+markers", "marker": dot}),
        ("More moves, no less segregated", outdone, {"marker": hollow}),
    ]
    widest = max(point.share for point in (curve.today, *points, *filter(None, [current]))) or 0.01
    traces = []
    for panel, (measure, title) in enumerate(measures):
        traces += [
            {
                "type": "scatter",
                "mode": "markers",
                "name": kind,
                "x": [point.share for point in some],
                "y": [measure(point) for point in some],
                "customdata": [[point.delta, point.people] for point in some],
                "hovertemplate": "δ = %{customdata[0]}: %{y:,.3~r}<br>%{customdata[1]:,.0f} people "
                "(%{x:.1%}) change site<extra></extra>",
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
        if budget:
            note = {"text": "within budget", "textposition": "bottom center"}
            note["text"] *= budget > 0.25 * widest
            edge = min(budget, 1.05 * widest)
            panels.band(panel, "x", 0, edge, fillcolor=faint(GREEN, 0.15), label=note)
    listed = [curve.today, *points]
    table = pd.DataFrame(
        {
            "Plan": ["Today", *(f"δ = {point.delta:g}" for point in points)],
            "People who change site": [point.people for point in listed],
            "Share who change": [point.share for point in listed],
            "Dissimilarity": [point.dissimilarity[group] for point in listed],
            f"Mean trip ({unit})": [point.mean_distance for point in listed],
        }
    )
    how = (
        "Each dot is the plan for one δ, stricter to the right. Dissimilarity is the share of the "
        "group who would have to change site for it to be spread like the people outside the "
        "group."
    )
    if outdone:
        how += " δ limits the worst site, while dissimilarity sums over all, so it can rise again."
    title = "From today's plan to the strictest δ"
    return Chart(title, how, draw(traces, 380, **panels.layout), table)
