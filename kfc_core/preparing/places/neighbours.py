"""Which areas are next to each other. Each function gives pairs x 2, the smaller row first."""

import numpy as np
import shapely
from scipy.spatial import Delaunay, QhullError

from kfc_core.model.arrays import Floats, Ints, classify
from kfc_core.notices import Notice
from kfc_core.reading.geojson import Geometries

# Outlines drawn apart leave slivers. A gap under this share of a typical area's width is none.
SLIVER = 0.005
# Areas that meet at a corner run side by side for about two such gaps; an edge is far longer.
SHORTEST_EDGE = 10
# A triangle with a wider angle (150 degrees) lies along the rim, and its long side skips a point.
FLAT_COSINE = -0.866
TRIANGULATED = Notice(
    "There are no shapes, so neighbours come from a triangulation of the rows' points. It knows "
    "nothing of rivers or borders. For true neighbours, add the areas' shapes (--shapes)."
)


def sharing_an_edge(polygons: Geometries) -> Ints:
    """A corner is not enough. The outlines need not have the same vertices, nor quite touch."""
    if shapely.is_missing(polygons).all():
        return np.empty((0, 2), dtype=int)
    flat = flattened(polygons)
    gap = SLIVER * np.sqrt(np.nanmedian(shapely.area(flat)))
    boxes = shapely.box(*(shapely.bounds(flat) + gap * np.array([-1, -1, 1, 1])).T)
    first, second = shapely.STRtree(flat).query(boxes)
    first, second = first[first < second], second[first < second]
    near = shapely.dwithin(flat[first], flat[second], gap)
    first, second = first[near], second[near]
    shared = shapely.relate_pattern(polygons[first], polygons[second], "****1****")
    rest = np.flatnonzero(~shared)
    grown, which = np.unique(second[rest], return_inverse=True)
    margins = shapely.buffer(flat[grown], gap, quad_segs=2)[which]
    beside = shapely.length(shapely.intersection(shapely.boundary(flat[first[rest]]), margins))
    shared[rest] = (beside > SHORTEST_EDGE * gap) | shapely.covers(flat[first[rest]], margins)
    return _tidied(first[shared], second[shared])


def flattened(polygons: Geometries) -> Geometries:
    """In true proportion, at their middle latitude."""
    _, south, _, north = shapely.total_bounds(polygons)
    return shapely.transform(polygons, lambda points: points * _aspect((south + north) / 2))


def by_triangulation(points: Floats, degrees: bool = False) -> Ints:
    """Delaunay's, of rows x 2 points: latitude and longitude if `degrees`."""
    if degrees:
        points = points[:, ::-1] * _aspect(points[:, 0].mean())
    place, row_at = classify(*points.T)
    spots = points[row_at] - points.mean(axis=0)
    try:
        first, second = _triangle_sides(spots)
    except QhullError:  # too few, or all in a line
        order = np.argsort(spots[:, np.ptp(spots, axis=0).argmax()])
        first, second = order[:-1], order[1:]
    # Rows at one spot are joined through one of them.
    return _tidied(np.r_[row_at[first], row_at[place]], np.r_[row_at[second], : len(points)])


def _triangle_sides(points: Floats) -> tuple[Ints, Ints]:
    mesh = Delaunay(points)
    tip, first, second = (np.roll(mesh.simplices, turn, axis=1).ravel() for turn in range(3))
    left, right = points[first] - points[tip], points[second] - points[tip]
    flat = (left * right).sum(axis=1) < FLAT_COSINE * np.hypot(*left.T) * np.hypot(*right.T)
    side = np.minimum(first, second).astype(np.int64) * len(points) + np.maximum(first, second)
    kept = ~np.isin(side, side[flat])
    too_close, _, nearest = mesh.coplanar.T
    return np.r_[first[kept], too_close], np.r_[second[kept], nearest]


def _aspect(latitude: float) -> Floats:
    """Makes a degree of longitude as long as one of latitude."""
    return np.array([np.cos(np.radians(latitude)), 1.0])


def _tidied(first: Ints, second: Ints) -> Ints:
    pairs = np.sort(np.column_stack([first, second]), axis=1)
    return np.unique(pairs[pairs[:, 0] < pairs[:, 1]], axis=0)
