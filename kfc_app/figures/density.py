"""A map of the clusters that shows no individual: squares, each with several people."""

from typing import Any

import numpy as np
import pandas as pd

from kfc_app.figures.chart import INK, Chart, colour, draw, faint, label
from kfc_app.figures.flat_view import FlatView, project
from kfc_app.figures.reach_maps import PALE, is_about_reach
from kfc_core.audit.disclosure.gate import OPEN, Gate
from kfc_core.model.arrays import Bools, Floats, Ints, classify
from kfc_core.model.result import Result
from kfc_core.model.statements import about
from kfc_core.model.today import zone_means
from kfc_core.notices import percent
from kfc_core.study.analysis import Analysis

ROWS_A_SQUARE = 5  # if they were spread evenly; most squares hold more
MOST_BLANK = 0.25  # of people
MOST_SQUARES = 45  # along a side
CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0], [np.nan, np.nan]]) * 0.92 + 0.04


def density_map(analysis: Analysis, gate: Gate = OPEN) -> Chart | None:
    """None if there is nothing to draw on, or no square has enough people."""
    result = analysis.result
    if not analysis.dataset.features:
        return None
    view = project(analysis.dataset)
    places = view.place(analysis.dataset.space.points)
    side = _side(places, result, gate)
    grid = _grid(places, side)
    square, example = classify(*grid.T)
    people = np.zeros((len(example), result.problem.k))
    np.add.at(people, (square, result.labels), result.people)
    largest, pure = people.argmax(axis=1), people.max(axis=1) >= 0.8 * people.sum(axis=1)
    is_placed = gate.can_describe(result.labels, result.problem.k)
    shown = people.any(axis=1) & gate.can_describe(square, len(example)) & is_placed[largest]
    if not shown.any():
        return None
    traces = [
        _squares(grid[example[picked]], side, name, faint(colour(cluster), opacity))
        for cluster, name in enumerate(analysis.cluster_names)
        for kind, opacity in ((pure, 0.85), (~pure, 0.35))
        if (picked := shown & kind & (largest == cluster)).any()
    ]
    marked = "its site" if _sites_have_places(analysis) else "the middle of its people"
    how = (
        "A square has the colour of its largest cluster, and is pale where clusters mix. A "
        f"cluster's name stands at {marked}."
    )
    if blank := people[~shown].sum():
        said = f"Squares that would tell of under {gate.least} people are left blank"
        text = f"{said}; they hold {percent(blank / people.sum())} of people."
        how += " " + gate.say(about(text, people=[blank], instead=f"{said}."))
    if is_about_reach(result.problem) and result.reached is not None:
        beyond = np.bincount(square, result.people * ~result.reached) > people.sum(axis=1) / 2
        hatch = {"shape": "/", "size": 5, "solidity": 0.25, "fgcolor": INK, "bgcolor": PALE}
        squares = _squares(grid[example[shown & beyond]], side, "Mostly beyond reach", PALE)
        traces.append(squares | {"fillpattern": hatch})
        how += " Hatching marks squares where most people are beyond reach."
    if len(view.axes) > 2:
        how += " The features are blended into two, so clusters can overlap here and yet be apart."
    x, y = view.axis_styles()
    figure = draw([*traces, _numbers(view, analysis, places, is_placed)], 390, xaxis=x, yaxis=y)
    return Chart("Where the clusters lie", how, figure, pd.DataFrame())


def _side(places: Floats, result: Result, gate: Gate) -> float:
    """A square's side, widened until at most `MOST_BLANK` of people are in blank squares.

    It is a round number, so that the grid gives away nobody's coordinates.
    """
    low, high = np.quantile(places, [0.01, 0.99], axis=0)
    across = np.clip(np.sqrt(len(places) / ROWS_A_SQUARE), 3, MOST_SQUARES)
    while True:
        side = float(f"{(high - low).max() / across or 1:.1g}")
        square, example = classify(*_grid(places, side).T)
        is_blank = ~gate.can_describe(square, len(example))[square]
        if across < 3 or np.average(is_blank, weights=result.people) <= MOST_BLANK:
            return side
        across /= 1.25


def _grid(places: Floats, side: float) -> Ints:
    return np.floor(places / side).astype(np.int64)


def _squares(cells: np.ndarray, side: float, name: str, fill: str) -> dict[str, Any]:
    x, y = ((cells[:, None] + CORNERS) * side).reshape(-1, 2).T
    look = {"mode": "none", "fill": "toself", "fillcolor": fill, "showlegend": False}
    return {"type": "scatter", "x": x, "y": y, "name": label(name), "hoverinfo": "name"} | look


def _sites_have_places(analysis: Analysis) -> bool:
    """Whether a file gives the sites' places. If not, a site stands at a row or amid its people."""
    dataset, sites = analysis.dataset, analysis.dataset.sites
    if not (sites and sites.table):
        return False
    if not dataset.travel_unit:
        return True
    in_use = sites.values[analysis.result.center_indices]
    return not any((dataset.values == place).all(axis=1).any() for place in in_use)


def _numbers(
    view: FlatView, analysis: Analysis, places: Floats, is_placed: Bools
) -> dict[str, Any]:
    """A center that is a row would give that person away, so its cluster's mean stands in."""
    result = analysis.result
    trace = view.center_trace(result.layout, names=analysis.cluster_names)
    if not _sites_have_places(analysis):
        middles = np.full((result.problem.k, 2), np.nan)
        means = zone_means(places, result.labels, result.people)
        middles[: len(means)] = means
        middles[~is_placed | (result.sizes == 0)] = np.nan
        trace["x"], trace["y"] = middles.T
    return trace
