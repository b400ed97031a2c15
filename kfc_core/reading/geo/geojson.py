"""A GeoJSON file: its shapes, and its properties as a table."""

import gc
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import pyarrow as pa
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from kfc_core.errors import InputError
from kfc_core.reading.geo.layers import Layer, check_corners, check_layer
from kfc_core.reading.grid import Geometries
from kfc_core.reading.limits import MAX_GEOJSON_BYTES, MB
from kfc_core.reading.text.decoding import to_utf8

Feature = dict[str, Any]

GEOJSON_TYPE = re.compile(rb'"type"\s*:\s*"(Feature|FeatureCollection|Topology)"')
# A property whose last zero would be lost as a float, such as the tract 4001.10. Coordinates never
# follow a colon, so they do not match.
PROPERTY_WITH_FINAL_ZERO = re.compile(rb'":\s*\d+\.\d+0\s*[,}]')
# What NumPy and shapely raise for coordinates, and for whole geometries, that are malformed.
BAD_COORDINATES = ShapelyError, ValueError, TypeError, OverflowError
BAD_GEOMETRY = *BAD_COORDINATES, LookupError, AttributeError, RecursionError


class _WrittenNumber(float):
    """A number that keeps the digits with which it was written."""

    def __init__(self, text: str) -> None:
        self.text = text


def is_geojson(data: bytes) -> bool:
    starts_with_brace = data[:200].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    return starts_with_brace and GEOJSON_TYPE.search(data) is not None


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Looking for cycles among millions of new lists would take most of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_garbage_collection()
def read_geojson(data: bytes, file_name: str) -> Layer:
    if len(data) > MAX_GEOJSON_BYTES:
        raise InputError(
            f"{file_name} is {len(data) / MB:,.0f} MB; the limit for GeoJSON is "
            f"{MAX_GEOJSON_BYTES // MB} MB. Export it as a GeoPackage."
        )
    check_corners(file_name, data.count(b"[") + data.count(b"{"))  # each costs memory once parsed
    text, _, notices = to_utf8(data, None)
    document = _parse(text, file_name)
    features = _features(document, file_name)
    cells = _properties(features, file_name)
    columns = {name: pa.array(column, pa.string()) for name, column in cells.items()}
    shapes = _geometries(features, file_name)
    return Layer("GeoJSON", columns, shapes, _stated_projection(document), notices)


def _parse(text: bytes, file_name: str) -> Any:
    # Keeping digits is slow, so it is done only for a file that needs it.
    parse_float = _number_with_final_zeros if PROPERTY_WITH_FINAL_ZERO.search(text) else None
    try:
        return json.loads(text, parse_float=parse_float)
    except (ValueError, RecursionError) as error:
        where = f" (line {error.lineno:,})" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(
            f"{file_name} is not valid GeoJSON{where}. Export the layer as GeoJSON, as QGIS and "
            "mapshaper can from a shapefile."
        ) from error


def _number_with_final_zeros(text: str) -> float:
    return _WrittenNumber(text) if text.endswith("0") else float(text)


def _stated_projection(document: dict[str, Any]) -> str | None:
    """The projection, as GeoJSON stated it before 2016. A link to one is not followed."""
    match document.get("crs"):
        case {"properties": dict(properties)}:
            return _as_text(properties.get("name") or properties.get("code")) or None
    return None


def _features(document: Any, file_name: str) -> list[Feature]:
    kind = document.get("type") if isinstance(document, dict) else None
    if kind not in ("Feature", "FeatureCollection"):
        described = "TopoJSON" if kind == "Topology" else "JSON without features"
        raise InputError(
            f"{file_name} is {described}, but must be a GeoJSON FeatureCollection. Export it as "
            "GeoJSON, as QGIS and mapshaper can."
        )
    features = [document] if kind == "Feature" else document.get("features")
    if not _is_list_of_objects(features):
        raise InputError(
            f"{file_name} has no list of features. Export it again, with one for each area."
        )
    check_layer(file_name, len(features))
    return features


def _is_list_of_objects(value: object) -> bool:
    if not isinstance(value, list) or not value:
        return False
    return all(isinstance(item, dict) for item in value)


def _geometries(features: list[Feature], file_name: str) -> Geometries:
    """Each feature's shape. Polygons of one ring, as most are, are made all at once for speed."""
    shapes = np.full(len(features), None, dtype=object)
    ring_by_row = {}
    for row, feature in enumerate(features):
        if ring := _only_ring(feature):
            ring_by_row[row] = ring
    with suppress(*BAD_COORDINATES):  # then each is made by itself, which tells the faulty one
        shapes[list(ring_by_row)] = _polygons(list(ring_by_row.values()))
    for row in np.flatnonzero(shapely.is_missing(shapes)).tolist():
        shapes[row] = _geometry(features[row], row + 1, file_name)
    return shapes


def _only_ring(feature: Feature) -> list[Any] | None:
    """The corners of a feature that is one polygon without holes."""
    match feature.get("geometry"):
        case {"type": "Polygon", "coordinates": [list(ring)]}:
            return ring
        case {"type": "MultiPolygon", "coordinates": [[list(ring)]]}:
            return ring
    return None


def _polygons(rings: list[list[Any]]) -> Geometries:
    with np.errstate(invalid="ignore"):
        corners = np.array([corner for ring in rings for corner in ring], dtype=float)
        ring_of_corner = np.repeat(np.arange(len(rings)), list(map(len, rings)))
        polygons = shapely.polygons(shapely.linearrings(corners, indices=ring_of_corner))
        has_heights = corners.shape[1] > 2
        return shapely.force_2d(polygons) if has_heights else polygons


def _geometry(feature: Feature, number: int, file_name: str) -> Any:
    if feature.get("geometry") is None:
        return None
    try:
        with np.errstate(invalid="ignore"):
            return shapely.force_2d(shape(feature["geometry"]))
    except BAD_GEOMETRY as error:
        raise InputError(
            f"Feature {number:,} of {file_name} has a geometry that is not valid GeoJSON. Repair "
            "or remove it, and export the file again."
        ) from error


def _properties(features: list[Feature], file_name: str) -> dict[str, list[str]]:
    """A column of cells for each property, and one for the features' ids unless it is there."""
    given = [feature.get("properties") for feature in features]
    rows = [row if isinstance(row, dict) else {} for row in given]
    names = list(dict.fromkeys(name for row in rows for name in row))
    check_layer(file_name, len(rows), len(names))
    cells = {_as_text(name): [_as_text(row.get(name)) for row in rows] for name in names}
    if any("id" in feature for feature in features):
        ids = [_as_text(feature.get("id")) for feature in features]
        if ids not in cells.values():
            cells["feature id" if "id" in cells else "id"] = ids
    return cells


def _as_text(value: object) -> str:
    if value is None:
        return ""
    if type(value) is int:  # which a bool is not
        return str(value)
    if isinstance(value, _WrittenNumber):
        return value.text
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text.encode(errors="replace").decode()  # JSON can spell half of a character
