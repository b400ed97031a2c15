"""A map of the clusters that shows no individual: squares, each with several people."""

from dataclasses import replace

import numpy as np
import pandas as pd

from kfc_app.figures.chart import INK, Chart, Trace, colour, draw, faint, label
from kfc_app.figures.flat_view import FlatView, project
from kfc_app.figures.reach_maps import PALE, is_about_reach
from kfc_app.figures.site_marks import SiteMark, flat_mark_traces, flat_marks, marks_key
from kfc_core.audit.disclosure.gate import OPEN, Gate
from kfc_core.model.arrays import Bools, Floats, Ints, classify
from kfc_core.model.result import Result
from kfc_core.model.statements import about
from kfc_core.model.today import zone_means
from kfc_core.notices import percent
from kfc_core.study.analysis import Analysis

ROWS_A_SQUARE = 5  # if they were spread evenly; most squares hold more
MOST_BLANK = 0.25  # the share of people who may be in squares that are left blank
MOST_SQUARES = 45  # along a side
PURE = 0.8  # a square is pale unless one cluster has this share of its people
# The outline of a unit square, a little inset, and then a gap before the next square.
CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0], [np.nan, np.nan]]) * 0.92 + 0.04
HATCH = {"shape": "/", "size": 5, "solidity": 0.25, "fgcolor": INK, "bgcolor": PALE}


class _Grid:
    """Squares of one size laid over some places. Only those that hold a place are numbered."""

    def __init__(self, places: Floats, side: float) -> None:
        cell_of_row = np.floor(places / side).astype(np.int64)
        square_of_row, first_rows = classify(*cell_of_row.T)
        self.side = side
        self.square_of_row: Ints = square_of_row
        self.count = len(first_rows)
        self._cells = cell_of_row[first_rows]

    def has_enough_people(self, gate: Gate) -> Bools:
        """For each square, whether the gate lets it be drawn."""
        return gate.can_describe(self.square_of_row, self.count)

    def trace(self, picked: Bools, name: str, fill: str) -> Trace:
        x, y = ((self._cells[picked][:, None] + CORNERS) * self.side).reshape(-1, 2).T
        return {
            "type": "scatter",
            "mode": "none",
            "x": x,
            "y": y,
            "name": label(name),
            "fill": "toself",
            "fillcolor": fill,
            "hoverinfo": "name",
            "showlegend": False,
        }


def density_map(analysis: Analysis, gate: Gate = OPEN) -> Chart | None:
    """The map of squares. None if there is nothing to draw on, or no square has enough people."""
    result = analysis.result
    if not analysis.dataset.features:
        return None
    view = project(analysis.dataset)
    places = view.place(analysis.dataset.space.points)
    grid = _fitting_grid(places, result, gate)
    people = np.zeros((grid.count, result.problem.k))  # squares x clusters
    np.add.at(people, (grid.square_of_row, result.labels), result.people)
    may_place = gate.can_describe(result.labels, result.problem.k)  # for each cluster
    shown = people.any(axis=1) & grid.has_enough_people(gate) & may_place[people.argmax(axis=1)]
    if not shown.any():
        return None

    traces = _coloured_squares(grid, people, shown, analysis.cluster_names)
    are_placed = _sites_have_places(analysis, result.center_indices)
    name_place = "its site" if are_placed else "the middle of its people"
    how = (
        "A square has the colour of its largest cluster, and is pale where clusters mix. A "
        f"cluster's name stands at {name_place}."
    )
    if hidden_people := people[~shown].sum():
        how += " " + _blank_sentence(hidden_people, people.sum(), gate)
    if is_about_reach(result.problem) and result.reached is not None:
        beyond = np.bincount(grid.square_of_row, result.people * ~result.reached)
        is_mostly_beyond = beyond > people.sum(axis=1) / 2
        hatched = grid.trace(shown & is_mostly_beyond, "Mostly beyond reach", PALE)
        traces.append(hatched | {"fillpattern": HATCH})
        how += " Hatching marks squares where most people are beyond reach."
    if len(view.axes) > 2:
        how += " The features are blended into two, so clusters can overlap here and yet be apart."
    traces.append(_cluster_marks(view, analysis, places, may_place))
    if marks := _site_marks(view, analysis, places, gate):
        traces += flat_mark_traces(marks)
        how += f" {marks_key(marks)}"
    x_axis, y_axis = view.axis_styles()
    figure = draw(traces, 390, xaxis=x_axis, yaxis=y_axis)
    return Chart("Where the clusters lie", how, figure, pd.DataFrame())


