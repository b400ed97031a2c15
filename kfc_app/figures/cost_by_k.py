"""What each number of clusters would give, with fairness and without."""

import pandas as pd

from kfc_app.figures.chart import BLUE, CURRENT_MARK, GREY, Chart, Trace, draw, label
from kfc_core.audit.before import blind_name
from kfc_core.audit.worst_off import kept_throughout
from kfc_core.model.problem import Problem
from kfc_core.study.choosing_k import CostAtK


def cost_by_k_chart(costs: list[CostAtK], problem: Problem, unit: str) -> Chart:
    """The goal's figure against k. A k that the rules do not allow is left out."""
    solved = [cost for cost in costs if not cost.why_not]
    table = _table(solved, problem)
    ks = [cost.k for cost in solved]
    fair_at = {cost.k: cost.fair for cost in solved}
    line = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": ks,
        "customdata": table[["Smallest cluster", "Largest cluster"]].to_numpy(),
    }
    blind_line = line | {
        "y": [cost.blind for cost in solved],
        "name": blind_name(problem).capitalize(),
        "line": {"color": GREY, "dash": "dash"},
        "marker": {"symbol": "circle-open", "size": 9},
        "hovertemplate": "k = %{x}: %{y:,.4~r}",
    }
    current_point = {
        "type": "scatter",
        "mode": "markers",
        "x": [problem.k],
        "y": [fair_at.get(problem.k)],
        "name": "Current setting",
        "marker": CURRENT_MARK,
        "hoverinfo": "skip",
    }
    fair_line = line | {
        "y": [cost.fair for cost in solved],
        "name": _fair_line_name(problem),
        "line": {"color": BLUE},
        "marker": {"size": 10},
        "hovertemplate": "k = %{x}: %{y:,.4~r}<br>Clusters of %{customdata[0]:,.0f} to "
        "%{customdata[1]:,.0f} people<extra></extra>",
    }

    traces: list[Trace] = [current_point, fair_line]
    how = "Click a point to use its k. Where the line flattens, more clusters buy little."
    if problem.asks_fairness:
        traces.insert(0, blind_line)
        how += " The gap between the lines is the price of fairness."
    if priority := kept_throughout(problem):
        how += f" {priority}"
    measure = problem.goal.measure + problem.goal.unit_suffix(unit)
    figure = draw(
        traces,
        400,
        xaxis={"title": {"text": "Number of clusters (k)"}, "tickvals": ks, "showgrid": False},
        yaxis={"title": {"text": label(measure)}, "rangemode": "tozero"},
    )
    return Chart("What each number of clusters gives", how, figure, table)


def _table(solved: list[CostAtK], problem: Problem) -> pd.DataFrame:
    rows = [
        (cost.k, cost.fair, cost.blind, cost.smallest, cost.largest, cost.max_violation)
        for cost in solved
    ]
    columns = [
        "Clusters",
        problem.goal.measure,
        f"{problem.goal.measure} {blind_name(problem)}",
        "Smallest cluster",
        "Largest cluster",
        "Largest violation",
    ]
    return pd.DataFrame(rows, columns=columns)


def _fair_line_name(problem: Problem) -> str:
    if problem.has_bounds:
        return "Fair clusters"
    if problem.has_priority:
        return "With the priority"
    if problem.asks_fairness:
        return "With the floor"
    return "Clusters"
