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

# Coordinates never follow a colon, so this is a property such as the tract 4001.10.
FINAL_ZERO = re.compile(rb'":\s*\d+\.\d+0\s*[,}]')


class _Written(float):
    """A number that keeps its digits."""

    def __init__(self, text: str) -> None:
        self.text = text


def is_geojson(data: bytes) -> bool:
    opens = data[:200].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    return (
        opens
        and re.search(rb'"type"\s*:\s*"(Feature|FeatureCollection|Topology)"', data) is not None
    )


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Looking for cycles among millions of new lists would take most of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collecting()
def read_geojson(data: bytes, name: str) -> Layer:
    if len(data) > MAX_GEOJSON_BYTES:
        raise InputError(
            f"{name} is {len(data) / MB:,.0f} MB; the limit for GeoJSON is "
            f"{MAX_GEOJSON_BYTES // MB} MB. Export it as a GeoPackage."
        )
    check_corners(name, data.count(b"[") + data.count(b"{"))  # each costs memory once parsed
    text, _, notices = to_utf8(data, None)
    try:
        document = json.loads(text, parse_float=_number if FINAL_ZERO.search(text) else None)
    except (ValueError, RecursionError) as error:
        where = f" (line {error.lineno:,})" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(
            f"{name} is not valid GeoJSON{where}. Export the layer as GeoJSON, as QGIS and "
            "mapshaper can from a shapefile."
        ) from error
    features = _features(document, name)
    cells = _properties(features, name)
    columns = {key: pa.array(column, pa.string()) for key, column in cells.items()}
    return Layer("GeoJSON", columns, _geometries(features, name), _crs(document), notices)


def _number(text: str) -> float:
    return _Written(text) if text.endswith("0") else float(text)


def _crs(document: dict[str, Any]) -> str | None:
    """As GeoJSON stated it before 2016. A link is not followed."""
    crs = document.get("crs")
    about = crs.get("properties") if isinstance(crs, dict) else None
    said = (about.get("name") or about.get("code")) if isinstance(about, dict) else None
    return _text(said) or None


def _features(document: Any, name: str) -> list[dict[str, Any]]:
    kind = document.get("type") if isinstance(document, dict) else None
    if kind not in ("Feature", "FeatureCollection"):
        found = "TopoJSON" if kind == "Topology" else "JSON without features"
        raise InputError(
            f"{name} is {found}, but must be a GeoJSON FeatureCollection. Export it as GeoJSON, "
            "as QGIS and mapshaper can."
        )
    features = [document] if kind == "Feature" else document.get("features")
    if not (isinstance(features, list) and features and all(type(f) is dict for f in features)):
        raise InputError(
            f"{name} has no list of features. Export it again, with one for each area."
        )
    check_layer(name, len(features), 0)
    return features


def _geometries(features: list[dict[str, Any]], name: str) -> Geometries:
    """Polygons of one ring, as most are, are made all at once."""
    found = np.full(len(features), None, dtype=object)
    rings = {row: ring for row, one in enumerate(features) if (ring := _only_ring(one))}
    with (
        suppress(ShapelyError, ValueError, TypeError, OverflowError),
        np.errstate(invalid="ignore"),
    ):
        points = np.array([point for ring in rings.values() for point in ring], dtype=float)
        owners = np.repeat(np.arange(len(rings)), list(map(len, rings.values())))
        made = shapely.polygons(shapely.linearrings(points, indices=owners))
        found[list(rings)] = shapely.force_2d(made) if points.shape[1] > 2 else made
    for row in np.flatnonzero(shapely.is_missing(found)).tolist():
        found[row] = _geometry(features[row], row + 1, name)
    return found


def _only_ring(feature: dict[str, Any]) -> list[Any] | None:
    match feature.get("geometry"):
        case {"type": "Polygon", "coordinates": [list(ring)]}:
            return ring
        case {"type": "MultiPolygon", "coordinates": [[list(ring)]]}:
            return ring
    return None


def _geometry(feature: dict[str, Any], number: int, name: str) -> Any:
    if feature.get("geometry") is None:
        return None
    try:
        with np.errstate(invalid="ignore"):
            return shapely.force_2d(shape(feature["geometry"]))
    except (
        ShapelyError,
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise InputError(
            f"Feature {number:,} of {name} has a geometry that is not valid GeoJSON. Repair or "
            "remove it, and export the file again."
        ) from error


def _properties(features: list[dict[str, Any]], file: str) -> dict[str, list[str]]:
    given = [feature.get("properties") for feature in features]
    rows = [row if isinstance(row, dict) else {} for row in given]
    names = list(dict.fromkeys(name for row in rows for name in row))
    check_layer(file, len(rows), len(names))
    cells = {_text(name): [_text(row.get(name)) for row in rows] for name in names}
    if any("id" in feature for feature in features):
        ids = [_text(feature.get("id")) for feature in features]
        if ids not in cells.values():
            cells["feature id" if "id" in cells else "id"] = ids
    return cells


def _text(value: object) -> str:
    if value is None:
        return ""
    if type(value) in (int, _Written):
        return getattr(value, "text", str(value))
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text.encode(errors="replace").decode()  # JSON can spell half of a character
