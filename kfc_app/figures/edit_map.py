"""The map on which areas are picked, to be moved or locked."""

import numpy as np
import plotly.graph_objects as go

from kfc_app.figures.chart import INK, Style, Trace, draw, faint
from kfc_app.figures.district import District, markers, outline_path
from kfc_app.figures.map_frame import WHOLE_PAGE, Frame, map_axes
from kfc_app.figures.scene import Scene
from kfc_app.figures.site_marks import mark_annotations
from kfc_app.figures.zone_labels import CROWD, name_tags
from kfc_app.figures.zone_map import Zones, borders, dot_sizes, fills
from kfc_core.model.arrays import Bools
from kfc_core.study.analysis import Analysis

YELLOW = "#ffe92e"
SPECK_COLOUR = faint(INK, 0.3)
SPECK_SIZE = 3
PICKED = {"fill": "toself", "fillcolor": faint(YELLOW, 0.9), "line": {"color": "black", "width": 3}}
MESH = {"shape": "x", "size": 6, "solidity": 0.3, "fgcolor": INK, "bgcolor": "rgba(0,0,0,0)"}
LOCKED = {"fill": "toself", "fillpattern": MESH, "line": {"color": INK, "width": 1.2}}
CIRCLE, SQUARE, DIAMOND = 0, 1, 2  # symbols; Plotly checks numbers much faster than names
# Once round a diamond and one side more, which closes its corner, and then a gap.
DIAMOND_PATH = np.array([[0, 1], [1, 0], [0, -1], [-1, 0], [0, 1], [1, 0], [np.nan, np.nan]])
MOST_IN_SVG = 2_500  # dots; WebGL takes most of a second to start where there is no graphics card
MOST_SPECKS = 400  # drawn at once. The others still answer the pointer, and show on zooming in.


def edit_map(
    analysis: Analysis, picked: Bools, locked: Bools, lasso: bool, today_borders: bool = False
) -> go.Figure:
    """The zones, with the picked and the locked rows marked.

    Only the last trace can be selected. Its `customdata` are indices among the rows in use.
    """
    scene = Scene.of(analysis)
    district = scene.district
    zones = scene.after
    frame = scene.frame(WHOLE_PAGE)
    picked = picked[scene.rows]
    locked = locked[scene.rows]

    traces = []
    if district.has_shapes:
        traces += fills(district, zones, 0.5)
        traces += borders(district, frame, zones, scene.today if today_borders else None)
        for name, rows, look in (("picked", picked, PICKED), ("locked", locked, LOCKED)):
            if (rows & district.shaped).any():
                traces.append(outline_path(district.outline(rows), name=name, **look))
    traces.append(_site_marks(district, zones))
    traces.append(_handles(scene, frame, picked, locked))

    axes = map_axes(frame, _tags(scene, frame))
    axes["dragmode"] = "lasso" if lasso else "pan"
    return draw(
        traces,
        frame.height,
        margin={"l": 4, "r": 4, "t": 4, "b": 10},
        showlegend=False,
        hoverdistance=60,  # a click anywhere in an area should find its dot
        uirevision=str(district.corners),  # an edit keeps the visitor's zoom
        **axes,
    )


def _tags(scene: Scene, frame: Frame) -> list[Style]:
    """The zones' names, and the marks of the sites that close or open."""
    district, zones = scene.district, scene.after
    marks = scene.marks(scene.analysis.result)
    # In a crowd, captions would take the place of the names, which whoever edits needs more.
    captioned = marks if len(zones.names) <= CROWD else []
    marked = {mark.name for mark in captioned}
    names = ["" if name in marked else name for name in zones.names]
    radii = np.full(len(names), 4)
    tags = name_tags(district, frame, zones.labels, zones.places(district), names, radii, captioned)
    return [*mark_annotations(marks), *tags]


def _handles(scene: Scene, frame: Frame, picked: Bools, locked: Bools) -> Trace:
    """The trace that can be selected, with a marker for each row."""
    district = scene.district
    hovers = scene.hovers(scene.after)
    for row in np.flatnonzero(locked):
        hovers[row] += "<br>Locked"
    marker = _handle_marker(district, frame, scene.after, picked, locked)
    undimmed = {"marker": {"opacity": 1}}
    trace = markers(district.points, hovers, marker)
    trace.update(customdata=scene.rows.tolist(), selected=undimmed, unselected=undimmed)
    if district.shaped.all():
        trace["marker"]["maxdisplayed"] = MOST_SPECKS
    elif len(hovers) > MOST_IN_SVG:
        trace["type"] = "scattergl"
    return trace


def _handle_marker(
    district: District, frame: Frame, zones: Zones, picked: Bools, locked: Bools
) -> Style:
    """A row with a shape gets a speck, for the lasso to catch.

    A row without one gets a dot, which itself shows the row's zone and whether it is picked or
    locked.
    """
    if district.shaped.all():
        return {"size": SPECK_SIZE, "color": SPECK_COLOUR, "opacity": 1}
    is_dot = ~district.shaped
    is_marked = is_dot & (picked | locked)
    sizes = dot_sizes(district, frame) + np.where(is_marked, 6, 0)
    # Colours go by their place in a scale: each zone's, then that of picked dots, then of specks.
    shades = [*zones.colours, YELLOW, SPECK_COLOUR]
    picked_shade = len(zones.colours)
    speck_shade = picked_shade + 1
    return {
        "size": np.where(is_dot, sizes, SPECK_SIZE),
        "symbol": np.select([is_dot & locked, is_dot & picked], [SQUARE, DIAMOND], CIRCLE),
        "color": np.select([~is_dot, picked], [speck_shade, picked_shade], zones.labels),
        "colorscale": [[place / speck_shade, shade] for place, shade in enumerate(shades)],
        "cmin": 0,
        "cmax": speck_shade,
        "line": {"color": INK, "width": np.where(is_marked, 1.5, 0.0)},
        "opacity": 1,
    }


def _site_marks(district: District, zones: Zones) -> Trace:
    """Each site as a thick line round a tiny diamond, since a lasso would catch a marker."""
    y, x = (zones.sites[:, None] + district.detail * DIAMOND_PATH).reshape(-1, 2).T
    line = {"color": INK, "width": 7 if len(zones.names) <= CROWD else 4, "simplify": False}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "line": line, "hoverinfo": "skip"}
