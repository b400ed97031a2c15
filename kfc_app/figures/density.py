"""A map of the clusters that shows no individual: squares, each with several people."""

from typing import Any

import numpy as np
import pandas as pd

from kfc_app.figures.chart import INK, Chart, colour, draw, faint, label
from kfc_app.figures.projection import Projection, project
from kfc_app.figures.reach_maps import PALE, is_about_reach
from kfc_core.model.arrays import Floats, classify
from kfc_core.model.result import Result
from kfc_core.model.today import zone_means
from kfc_core.notices import percent
from kfc_core.study.analysis import Analysis

FEW_ROWS = 5  # anything said of fewer comes close to naming them
ROWS_A_SQUARE = 5  # if they were spread evenly; most squares hold more
MOST_SQUARES = 45  # along a side
CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0], [np.nan, np.nan]]) * 0.92 + 0.04


def density_map(analysis: Analysis) -> Chart | None:
    """None if there is nothing to draw on, or no square has enough people."""
    result = analysis.result
    if not analysis.dataset.features:
        return None
    view = project(analysis.dataset)
    places = view.place(analysis.dataset.space.points)
    side = _side(places)
    grid = np.floor(places / side).astype(np.int64)
    square, example = classify(*grid.T)
    people = np.zeros((len(example), result.problem.k))
    np.add.at(people, (square, result.labels), result.people)
    shown = np.bincount(square, result.people > 0) >= FEW_ROWS
    if not shown.any():
        return None
    largest, pure = people.argmax(axis=1), people.max(axis=1) >= 0.8 * people.sum(axis=1)
    traces = [
        _squares(grid[example[picked]], side, name, faint(colour(cluster), opacity))
        for cluster, name in enumerate(analysis.cluster_names)
        for kind, opacity in ((pure, 0.85), (~pure, 0.35))
        if (picked := shown & kind & (largest == cluster)).any()
    ]
    marked = "its site" if analysis.dataset.sites else "the middle of its people"
    how = (
        "A square has the colour of its largest cluster, and is pale where clusters mix. A "
        f"cluster's name stands at {marked}. Squares with under {FEW_ROWS} rows are left blank; "
        f"they hold {percent(people[~shown].sum() / people.sum())} of people."
    )
    if is_about_reach(result.problem) and result.reached is not None:
        beyond = np.bincount(square, result.people * ~result.reached) > people.sum(axis=1) / 2
        hatch = {"shape": "/", "size": 5, "solidity": 0.25, "fgcolor": INK, "bgcolor": PALE}
        squares = _squares(grid[example[shown & beyond]], side, "Mostly beyond reach", PALE)
        traces.append(squares | {"fillpattern": hatch})
        how += " Hatching marks squares where most people are beyond reach."
    if len(view.axes) > 2:
        how += " The features are blended into two, so clusters can overlap here and yet be apart."
    x, y = view.axis_styles()
    figure = draw([*traces, _numbers(view, result, places)], 390, xaxis=x, yaxis=y)
    table = pd.DataFrame({"Cluster": analysis.cluster_names, "People": result.sizes})
    return Chart("Where the clusters lie", how, figure, table)


def _side(places: Floats) -> float:
    """A round number, so that the grid gives away nobody's coordinates."""
    low, high = np.quantile(places, [0.01, 0.99], axis=0)
    across = np.clip(np.sqrt(len(places) / ROWS_A_SQUARE), 3, MOST_SQUARES)
    return float(f"{(high - low).max() / across or 1:.1g}")


def _squares(cells: np.ndarray, side: float, name: str, fill: str) -> dict[str, Any]:
    x, y = ((cells[:, None] + CORNERS) * side).reshape(-1, 2).T
    look = {"mode": "none", "fill": "toself", "fillcolor": fill, "showlegend": False}
    return {"type": "scatter", "x": x, "y": y, "name": label(name), "hoverinfo": "name"} | look


def _numbers(view: Projection, result: Result, places: Floats) -> dict[str, Any]:
    """A center that is a row would give that person away, so its cluster's mean stands in."""
    trace = view.center_trace(result.layout, names=view.dataset.cluster_names(result))
    if not view.dataset.sites:
        middles = np.full((result.problem.k, 2), np.nan)
        means = zone_means(places, result.labels, result.people)
        middles[: len(means)] = means
        middles[has_few_rows(result)] = np.nan
        trace["x"], trace["y"] = middles.T
    return trace


def has_few_rows(result: Result) -> np.ndarray:
    """For each cluster."""
    return np.bincount(result.labels, result.people > 0, result.problem.k) < FEW_ROWS
