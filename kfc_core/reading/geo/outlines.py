"""Making outlines sound: in one piece across the 180th meridian, and never crossing themselves."""

import numpy as np
import shapely

from kfc_core import progress
from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats
from kfc_core.notices import Notice, counted, listing
from kfc_core.reading.grid import Geometries
from kfc_core.reading.limits import MAX_CLOSE_SIDES, MAX_MENDED_CROSSINGS

SIMPLIFY = "Keep only the district, or simplify the shapes (in QGIS or mapshaper)."
LONG_OUTLINE = 500  # corners; a shorter one is quick to check however it is tangled
SAMPLE = 48  # sides


def unbroken(longitudes: Floats) -> Floats:
    """From 0 to 360 where that brings the two sides of the 180th meridian together."""
    known = longitudes[np.isfinite(longitudes)]
    is_split = len(known) and np.ptp(known) > 180 > np.ptp(known % 360) > 0
    return longitudes % 360 if is_split else longitudes


def near_meridian(longitudes: Floats, middle: float) -> Floats:
    """The same meridians, numbered to lie within half a turn of `middle`."""
    return longitudes + 360 * np.round((middle - longitudes) / 360)


def mended(shapes: Geometries, file: str) -> tuple[Geometries, list[Notice]]:
    given = shapes
    west, _, east, _ = shapely.total_bounds(shapes)
    if east - west > 180:
        shapes = shapely.transform(shapes, lambda p: np.c_[unbroken(p[:, 0]), p[:, 1]])
    shapes, corners = shapes.copy(), shapely.get_num_coordinates(shapes)
    _check_tangles(shapes, corners > LONG_OUTLINE, MAX_CLOSE_SIDES, file)
    is_broken = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    _check_tangles(shapes, is_broken, MAX_MENDED_CROSSINGS, file)
    valid = shapely.make_valid(shapes[is_broken], method="structure", keep_collapsed=False)
    shapes[is_broken] = np.where(shapely.is_empty(valid), np.array(None), valid)
    for row in np.flatnonzero(
        shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    ):
        if len(parts := polygons_in(shapes[row])):
            shapes[row] = shapely.union_all(parts)
    # Halves that were cut at the meridian only had to be joined.
    broken = np.flatnonzero(is_broken)[~shapely.is_valid(given[is_broken])]
    said = f"Mended {counted(len(broken), 'shape')} of {file} whose outline crosses itself."
    return shapes, [Notice(said, f"See feature {listing(broken + 1)}.")] if len(broken) else []


def polygons_in(shapes: Geometries | shapely.Geometry) -> Geometries:
    """Each by itself, without the lines and points that cutting or mending can leave."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    is_polygon = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    return parts[is_polygon & ~shapely.is_empty(parts)]


def inner_points(geometries: Geometries) -> Floats:
    """Longitude and latitude: the centroid, or another point where that lies outside the shape."""
    points = shapely.centroid(geometries)
    outside = ~shapely.intersects(geometries, points)
    points[outside] = shapely.point_on_surface(geometries[outside])
    return shapely.bounds(points)[:, :2]


def _check_tangles(shapes: Geometries, which: np.ndarray, most: int, file: str) -> None:
    """Checking and mending take time for each pair of sides whose boxes overlap."""
    rng, pairs = np.random.default_rng(0), 0.0
    for row in np.flatnonzero(which):
        progress.report()
        points = shapely.get_coordinates(shapes[row])
        (west, south), (east, north) = (
            way(points[:-1], points[1:]).T for way in (np.fmin, np.fmax)
        )
        some = rng.integers(len(west), size=(min(SAMPLE, len(west)), 1))
        overlap = (west < east[some]) & (east > west[some])
        overlap &= (south < north[some]) & (north > south[some])
        # A side may well overlap itself, the next and the last.
        pairs += max(np.count_nonzero(overlap) / len(some) - 3, 0) * len(west) / 2
        if pairs > most:
            raise InputError(
                f"The outlines of {file} are too tangled: by feature {row + 1:,}, about "
                f"{pairs:,.0f} pairs of sides cross or nearly do, and the limit is {most:,}. "
                "Repair or simplify them (in QGIS or mapshaper)."
            )
