"""What other choices would give: another number of clusters, or another random start."""

import pandas as pd

from kfc_app.figures.chart import BLUE, CURRENT_MARK, GREY, Chart, draw, label
from kfc_core.audit.before import blind_name
from kfc_core.model.problem import Problem
from kfc_core.study.choosing_k import CostAtK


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
