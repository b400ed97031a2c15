"""The plan as GeoJSON or a GeoPackage, in WGS 84."""

import io
import json
import sqlite3
from collections.abc import Callable, Iterable
from contextlib import closing
from typing import Any

import numpy as np
import shapely

from kfc_core.errors import KFCError
from kfc_core.model.result import Result
from kfc_core.preparing.dataset import Dataset
from kfc_core.reading.grid import Geometries
from kfc_core.saving.layers import MapLayer, areas_layer, sites_layer, zones_layer


def to_geojson(dataset: Dataset, result: Result) -> bytes:
    return as_geojson(areas_layer(dataset, result))


def zones_to_geojson(dataset: Dataset, result: Result) -> bytes:
    return as_geojson(zones_layer(dataset, result))


def to_geopackage(dataset: Dataset, result: Result) -> bytes:
    """A GeoPackage with a layer of the areas, and of the zones and the sites if they have one."""
    layers = {"areas": areas_layer(dataset, result)}
    if dataset.geometries is not None:
        layers["zones"] = zones_layer(dataset, result)
    if sites := sites_layer(dataset, result):
        layers["sites"] = sites
    return as_geopackage(layers)


def zones_to_geopackage(dataset: Dataset, result: Result) -> bytes:
    return as_geopackage({"zones": zones_layer(dataset, result)})


def as_geojson(layer: MapLayer) -> bytes:
    """One feature on each line. Shapely writes the shapes, far quicker than `json` would."""
    geometries = shapely.to_geojson(shapely.orient_polygons(layer.geometries))  # as RFC 7946 asks
    features = []
    for geometry, *cells in zip(geometries, *layer.columns.values(), strict=True):
        properties = json.dumps(dict(zip(layer.columns, cells, strict=True)), ensure_ascii=False)
        features.append(
            f'{{"type":"Feature","properties":{properties},"geometry":{geometry or "null"}}}'
        )
    return ('{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n").encode()


def as_geopackage(layers: dict[str, MapLayer]) -> bytes:
    """A GeoPackage of these layers, made wholly in memory: an upload must not reach the disk.

    pyogrio writes only one layer to memory, so each gets a file of its own, and those are merged.
    """
    first, *others = (_geopackage_of(name, layer) for name, layer in layers.items())
    return _merged(first, others)


def _geopackage_of(name: str, layer: MapLayer) -> bytes:
    # In reverse, so that the plan's own columns, which come last, keep their names in a clash.
    *reversed_names, key_name, geometry_name = _unique([*reversed(layer.columns), "fid", "geom"])
    columns = [_typed(cells) for cells in layer.columns.values()]
    geometry_type = _geometry_type(layer.geometries)
    buffer = io.BytesIO()
    _array_writer()(
        buffer,
        geometry=shapely.to_wkb(layer.geometries),
        field_data=[values for values, _ in columns],
        fields=reversed_names[::-1],
        field_mask=[gaps for _, gaps in columns],
        layer=name,
        driver="GPKG",
        geometry_type=geometry_type,
        crs="EPSG:4326",
        promote_to_multi=geometry_type == "MultiPolygon",
        dataset_options={"VERSION": "1.2"},  # older QGIS warns of later ones
        layer_options={"FID": key_name, "GEOMETRY_NAME": geometry_name, "SPATIAL_INDEX": "NO"},
    )
    return buffer.getvalue()


def _array_writer() -> Callable[..., None]:
    """pyogrio's low-level writer, which an upgrade may move. Its usual one needs GeoPandas."""
    try:
        from pyogrio.raw import write
    except ImportError as error:
        raise KFCError(
            "A GeoPackage cannot be written, as pyogrio is missing or is of a release that this "
            f"program does not know ({error}). Save as GeoJSON, or install this program again."
        ) from error
    return write


def _geometry_type(geometries: Geometries) -> str:
    dimensions = set(shapely.get_dimensions(geometries).tolist()) - {-1}  # -1 is for no shape
    if dimensions == {2}:
        return "MultiPolygon"
    if dimensions == {0} and shapely.get_type_id(geometries).max() == shapely.GeometryType.POINT:
        return "Point"
    return "Unknown"


def _merged(first: bytes, others: list[bytes]) -> bytes:
    """Copies the one layer of each other GeoPackage into the first. They are SQLite databases."""
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as database:
        database.deserialize(first)
        database.execute("ATTACH ':memory:' AS other")
        for other in others:
            database.deserialize(other, name="other")
            name, create_table = database.execute(
                "SELECT name, sql FROM other.sqlite_master JOIN other.gpkg_contents "
                "ON name = table_name"
            ).fetchone()
            database.execute(create_table)
            for table in (name, "gpkg_contents", "gpkg_geometry_columns"):
                database.execute(f"INSERT INTO main.{table} SELECT * FROM other.{table}")
        return database.serialize()


def _unique(names: Iterable[str]) -> list[str]:
    """The names, with underscores added until they differ in more than capitals, as SQL needs."""
    taken: dict[str, str] = {}
    for name in names:
        while name.casefold() in taken:
            name += "_"
        taken[name.casefold()] = name
    return list(taken.values())


def _typed(cells: list[Any]) -> tuple[np.ndarray, np.ndarray | None]:
    """A column as an array of one type, and which cells are gaps. Text holds its gaps as None."""
    types = {type(cell) for cell in cells if cell is not None}
    if not types or str in types:
        return np.array(cells, dtype=object), None
    dtype: type = np.int64
    if types == {bool}:
        dtype = bool
    elif float in types:
        dtype = float
    is_gap = np.array([cell is None for cell in cells])
    return np.array([cell or 0 for cell in cells], dtype), is_gap
