"""Which areas count as neighbours, as lines on the map."""

import numpy as np
import pandas as pd
import shapely

from kfc_app.figures.chart import GREY, Chart, Trace, colour, draw, faint, label, segments
from kfc_app.figures.district import corners_of, has_degrees, markers, outline_path, places_in
from kfc_app.figures.map_frame import Frame, map_axes
from kfc_app.figures.plan_maps import can_be_drawn
from kfc_core.model.arrays import Floats, Ints
from kfc_core.notices import counted, listing
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.neighbours.graph import BRIDGED, LISTED

HEIGHT = 560
MOST_DRAWN = 20_000  # areas
MOST_BOLD = 200  # links of one kind; more bold dashes would run together
# The kinds of link that stand out from the plain ones, with their colours and dashes.
BOLD_LINKS = {BRIDGED: (colour(1), "dot"), LISTED: (colour(2), "dash")}


def can_draw_neighbours(dataset: Dataset) -> bool:
    return can_be_drawn(dataset) and len(dataset.rows) <= MOST_DRAWN


def neighbours_map(dataset: Dataset) -> Chart:
    graph = dataset.terrain.graph
    points = _row_places(dataset)
    in_view = points
    traces: list[Trace] = []
    if dataset.geometries is not None:
        in_view = np.vstack([points, corners_of(dataset.geometries)])
        outlines = shapely.get_parts(dataset.geometries)
        line = {"color": faint(GREY, 0.6), "width": 0.6}
        traces.append(outline_path(outlines, line=line, showlegend=False))
    traces += [_links(kind, points[pairs]) for kind, pairs in graph.kinds.items() if len(pairs)]
    traces += _row_marks(dataset, points)

    axes = map_axes(Frame(in_view)) | {"dragmode": "zoom"}
    figure = draw(traces, HEIGHT, margin={"l": 4, "r": 4, "t": 4, "b": 50}, **axes)
    table = pd.DataFrame(
        [(kind.capitalize(), len(pairs)) for kind, pairs in graph.kinds.items()],
        columns=["Neighbours that", "Pairs"],
    )
    how = "A line joins each pair. A zone is in one piece if its lines connect it. Drag to zoom in."
    return Chart("Which areas count as neighbours", how, figure, table)


def _row_places(dataset: Dataset) -> Floats:
    """Where each row is drawn: inside its shape if it has one, and else at its coordinates."""
    if dataset.geometries is None:
        return dataset.values
    inside = places_in(dataset.geometries)
    if has_degrees(dataset):
        return np.where(np.isnan(inside), dataset.values, inside)
    return inside


def _links(kind: str, ends: Floats) -> Trace:
    """A line for each pair of neighbours of one kind. `ends` is pairs x 2 places."""
    line = {"color": colour(0), "dash": "solid", "width": 1}
    if kind in BOLD_LINKS:
        tint, dash = BOLD_LINKS[kind]
        line["color"] = tint
        if len(ends) <= MOST_BOLD:
            line.update(dash=dash, width=2)
    latitude, longitude = segments(ends[:, 0], ends[:, 1]).T
    return {
        "type": "scatter",
        "mode": "lines",
        "x": longitude,
        "y": latitude,
        "line": line,
        "name": f"{kind} ({len(ends):,})",
        "hoverinfo": "skip",
        "showlegend": True,
    }


def _row_marks(dataset: Dataset, points: Floats) -> list[Trace]:
    """A dot for every row, and a cross over each that is on an island."""
    graph = dataset.terrain.graph
    count = len(dataset.rows)
    neighbour_counts = np.bincount(graph.pairs.ravel(), minlength=count).tolist()
    hovers = [
        f"{label(name, 40)}: {counted(neighbours, 'neighbour')}"
        for name, neighbours in zip(
            dataset.row_names(np.arange(count)), neighbour_counts, strict=True
        )
    ]
    dot = {"color": colour(0), "size": 5 if count < 500 else 2}
    traces = [markers(points, hovers, dot) | {"showlegend": False}]
    if graph.islands:
        rows = np.concatenate(graph.islands)
        cross = {"color": colour(3), "size": 11, "symbol": "x"}
        crosses = markers(points[rows], [hovers[row] for row in rows], cross)
        traces.append(crosses | {"name": "on an island"})
    return traces


def islands_table(dataset: Dataset, islands: list[Ints]) -> pd.DataFrame:
    """A line for each island, which is given as its rows."""
    people = dataset.groups.people
    return pd.DataFrame(
        [(len(rows), people[rows].sum(), listing(dataset.row_names(rows), 8)) for rows in islands],
        columns=["Areas", "People", "Which"],
    )
