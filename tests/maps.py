"""Small synthetic maps, in each format."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pyproj
import shapely
from pyogrio.raw import write

METRE = 1 / 111_195  # of latitude, and of longitude at the equator


def squares(side):
    x, y = np.divmod(np.arange(side * side), side)
    return shapely.box(x / 100, 50 + y / 100, (x + 1) / 100, 50 + (y + 1) / 100)


def in_metres(*boxes):
    return shapely.box(*(np.array(boxes) * METRE).T)


def rook_pairs(side):
    cells = list(enumerate(np.ndindex(side, side)))
    return [
        [i, j] for i, a in cells for j, b in cells if i < j and np.abs(np.subtract(a, b)).sum() == 1
    ]


def projected(shapes, crs):
    to_crs = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    return shapely.transform(shapes, to_crs.transform, interleaved=False)


def collection(shapes, crs=None, **properties):
    features = [
        {
            "type": "Feature",
            "properties": {name: cells[row] for name, cells in properties.items()},
            "geometry": shape and shapely.geometry.mapping(shape),
        }
        for row, shape in enumerate(shapes)
    ]
    stated = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", "features": features} | stated).encode()


def write_layer(path, shapes, columns, crs="EPSG:4326", **options):
    cells = [np.array(c, dtype=object if isinstance(c[0], str) else None) for c in columns.values()]
    kind = shapes[0].geom_type
    write(
        path, shapely.to_wkb(shapes), cells, list(columns), geometry_type=kind, crs=crs, **options
    )


def shapefile(shapes, columns, stem="areas", **options):
    """Its parts, by their names."""
    with tempfile.TemporaryDirectory() as folder:
        write_layer(Path(folder, "a.shp"), shapes, columns, **options)
        return {stem + part.suffix: part.read_bytes() for part in Path(folder).iterdir()}


def geopackage(crs="EPSG:4326", **layers):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "a.gpkg")
        for name, (shapes, columns) in layers.items():
            write_layer(path, shapes, columns, crs, layer=name)
        return path.read_bytes()