def _fitting_grid(places: Floats, result: Result, gate: Gate) -> _Grid:
    """A grid whose squares are widened until at most `MOST_BLANK` of people are in blank ones.

    Their side is a round number, so that the grid gives away nobody's coordinates.
    """
    low, high = np.quantile(places, [0.01, 0.99], axis=0)
    squares_across = np.clip(np.sqrt(len(places) / ROWS_A_SQUARE), 3, MOST_SQUARES)
    while True:
        side = (high - low).max() / squares_across or 1
        grid = _Grid(places, float(f"{side:.1g}"))
        is_blank = ~grid.has_enough_people(gate)[grid.square_of_row]
        if squares_across < 3 or np.average(is_blank, weights=result.people) <= MOST_BLANK:
            return grid
        squares_across /= 1.25


def _coloured_squares(grid: _Grid, people: Floats, shown: Bools, names: list[str]) -> list[Trace]:
    """For each cluster, the squares in which it is the largest: the pure ones, then the mixed."""
    largest = people.argmax(axis=1)
    is_pure = people.max(axis=1) >= PURE * people.sum(axis=1)
    traces = []
    for cluster, name in enumerate(names):
        for is_of_kind, opacity in ((is_pure, 0.85), (~is_pure, 0.35)):
            picked = shown & is_of_kind & (largest == cluster)
            if picked.any():
                traces.append(grid.trace(picked, name, faint(colour(cluster), opacity)))
    return traces


def _blank_sentence(hidden_people: float, everyone: float, gate: Gate) -> str:
    start = f"Squares that would tell of under {gate.least} people are left blank"
    text = f"{start}; they hold {percent(hidden_people / everyone)} of people."
    return gate.say(about(text, people=[hidden_people], instead=f"{start}."))


def _sites_have_places(analysis: Analysis, sites: Ints) -> bool:
    """Whether a file gives these sites' places. If not, one stands at a row or amid its people."""
    dataset = analysis.dataset
    if not (dataset.sites and dataset.sites.table):
        return False
    if not dataset.travel_unit:
        return True
    given = dataset.sites.values[sites]
    return not any((dataset.values == place).all(axis=1).any() for place in given)


def _site_marks(view: FlatView, analysis: Analysis, places: Floats, gate: Gate) -> list[SiteMark]:
    """The sites that close or open. One that may stand at a row is put amid its people."""
    result = analysis.result
    marks = flat_marks(view, result)
    if not marks:
        return []
    assert result.today
    sites = np.append(result.closed_sites, result.opened_sites)
    if _sites_have_places(analysis, sites):
        return marks
    moved = []
    for mark, site in zip(marks, sites, strict=True):
        plan = result.today if mark.closes else result
        is_there = (plan.center_indices[plan.labels] == site) & (result.people > 0)
        if is_there.any() and gate.can_describe(is_there.astype(np.intp), 2)[1]:
            middle = np.average(places[is_there], axis=0, weights=result.people[is_there])
            moved.append(replace(mark, place=middle[::-1]))
    return moved


def _cluster_marks(view: FlatView, analysis: Analysis, places: Floats, may_place: Bools) -> Trace:
    """A disc for each cluster, at its site or else at the mean of its people.

    A center that is a row is never marked, as that would give the person away.
    """
    result = analysis.result
    trace = view.center_trace(result.layout, names=analysis.cluster_names)
    if not _sites_have_places(analysis, result.center_indices):
        middles = np.full((result.problem.k, 2), np.nan)
        means = zone_means(places, result.labels, result.people)
        middles[: len(means)] = means
        middles[~may_place | (result.sizes == 0)] = np.nan
        trace["x"], trace["y"] = middles.T
    return trace
