"""What other choices would give: another number of clusters, or another random start."""

import numpy as np
import pandas as pd

from kfc_app.figures.chart import BLUE, GREY, ORANGE, Chart, Panels, draw, label, named_axis
from kfc_core.audit.before import blind_name
from kfc_core.model.problem import Problem
from kfc_core.notices import percent
from kfc_core.study.choosing_k import CostAtK
from kfc_core.study.stability import Stability

CURRENT_MARK = {"symbol": "diamond-open", "size": 18, "color": ORANGE, "line": {"width": 2.5}}


def cost_by_k_chart(costs: list[CostAtK], problem: Problem, unit: str) -> Chart:
    goal, solved = problem.goal, [cost for cost in costs if not cost.why_not]
    table = pd.DataFrame(
        [(c.k, c.fair, c.blind, c.smallest, c.largest, c.max_violation) for c in solved],
        columns=[
            *("Clusters", goal.measure, f"{goal.measure} {blind_name(problem)}"),
            *("Smallest cluster", "Largest cluster", "Largest violation"),
        ],
    )
    ks, fair, blind = (table.iloc[:, column].tolist() for column in range(3))
    name = "With the floor" if problem.asks_fairness else "Clusters"
    name = "Fair clusters" if problem.has_bounds else name
    line = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": ks,
        "customdata": table.iloc[:, 3:5].to_numpy(),
    }
    traces = [
        line
        | {
            "y": blind,
            "name": blind_name(problem).capitalize(),
            "line": {"color": GREY, "dash": "dash"},
            "marker": {"symbol": "circle-open", "size": 9},
            "hovertemplate": "k = %{x}: %{y:,.4~r}",
        },
        {
            "type": "scatter",
            "mode": "markers",
            "x": [problem.k],
            "y": [dict(zip(ks, fair, strict=True)).get(problem.k)],
            "name": "Current setting",
            "marker": CURRENT_MARK,
            "hoverinfo": "skip",
        },
        line
        | {
            "y": fair,
            "name": name,
            "line": {"color": BLUE},
            "marker": {"size": 10},
            "hovertemplate": "k = %{x}: %{y:,.4~r}<br>Clusters of %{customdata[0]:,.0f} to "
            "%{customdata[1]:,.0f} people<extra></extra>",
        },
    ]
    how = "Click a point to use its k. Where the line flattens, more clusters buy little."
    if problem.asks_fairness:
        how += " The gap between the lines is the price of fairness."
    across = {"title": {"text": "Number of clusters (k)"}, "tickvals": ks, "showgrid": False}
    title = goal.measure + goal.unit_suffix(unit)
    up = {"title": {"text": label(title)}, "rangemode": "tozero"}
    drawn = draw(traces[not problem.asks_fairness :], 400, xaxis=across, yaxis=up)
    return Chart("What each number of clusters gives", how, drawn, table)


def stability_chart(found: Stability, names: list[str]) -> Chart:
    shares = found.together_by_cluster
    table = pd.DataFrame({"Cluster": names, "Share of pairs that stay together": shares})
    trace = {
        "type": "bar",
        "orientation": "h",
        "x": shares,
        "marker": {"color": BLUE},
        "text": ["" if np.isnan(share) else percent(round(share, 2)) for share in shares],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    panels = Panels([""], 1)
    if np.isfinite(found.by_chance):
        dashes = {"color": ORANGE, "dash": "dash", "width": 2}
        panels.band(0, "x", found.by_chance, found.by_chance, line=dashes, layer="above")
    panels.y(0).update(named_axis(names))
    panels.x(0).update(title={"text": "Pairs that stay together"}, range=[0, 1.1], tickformat=".0%")
    how = (
        "Of all pairs of people in a cluster now, the share who are also together from another "
        "start. The dashed line is what shuffling people would give."
    )
    height = 110 + (32 if len(names) < 12 else 20) * len(names)
    return Chart("Which clusters hold together", how, draw([trace], height, **panels.layout), table)
