"""People flowing from one set of boxes to another."""

import numpy as np
import pandas as pd

from kfc_app.figures.chart import GREY, Chart, colour, draw, faint, label
from kfc_core.model.arrays import Floats, Ints
from kfc_core.study.analysis import Analysis

LEFT_OUT = "Left out"


def flow_chart(
    title: str, how: str, sources: list[str], targets: list[str], amounts: Floats
) -> Chart:
    """A Sankey diagram. `amounts` is sources x targets, in people."""
    source, target = np.nonzero(amounts > 1e-6)
    people = amounts[source, target]
    trace = {
        "type": "sankey",
        "valueformat": ",.1~f",
        "valuesuffix": " people",
        "node": {
            "label": [label(name, 44) for name in (*sources, *targets)],
            "pad": 15,
            "thickness": 14,
            "color": [GREY] * len(sources) + [colour(box) for box in range(len(targets))],
            "line": {"width": 0},
        },
        "link": {
            "source": source,
            "target": target + len(sources),  # the targets' nodes come after the sources'
            "value": people,
            "color": [faint(colour(box), 0.35) for box in target.tolist()],
        },
        "textfont": {"size": 13, "shadow": "none"},
    }
    table = pd.DataFrame(
        {"From": np.array(sources)[source], "To": np.array(targets)[target], "People": people}
    )
    height = 160 + 24 * max(len(sources), len(targets), 9)
    return Chart(title, how, draw([trace], height), table)


def scenario_flow(first: Analysis, second: Analysis, names: tuple[str, str]) -> Chart:
    """How people move between two analyses of one table, which may leave out different rows."""
    sources = [*first.cluster_names, LEFT_OUT]
    targets = [*second.cluster_names, LEFT_OUT]
    people = np.zeros(len(first.dataset.table))
    for analysis in (second, first):  # where both use a row, the first says how many it holds
        people[analysis.dataset.rows] = analysis.result.people
    amounts = np.zeros((len(sources), len(targets)))
    np.add.at(amounts, (_table_labels(first), _table_labels(second)), people)
    amounts[-1, -1] = 0  # those whom both leave out
    how = (
        f"Clusters of “{names[0]}” are on the left and of “{names[1]}” on the right. A band's "
        "width is people."
    )
    return flow_chart("How people move between two scenarios", how, sources, targets, amounts)


def _table_labels(analysis: Analysis) -> Ints:
    """The cluster of every row of the table, or k for a row that is left out."""
    labels = np.full(len(analysis.dataset.table), analysis.result.problem.k)
    labels[analysis.dataset.rows] = analysis.result.labels
    return labels
