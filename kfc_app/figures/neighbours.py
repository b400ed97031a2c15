"""Which areas count as neighbours, as lines on the map."""

import numpy as np
import pandas as pd
import shapely

from kfc_app.figures.chart import GREY, Chart, colour, draw, faint, label
from kfc_app.figures.district import Trace, has_degrees, markers, outline_path
from kfc_app.figures.map_frame import Frame, map_axes
from kfc_app.figures.plan_maps import can_be_drawn
from kfc_core.model.arrays import Floats, Ints
from kfc_core.notices import counted, listing
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.neighbours.graph import BRIDGED, LISTED
from kfc_core.reading.geo.outlines import inner_points

HEIGHT = 560
MOST_DRAWN = 20_000  # areas
LOOKS = {BRIDGED: (1, "dot", 2), LISTED: (2, "dash", 2)}  # colour, dashes and width


def can_draw_neighbours(dataset: Dataset) -> bool:
    return can_be_drawn(dataset) and len(dataset.rows) <= MOST_DRAWN


def neighbours_map(dataset: Dataset) -> Chart:
    graph, polygons, count = dataset.terrain.graph, dataset.geometries, len(dataset.rows)
    points = dataset.values if polygons is None else inner_points(polygons)[:, ::-1]
    if has_degrees(dataset):
        points = np.where(np.isnan(points), dataset.values, points)
    places = points
    traces: list[Trace] = []
    if polygons is not None:
        outlines = shapely.get_parts(polygons)
        places = np.vstack([points, shapely.total_bounds(polygons).reshape(2, 2)[:, ::-1]])
        line = {"color": faint(GREY, 0.6), "width": 0.6}
        traces.append(outline_path(outlines, line=line, showlegend=False))
    traces += [_links(kind, points[pairs]) for kind, pairs in graph.kinds.items() if len(pairs)]
    degrees = np.bincount(graph.pairs.ravel(), minlength=count).tolist()
    named = zip(dataset.row_names(np.arange(count)), degrees, strict=True)
    hovers = [f"{label(name, 40)}: {counted(degree, 'neighbour')}" for name, degree in named]
    dots = {"color": colour(0), "size": 5 if count < 500 else 2}
    traces.append(markers(points, hovers, dots) | {"showlegend": False})
    if graph.islands:
        rows = np.concatenate(graph.islands)
        crosses = {"color": colour(3), "size": 11, "symbol": "x"}
        traces.append(markers(points[rows], [hovers[row] for row in rows], crosses))
        traces[-1]["name"] = "on an island"
    margin = {"l": 4, "r": 4, "t": 4, "b": 50}
    table = pd.DataFrame(
        [(kind.capitalize(), len(pairs)) for kind, pairs in graph.kinds.items()],
        columns=["Neighbours that", "Pairs"],
    )
    how = "A line joins each pair. A zone is in one piece if its lines connect it. Drag to zoom in."
    figure = draw(traces, HEIGHT, margin=margin, **map_axes(Frame(places)) | {"dragmode": "zoom"})
    return Chart("Which areas count as neighbours", how, figure, table)


def _links(kind: str, ends: Floats) -> Trace:
    shade, dash, width = LOOKS.get(kind, (0, "solid", 1))
    if len(ends) > 200:  # bold dashes would run together
        dash, width = "solid", 1
    y, x = np.concatenate([ends, np.full_like(ends[:, :1], np.nan)], axis=1).reshape(-1, 2).T
    line = {"color": colour(shade), "dash": dash, "width": width}
    look = {
        "line": line,
        "name": f"{kind} ({len(ends):,})",
        "hoverinfo": "skip",
        "showlegend": True,
    }
    return {"type": "scatter", "mode": "lines", "x": x, "y": y} | look


def islands_table(dataset: Dataset, islands: list[Ints]) -> pd.DataFrame:
    people = dataset.groups.people
    return pd.DataFrame(
        [(len(rows), people[rows].sum(), listing(dataset.row_names(rows), 8)) for rows in islands],
        columns=["Areas", "People", "Which"],
    )
