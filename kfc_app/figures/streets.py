"""A map's traces and layout on street tiles."""

from typing import Any

import numpy as np
import shapely

from kfc_app.figures.district import Trace
from kfc_app.figures.map_frame import Frame
from kfc_core.reading.grid import Geometries

TILES_REVEAL = (
    "Street tiles come from OpenStreetMap. Your browser then tells its servers your internet "
    "address and which part of the world you are looking at. Your table is not sent."
)


def street_layout(frame: Frame) -> dict[str, Any]:
    west, south, east, north = frame.bounds
    view = {
        "style": "open-street-map",
        "center": {"lon": (west + east) / 2, "lat": (south + north) / 2},
        # The world is 512 pixels wide at zoom 0.
        "zoom": min(17, np.log2(360 / 512 / frame.degrees_a_pixel)),
    }
    return {"map": view}


def street_fill(polygons: Geometries, shade: str) -> Trace:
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
    if trace["type"] != "scatter":
        return trace
    rest = {key: value for key, value in trace.items() if key not in ("x", "y")}
    return rest | {"type": "scattermap", "lon": trace["x"], "lat": trace["y"]}
