"""People flowing from one set of boxes to another."""

import numpy as np
import pandas as pd

from kfc_app.figures.chart import GREY, Chart, colour, draw, faint, label
from kfc_core.model.arrays import Floats
from kfc_core.study.analysis import Analysis


def flow_chart(
    title: str, how: str, sources: list[str], targets: list[str], amounts: Floats
) -> Chart:
    left, right = np.nonzero(amounts > 1e-6)
    people = amounts[left, right]
    trace = {
        "type": "sankey",
        "valueformat": ",.1~f",
        "valuesuffix": " people",
        "node": {
            "label": [label(name, 44) for name in (*sources, *targets)],
            "pad": 15,
            "thickness": 14,
            "color": [GREY] * len(sources) + [colour(target) for target in range(len(targets))],
            "line": {"width": 0},
        },
        "link": {
            "source": left,
            "target": right + len(sources),
            "value": people,
            "color": [faint(colour(target), 0.35) for target in right.tolist()],
        },
        "textfont": {"size": 13, "shadow": "none"},
    }
    table = pd.DataFrame(
        {"From": np.array(sources)[left], "To": np.array(targets)[right], "People": people}
    )
    return Chart(title, how, draw([trace], 160 + 24 * max(len(sources), len(targets), 9)), table)


def scenario_flow(first: Analysis, second: Analysis, names: tuple[str, str]) -> Chart:
    def labels(analysis: Analysis) -> np.ndarray:
        full = np.full(len(analysis.dataset.table), analysis.result.problem.k)
        full[analysis.dataset.rows] = analysis.result.labels
        return full

    amounts = np.zeros((first.result.problem.k + 1, second.result.problem.k + 1))
    people = np.zeros(len(first.dataset.table))
    for analysis in (second, first):
        people[analysis.dataset.rows] = analysis.result.people
    np.add.at(amounts, (labels(first), labels(second)), people)
    amounts[-1, -1] = 0
    how = (
        f"Clusters of “{names[0]}” are on the left and of “{names[1]}” on the right. A band's "
        "width is people."
    )
    sources, targets = ([*analysis.cluster_names, "Left out"] for analysis in (first, second))
    return flow_chart("How people move between two scenarios", how, sources, targets, amounts)
