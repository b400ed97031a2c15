"""A GeoJSON file: its shapes, and its properties as a table."""

import json
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats
from kfc_core.notices import Notice, counted, listing
from kfc_core.reading.grid import Geometries, Grid
from kfc_core.reading.limits import STANDARD
from kfc_core.reading.text.decoding import to_utf8

MAX_BYTES = 100 * 2**20  # parsed JSON takes about ten times its size
MAX_SHAPES = 50_000
MAX_VERTICES = 3_000_000
LATITUDE = re.compile(r"(intpt|centroid[ _]?)?lat(itude)?(\d\d)?", re.IGNORECASE)
LONGITUDE = re.compile(r"(intpt|centroid[ _]?)?(lon|lng|long|longitude)(\d\d)?", re.IGNORECASE)
SIMPLIFY = "Keep only the district, or simplify the shapes (in QGIS or mapshaper)."


@dataclass(frozen=True, eq=False)
class Features:
    properties: dict[str, list[str]]  # as text, with a cell for each shape
    geometries: Geometries  # in longitude and latitude
    notices: tuple[Notice, ...]


def is_geojson(data: bytes) -> bool:
    opens = data[:200].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    return (
        opens
        and re.search(rb'"type"\s*:\s*"(Feature|FeatureCollection|Topology)"', data) is not None
    )


def read_geojson(data: bytes, name: str) -> Grid:
    """The properties as columns, with a point inside each shape unless they hold one."""
    features = read_features(data, name)
    cells, detected = dict(features.properties), {"Format": "GeoJSON"}
    if not all(any(map(words.fullmatch, cells)) for words in (LATITUDE, LONGITUDE)):
        longitude, latitude = inner_points(features.geometries).T
        for column, values in (("latitude", latitude), ("longitude", longitude)):
            while column in cells:
                column += " of shape"
            cells[column] = ["" if np.isnan(value) else f"{value:.7f}" for value in values]
        detected["Latitude and longitude"] = "of a point inside each shape"
    columns = [pa.array(column, pa.string()) for column in cells.values()]
    return Grid(
        columns, detected, list(features.notices), names=list(cells), geometries=features.geometries
    )


def read_features(data: bytes, name: str) -> Features:
    if len(data) > MAX_BYTES:
        raise InputError(
            f"{name} is {len(data) / 2**20:,.0f} MB; the limit for GeoJSON is "
            f"{MAX_BYTES // 2**20} MB. {SIMPLIFY}"
        )
    if data.count(b"[") + data.count(b"{") > 2 * MAX_VERTICES:  # each costs memory once parsed
        raise InputError(f"{name} is over the limit of {MAX_VERTICES:,} corner points. {SIMPLIFY}")
    text, _, notices = to_utf8(data, None)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        where = f" (line {error.lineno:,})" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(
            f"{name} is not valid GeoJSON{where}. Export the layer as GeoJSON, as QGIS and "
            "mapshaper can from a shapefile."
        ) from error
    features = _features(document, name)
    geometries = np.empty(len(features), dtype=object)
    geometries[:] = [_geometry(one, number, name) for number, one in enumerate(features, start=1)]
    if (vertices := shapely.get_num_coordinates(geometries).sum()) > MAX_VERTICES:
        raise InputError(
            f"{name} has {vertices:,} corner points; the limit is {MAX_VERTICES:,}. {SIMPLIFY}"
        )
    _check_degrees(shapely.get_coordinates(geometries), name)
    broken = np.flatnonzero(~shapely.is_valid(geometries) & ~shapely.is_missing(geometries))
    if len(broken):
        geometries[broken] = shapely.make_valid(geometries[broken], method="structure")
        said = f"Mended {counted(len(broken), 'shape')} of {name} whose outline crosses itself."
        notices.append(Notice(said, f"See feature {listing(broken + 1)}."))
    return Features(_properties(features), geometries, tuple(notices))


def inner_points(geometries: Geometries) -> Floats:
    """Longitude and latitude: the centroid, or another point where that lies outside the shape."""
    points = shapely.centroid(geometries)
    outside = ~shapely.intersects(geometries, points)
    points[outside] = shapely.point_on_surface(geometries[outside])
    return shapely.bounds(points)[:, :2]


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
    if len(features) > MAX_SHAPES:
        raise InputError(
            f"{name} has {len(features):,} shapes; the limit is {MAX_SHAPES:,}. Keep only the "
            "district, or use larger areas."
        )
    return features


def _geometry(feature: dict[str, Any], number: int, name: str) -> Any:
    if feature.get("geometry") is None:
        return None
    try:
        with np.errstate(invalid="ignore"):
            geometry = shapely.force_2d(shape(feature["geometry"]))
    except (
        ShapelyError,
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        OverflowError,
    ) as error:
        raise InputError(
            f"Feature {number:,} of {name} has a geometry that is not valid GeoJSON. Repair or "
            "remove it, and export the file again."
        ) from error
    return None if geometry.is_empty else geometry


def _check_degrees(points: Floats, name: str) -> None:
    wrong = ~(np.abs(points) <= (360, 90)).all(axis=1)
    if not wrong.any():
        return
    x, y = points[wrong.argmax()]
    found = f"{name} has the point ({x:.10g}, {y:.10g})"
    if (np.abs(points) <= (90, 180)).all():
        raise InputError(f"{found}, but GeoJSON puts longitude before latitude. Swap the two.")
    raise InputError(
        f"{found}, so its coordinates seem to be projected, in metres or feet. They must be "
        "degrees of longitude and latitude. Export it again in WGS 84 (EPSG:4326)."
    )


def _properties(features: list[dict[str, Any]]) -> dict[str, list[str]]:
    given = [feature.get("properties") for feature in features]
    rows = [row if isinstance(row, dict) else {} for row in given]
    names = list(dict.fromkeys(name for row in rows for name in row))
    STANDARD.check_shape(len(rows), len(names))
    cells = {_text(name): [_text(row.get(name)) for row in rows] for name in names}
    if any("id" in feature for feature in features):
        ids = [_text(feature.get("id")) for feature in features]
        if ids not in cells.values():
            cells["feature id" if "id" in cells else "id"] = ids
    return cells


def _text(value: object) -> str:
    if value is None:
        return ""
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text.encode(errors="replace").decode()  # JSON can spell half of a character
