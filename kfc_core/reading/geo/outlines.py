"""Making outlines sound: in one piece across the 180th meridian, and never crossing themselves."""

import numpy as np
import shapely

from kfc_core import progress
from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Floats
from kfc_core.notices import Notice, counted, listing
from kfc_core.reading.grid import Geometries
from kfc_core.reading.limits import MAX_CLOSE_SIDES, MAX_MENDED_CROSSINGS

SIMPLIFY = "Keep only the district, or simplify the shapes (in QGIS or mapshaper)."
LONG_OUTLINE = 500  # corners; a shorter one is quick to check however it is tangled
SAMPLED_SIDES = 48
USUAL_OVERLAPS = 3  # a side may well overlap itself, the next side and the one before


def unbroken(longitudes: Floats) -> Floats:
    """The longitudes from 0 to 360, if that brings the two sides of the 180th meridian together."""
    known = longitudes[np.isfinite(longitudes)]
    is_split = len(known) > 0 and np.ptp(known) > 180 and 0 < np.ptp(known % 360) < 180
    return longitudes % 360 if is_split else longitudes


def near_meridian(longitudes: Floats, middle: float) -> Floats:
    """The same meridians, numbered to lie within half a turn of `middle`."""
    return longitudes + 360 * np.round((middle - longitudes) / 360)


def none_for_empty(shapes: Geometries) -> Geometries:
    return np.where(shapely.is_empty(shapes), np.array(None), shapes)


def mended(given: Geometries, file_name: str) -> tuple[Geometries, list[Notice]]:
    """The shapes made valid, and a notice if the outline of any crossed itself."""
    shapes = _across_meridian(given).copy()
    is_long = shapely.get_num_coordinates(shapes) > LONG_OUTLINE
    _check_tangles(shapes, is_long, MAX_CLOSE_SIDES, file_name)
    is_broken = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    _check_tangles(shapes, is_broken, MAX_MENDED_CROSSINGS, file_name)
    valid = shapely.make_valid(shapes[is_broken], method="structure", keep_collapsed=False)
    shapes[is_broken] = none_for_empty(valid)

    is_collection = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    for row in np.flatnonzero(is_collection):
        polygons = polygons_in(shapes[row])
        if len(polygons):
            shapes[row] = shapely.union_all(polygons)

    # Halves that were cut at the meridian were valid as given, and only had to be joined.
    crossed_rows = np.flatnonzero(is_broken)[~shapely.is_valid(given[is_broken])]
    if not len(crossed_rows):
        return shapes, []
    count = counted(len(crossed_rows), "shape")
    notice = Notice(
        f"Mended {count} of {file_name} whose outline crosses itself.",
        f"See feature {listing(crossed_rows + 1)}.",
    )
    return shapes, [notice]


def _across_meridian(shapes: Geometries) -> Geometries:
    """The shapes with `unbroken` longitudes."""

    def with_unbroken_longitudes(points: Floats) -> Floats:
        return np.column_stack([unbroken(points[:, 0]), points[:, 1]])

    west, _, east, _ = shapely.total_bounds(shapes)
    return shapely.transform(shapes, with_unbroken_longitudes) if east - west > 180 else shapes


def polygons_in(shapes: Geometries | shapely.Geometry) -> Geometries:
    """The single polygons of these shapes, without the lines and points that mending can leave."""
    parts = shapely.get_parts(shapely.get_parts(shapes))  # a collection can hold multipolygons
    is_polygon = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    return parts[is_polygon & ~shapely.is_empty(parts)]


def inner_points(geometries: Geometries) -> Floats:
    """The longitude and latitude of a point in each shape: its centroid, if that lies inside."""
    points = shapely.centroid(geometries)
    is_outside = ~shapely.intersects(geometries, points)
    points[is_outside] = shapely.point_on_surface(geometries[is_outside])
    return shapely.bounds(points)[:, :2]


def _check_tangles(shapes: Geometries, is_counted: Bools, most: int, file_name: str) -> None:
    """Refuse shapes with over `most` close pairs of sides. Each pair takes time to check."""
    rng = np.random.default_rng(0)
    pairs = 0.0
    for row in np.flatnonzero(is_counted):
        progress.report()
        pairs += _close_pairs_of_sides(shapes[row], rng)
        if pairs > most:
            raise InputError(
                f"The outlines of {file_name} are too tangled: by feature {row + 1:,}, about "
                f"{pairs:,.0f} pairs of sides cross or nearly do, and the limit is {most:,}. "
                "Repair or simplify them (in QGIS or mapshaper)."
            )


def _close_pairs_of_sides(shape: shapely.Geometry, rng: np.random.Generator) -> float:
    """An estimate, from a sample, of how many pairs of sides have bounding boxes that overlap."""
    corners = shapely.get_coordinates(shape)
    west, south = np.fmin(corners[:-1], corners[1:]).T
    east, north = np.fmax(corners[:-1], corners[1:]).T
    sides = len(west)
    sample = rng.integers(sides, size=(min(SAMPLED_SIDES, sides), 1))
    overlaps_in_x = (west < east[sample]) & (east > west[sample])
    overlaps_in_y = (south < north[sample]) & (north > south[sample])
    overlaps_per_side = np.count_nonzero(overlaps_in_x & overlaps_in_y) / len(sample)
    return max(overlaps_per_side - USUAL_OVERLAPS, 0) * sides / 2
