"""The map on which areas are picked, to be moved or locked."""

import numpy as np
import plotly.graph_objects as go

from kfc_app.figures.chart import INK, draw, faint
from kfc_app.figures.district import District, Trace, markers, outline_path
from kfc_app.figures.map_frame import WHOLE_PAGE, Frame, map_axes
from kfc_app.figures.scene import Scene
from kfc_app.figures.zone_labels import CROWD, tags
from kfc_app.figures.zone_map import Zones, borders, dot_sizes, fills
from kfc_core.model.arrays import Bools
from kfc_core.study.analysis import Analysis

YELLOW = "#ffe92e"
PICKED = {"fill": "toself", "fillcolor": faint(YELLOW, 0.9), "line": {"color": "black", "width": 3}}
MESH = {"shape": "x", "size": 6, "solidity": 0.3, "fgcolor": INK, "bgcolor": "rgba(0,0,0,0)"}
LOCKED = {"fill": "toself", "fillpattern": MESH, "line": {"color": INK, "width": 1.2}}
CIRCLE, SQUARE, DIAMOND = 0, 1, 2  # Plotly checks numbers much faster than names
AROUND = np.array([[0, 1], [1, 0], [0, -1], [-1, 0], [0, 1], [1, 0], [np.nan, np.nan]])
MOST_IN_SVG = 2_500  # dots; WebGL takes most of a second to start where there is no graphics card
MOST_SPECKS = 400  # drawn at once. The others still answer the pointer, and show on zooming in.


def edit_map(
    analysis: Analysis, picked: Bools, locked: Bools, lasso: bool, today_borders: bool = False
) -> go.Figure:
    """Only the last trace can be selected. Its `customdata` are indices among the rows in use."""
    scene = Scene.of(analysis)
    district, zones, frame = scene.district, scene.after, scene.frame(WHOLE_PAGE)
    picked, locked, traces = picked[scene.rows], locked[scene.rows], []
    if district.shaped.any():
        traces += fills(district, zones, 0.5)
        traces += borders(district, frame, zones, scene.today if today_borders else None)
        traces += [
            outline_path(district.outline(rows), name=name, **look)
            for name, rows, look in (("picked", picked, PICKED), ("locked", locked, LOCKED))
            if (rows & district.shaped).any()
        ]
    hovers = scene.hovers(zones)
    for row in np.flatnonzero(locked):
        hovers[row] += "<br>Locked"
    handles = markers(district.points, hovers, _look(district, frame, zones, picked, locked))
    undimmed = {"marker": {"opacity": 1}}
    handles |= {"customdata": scene.rows.tolist(), "selected": undimmed, "unselected": undimmed}
    if district.shaped.all():
        handles["marker"]["maxdisplayed"] = MOST_SPECKS
    elif len(hovers) > MOST_IN_SVG:
        handles["type"] = "scattergl"
    radii = np.full(len(zones.names), 4)
    names = tags(district, frame, zones.labels, zones.places(district), zones.names, radii)
    return draw(
        [*traces, _sites(district, zones), handles],
        frame.size[1],
        margin={"l": 4, "r": 4, "t": 4, "b": 10},
        showlegend=False,
        hoverdistance=60,  # a click anywhere in an area should find its dot
        uirevision=str(district.corners),
        **map_axes(frame, names) | {"dragmode": "lasso" if lasso else "pan"},
    )


def _look(district: District, frame: Frame, zones: Zones, picked: Bools, locked: Bools) -> Trace:
    """A speck in each shape, for the lasso to catch. A row without one shows its state itself."""
    bare = ~district.shaped
    speck: Trace = {"size": 3, "color": faint(INK, 0.3)}
    if not bare.any():
        return speck | {"opacity": 1}
    shades, marked = [*zones.colours, YELLOW, speck["color"]], bare & (picked | locked)
    return {
        "size": np.where(bare, dot_sizes(district, frame) + 6 * marked, speck["size"]),
        "symbol": np.select([bare & locked, bare & picked], [SQUARE, DIAMOND], CIRCLE),
        "color": np.select([~bare, picked], [len(shades) - 1, len(shades) - 2], zones.labels),
        "colorscale": [[at / (len(shades) - 1), shade] for at, shade in enumerate(shades)],
        "cmin": 0,
        "cmax": len(shades) - 1,
        "line": {"color": INK, "width": 1.5 * marked},
        "opacity": 1,
    }


def _sites(district: District, zones: Zones) -> Trace:
    """A thick line round a tiny diamond: a lasso would catch markers."""
    y, x = (zones.sites[:, None] + district.detail * AROUND).reshape(-1, 2).T
    line = {"color": INK, "width": 7 if len(zones.names) <= CROWD else 4, "simplify": False}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "line": line, "hoverinfo": "skip"}
