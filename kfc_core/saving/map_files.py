"""The plan as GeoJSON or a GeoPackage, in WGS 84."""

import io
import json
import sqlite3
from collections.abc import Iterable
from contextlib import closing
from typing import Any

import numpy as np
import shapely

from kfc_core.model.result import Result
from kfc_core.preparing.dataset import Dataset
from kfc_core.saving.layers import MapLayer, areas_layer, sites_layer, zones_layer


def to_geojson(dataset: Dataset, result: Result) -> bytes:
    return as_geojson(areas_layer(dataset, result))


def zones_to_geojson(dataset: Dataset, result: Result) -> bytes:
    return as_geojson(zones_layer(dataset, result))


def to_geopackage(dataset: Dataset, result: Result) -> bytes:
    zones = None if dataset.geometries is None else zones_layer(dataset, result)
    layers = {"areas": areas_layer(dataset, result), "zones": zones}
    layers["sites"] = sites_layer(dataset, result)
    return as_geopackage({name: layer for name, layer in layers.items() if layer})


def zones_to_geopackage(dataset: Dataset, result: Result) -> bytes:
    return as_geopackage({"zones": zones_layer(dataset, result)})


def as_geojson(layer: MapLayer) -> bytes:
    texts = shapely.to_geojson(shapely.orient_polygons(layer.geometries))  # as RFC 7946 asks
    features = [
        '{"type":"Feature","properties":'
        + json.dumps(dict(zip(layer.columns, row, strict=True)), ensure_ascii=False)
        + f',"geometry":{outline or "null"}}}'
        for outline, *row in zip(texts, *layer.columns.values(), strict=True)
    ]
    return ('{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n").encode()


def as_geopackage(layers: dict[str, MapLayer]) -> bytes:
    """pyogrio writes only one layer to memory, and an upload must not reach the disk."""
    first, *others = (_one_layer(name, layer) for name, layer in layers.items())
    return _merged(first, others)


def _one_layer(name: str, layer: MapLayer) -> bytes:
    from pyogrio.raw import write

    # The plan's own columns come last, and keep their names.
    *names, key, shape = _unique([*reversed(layer.columns), "fid", "geom"])
    columns = [_typed(cells) for cells in layer.columns.values()]
    kinds = set(shapely.get_dimensions(layer.geometries).tolist()) - {-1}
    are_points = kinds == {0} and shapely.get_type_id(layer.geometries).max() == 0
    write(
        held := io.BytesIO(),
        shapely.to_wkb(layer.geometries),
        [values for values, _ in columns],
        names[::-1],
        [gaps for _, gaps in columns],
        layer=name,
        driver="GPKG",
        geometry_type="MultiPolygon" if kinds == {2} else "Point" if are_points else "Unknown",
        crs="EPSG:4326",
        promote_to_multi=kinds == {2},
        dataset_options={"VERSION": "1.2"},  # older QGIS warns of later ones
        layer_options={"FID": key, "GEOMETRY_NAME": shape, "SPATIAL_INDEX": "NO"},
    )
    return held.getvalue()


def _merged(first: bytes, others: list[bytes]) -> bytes:
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as database:
        database.deserialize(first)
        database.execute("ATTACH ':memory:' AS other")
        for other in others:
            database.deserialize(other, name="other")
            name, create = database.execute(
                "SELECT name, sql FROM other.sqlite_master JOIN other.gpkg_contents "
                "ON name = table_name"
            ).fetchone()
            database.execute(create)
            for table in (name, "gpkg_contents", "gpkg_geometry_columns"):
                database.execute(f"INSERT INTO main.{table} SELECT * FROM other.{table}")
        return database.serialize()


def _unique(names: Iterable[str]) -> list[str]:
    """A database does not tell capitals apart."""
    taken: dict[str, str] = {}
    for name in names:
        while name.casefold() in taken:
            name += "_"
        taken[name.casefold()] = name
    return list(taken.values())


def _typed(cells: list[Any]) -> tuple[np.ndarray, np.ndarray | None]:
    """The values, and which of them are gaps."""
    kinds = {type(cell) for cell in cells if cell is not None}
    if not kinds or str in kinds:
        return np.array(cells, dtype=object), None
    kind = bool if kinds == {bool} else float if float in kinds else np.int64
    return np.array([cell or 0 for cell in cells], kind), np.array([c is None for c in cells])
