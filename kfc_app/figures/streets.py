"""A map's traces and layout on street tiles."""

import numpy as np
import shapely

from kfc_app.figures.chart import Style, Trace
from kfc_app.figures.map_frame import Frame
from kfc_core.reading.grid import Geometries

TILES_REVEAL = (
    "Street tiles come from OpenStreetMap. Your browser then tells its servers your internet "
    "address and which part of the world you are looking at. Your table is not sent."
)
WORLD_PIXELS = 512  # the world's width at zoom 0; each step of zoom doubles it
CLOSEST_ZOOM = 17


def street_layout(frame: Frame) -> Style:
    """The layout of a map that shows the frame on street tiles."""
    west, south, east, north = frame.bounds
    view = {
        "style": "open-street-map",
        "center": {"lon": (west + east) / 2, "lat": (south + north) / 2},
        "zoom": min(CLOSEST_ZOOM, np.log2(360 / WORLD_PIXELS / frame.degrees_a_pixel)),
    }
    return {"map": view}


def street_fill(polygons: Geometries, shade: str) -> Trace:
    """The polygons, filled with one shade, as a choropleth of a single feature."""
    geometry = shapely.geometry.mapping(shapely.MultiPolygon(list(polygons)))
    return {
        "type": "choroplethmap",
        "geojson": {"type": "Feature", "id": "zone", "properties": {}, "geometry": geometry},
        "locations": ["zone"],
        "z": [0],
        "colorscale": [[0, shade], [1, shade]],
        "showscale": False,
        "marker": {"line": {"width": 0}},
        "hoverinfo": "skip",
    }


def on_streets(trace: Trace) -> Trace:
    """A trace for plain axes, turned into its twin for a map with tiles."""
    if trace["type"] != "scatter":
        return trace
    rest = {key: value for key, value in trace.items() if key not in ("x", "y")}
    return rest | {"type": "scattermap", "lon": trace["x"], "lat": trace["y"]}
