"""Neighbours by their shapes: the length of border along which two areas touch, or nearly do.

Most segments are in both outlines, corner for corner, and sorting finds those. Only the loose ones
that remain need geometry: how far each faces another area's segment, or lies inside another area.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse

from kfc_core.model.arrays import Floats, Ints
from kfc_core.preparing.neighbours.contacts import facing, inside_others, shared_exactly
from kfc_core.preparing.neighbours.pairs import land_of, tidied
from kfc_core.preparing.neighbours.segments import segments_of, straightened
from kfc_core.reading.grid import Geometries

METRES_A_DEGREE = 111_195
SHORTEST_BORDER = 5  # metres; or a tenth of the outline of a smaller area
# Outlines drawn apart leave slivers. A gap under this share of a typical area's width is none.
SLIVER = 0.005
SLIVERS_IN_A_BORDER = 4  # areas that meet at a corner run side by side for about two
WIDEST_ROAD = 50  # metres
ROAD_SHARE = 0.3  # a road is also at most this share of a typical area's width


@dataclass(frozen=True, eq=False)
class Borders:
    """The pairs of areas that are neighbours by their shapes."""

    touching: Ints
    bridged: Ints  # across a gap, between areas that nothing else connects
    widest_gap: float  # the metres that a bridged gap may have


def find_borders(polygons: Geometries) -> Borders:
    """Finds the areas that share a stretch of border; to meet at a corner is not enough.

    The outlines need not have the same corners, nor quite touch.
    """
    no_pairs = np.empty((0, 2), dtype=int)
    if shapely.is_missing(polygons).all():
        return Borders(no_pairs, no_pairs, 0)
    area_count = len(polygons)
    scale = metres_a_degree(polygons)
    widths = np.sqrt(shapely.area(polygons) * scale.prod())
    typical_width = np.nanmedian(widths)
    slivers = SLIVER * np.fmin(typical_width, 4 * widths)  # a town's blocks may lie among counties
    shortest_inexact = max(SHORTEST_BORDER, SLIVERS_IN_A_BORDER * (SLIVER * typical_width))
    road = min(WIDEST_ROAD, ROAD_SHARE * typical_width)

    # Areas touch along segments that both have, that lie on one line, or that are a sliver apart.
    segments = segments_of(polygons, scale)
    perimeters = np.bincount(segments.areas, segments.lengths, area_count).astype(float)
    exact, is_loose = shared_exactly(segments, area_count)
    loose = straightened(segments.only(is_loose), slivers / 4)
    on_one_line, nearly = facing(loose, loose, slivers)
    nearly = nearly.maximum(inside_others(loose, polygons, scale, slivers))
    exact_pairs = _long_enough(exact + on_one_line, SHORTEST_BORDER, perimeters)
    inexact_pairs = _long_enough(exact + nearly, shortest_inexact, perimeters)
    touching = tidied(*np.vstack([exact_pairs, inexact_pairs]).T)

    # Pieces of land that this leaves apart may still face each other across a road.
    land = land_of(touching, area_count)
    if len(np.unique(land[loose.areas])) < 2:
        return Borders(touching, no_pairs, road)
    loose = straightened(loose, np.fmin(road / 10, widths / 10))
    mainland = np.bincount(land).argmax()
    of_islands = loose.only(land[loose.areas] != mainland)
    across_roads = facing(of_islands, loose, np.full(area_count, road)).within_gap
    first, second = _long_enough(across_roads, shortest_inexact, perimeters).T
    is_a_bridge = land[first] != land[second]
    return Borders(touching, tidied(first[is_a_bridge], second[is_a_bridge]), road)


def metres_a_degree(polygons: Geometries) -> Floats:
    """The metres in a degree of longitude and in one of latitude, amid these polygons."""
    _, south, _, north = shapely.total_bounds(polygons)
    return METRES_A_DEGREE * np.array([np.cos(np.radians((south + north) / 2)), 1.0])


def _long_enough(lengths: sparse.csr_array, least_metres: float, perimeters: Floats) -> Ints:
    """The pairs whose border has this length, or a tenth of the smaller area's perimeter."""
    pairs = sparse.triu(lengths.maximum(lengths.T), 1).tocoo()
    smaller = np.minimum(perimeters[pairs.row], perimeters[pairs.col])
    is_long = pairs.data >= np.minimum(least_metres, smaller / 10)
    return np.column_stack([pairs.row, pairs.col])[is_long]
