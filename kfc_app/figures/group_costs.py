"""Each group's cost beside everyone's: now, without fairness, and without the priority."""

import numpy as np
import pandas as pd

from kfc_app.figures.chart import (
    GREY,
    Chart,
    Panels,
    Style,
    Trace,
    draw,
    faint,
    group_colours,
    label,
    named_axis,
)
from kfc_app.figures.naming import haloed
from kfc_core.audit.sharing import costs_before
from kfc_core.audit.worst_off import cost_figure
from kfc_core.model.arrays import Floats
from kfc_core.model.goals import Goal
from kfc_core.model.result import Result

NOW = "Now"
NO_PRIORITY = "With no priority"
HATCHED = {"color": faint(GREY, 0.45), "pattern": {"shape": "/", "solidity": 0.4}}
OUTLINED = {"color": faint(GREY, 0.15), "line": {"color": GREY, "width": 1}}
BAR_HEIGHT = 17  # pixels


def group_cost_chart(result: Result, unit: str, without_priority: Result | None = None) -> Chart:
    """A row for everyone and for each group, with a bar for each result that is compared."""
    goal, groups = result.problem.goal, result.problem.groups
    series: list[tuple[str, Result, Style]] = []
    bars = []
    if before := costs_before(result):
        series.append((before.name.capitalize(), before.result, HATCHED))
        bars.append(f"hatched bars are {before.name}")
    if without_priority:
        series.append((NO_PRIORITY, without_priority, OUTLINED))
        bars.append("outlined bars are with no priority")
    series.append((NOW, result, {"color": [GREY, *group_colours(groups)]}))

    table = pd.DataFrame(
        {"Group": ["Everyone", *groups.names], "People": [groups.population, *groups.sizes]}
    )
    names = ["Everyone"]
    for name, counts in zip(groups.names, groups.can_be_worst, strict=True):
        names.append(name if counts else f"(small) {name}")
    measure = goal.cost_name.capitalize()
    is_share = not goal.follows_distance
    traces = []
    for title, shown, marker in series:
        costs = np.append(shown.mean_cost, shown.group_costs)
        costs[np.isinf(costs)] = np.nan  # some trip has no route
        table[f"{measure} {title.lower()}"] = costs
        traces.append(_bars(title, costs, names, goal) | {"marker": marker})

    panels = Panels([""], 1)
    longest = table.iloc[:, 2:].fillna(0).max(axis=None)
    panels.x(0).update(
        title={"text": label(measure if is_share else f"{measure} ({goal.cost_unit(unit)})")},
        range=[0, 1.2 * longest or 1],
        tickformat=".1~%" if is_share else "",
    )
    panels.y(0).update(named_axis(names, 26))
    if np.isfinite(result.mean_cost):
        dashed = {"color": GREY, "dash": "dash", "width": 1.5}
        panels.band(0, "x", result.mean_cost, result.mean_cost, line=dashed)
    height = 140 + (BAR_HEIGHT * len(series) + 12) * len(names)
    how = (
        f"Shorter is better. {'; '.join(['Solid bars are now', *bars])}. A group whose solid bar "
        "passes the dashed line bears more than everyone does on average."
    )
    drawn = draw(traces, height, **panels.layout, showlegend=len(series) > 1)
    return Chart(f"Each group's {goal.cost_name}", how, drawn, table)


def _bars(title: str, costs: Floats, names: list[str], goal: Goal) -> Trace:
    texts = ["" if np.isnan(cost) else cost_figure(goal, cost) for cost in costs]
    return {
        "type": "bar",
        "orientation": "h",
        "name": title,
        "x": costs,
        "y": np.arange(len(names)),
        "text": [haloed(text) for text in texts],  # as the dashed line may cross it
        "customdata": texts,
        "textposition": "outside",
        "constraintext": "none",
        "cliponaxis": False,
        "hovertext": [label(name) for name in names],
        "hovertemplate": "%{hovertext}: %{customdata}",
    }
