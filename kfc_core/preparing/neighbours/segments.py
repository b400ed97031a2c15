"""The areas' outlines as straight segments.

Points are complex numbers, in metres east and north. To divide by a direction then turns the plane.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.reading.grid import Geometries


@dataclass(frozen=True, eq=False)
class Segments:
    """Pieces of outlines, each directed so that the inside of its area is on its left."""

    starts: np.ndarray
    ends: np.ndarray
    areas: Ints  # the area whose outline each belongs to

    @property
    def lengths(self) -> Floats:
        return np.abs(self.ends - self.starts)

    @property
    def coordinates(self) -> Floats:
        """Segments x (start, end) x (east, north)."""
        return np.column_stack([self.starts, self.ends]).view(float).reshape(-1, 2, 2)

    def box_diagonals(self, margins: Floats) -> Geometries:
        """The diagonal of each segment's box, widened by its area's margin.

        A tree looks only at a shape's box, and lines are quicker to make than boxes.
        """
        corners = np.sort(self.coordinates, axis=1)
        return shapely.linestrings(corners + margins[self.areas, None, None] * [[-1], [1]])

    def only(self, is_kept: Bools) -> "Segments":
        return Segments(self.starts[is_kept], self.ends[is_kept], self.areas[is_kept])


def as_coordinates(points: np.ndarray) -> Floats:
    """Complex points as points x (east, north)."""
    return points.view(float).reshape(-1, 2)


def segments_of(polygons: Geometries, scale: Floats) -> Segments:
    """Every segment of these polygons. `scale` has the metres in a degree east, and north."""
    _, points, (ring_ends, *part_ends) = shapely.to_ragged_array(polygons, include_z=False)
    corners = (points * scale + 0.0).view(np.complex128).ravel()  # adding 0 turns any -0 into 0
    rings = np.arange(len(ring_ends) - 1)
    ring_of_corner = np.repeat(rings, np.diff(ring_ends))
    is_shell = np.isin(rings, part_ends[0])  # a polygon's first ring; the others are holes
    area_of_ring = rings
    for ends_of_parts in part_ends:  # from rings to polygons, and from those to multipolygons
        area_of_ring = np.searchsorted(ends_of_parts, area_of_ring, side="right") - 1

    is_segment = (ring_of_corner[1:] == ring_of_corner[:-1]) & (corners[1:] != corners[:-1])
    starts = corners[:-1][is_segment]
    ends = corners[1:][is_segment]
    ring = ring_of_corner[1:][is_segment]

    # By the shoelace formula. A shell must run anticlockwise, and a hole clockwise.
    swept = (ends.real - starts.real) * (ends.imag + starts.imag - 2 * corners.imag.mean())
    is_clockwise = np.bincount(ring, swept, len(rings)) > 0
    is_reversed = (is_clockwise == is_shell)[ring]
    return Segments(
        np.where(is_reversed, ends, starts), np.where(is_reversed, starts, ends), area_of_ring[ring]
    )


def straightened(segments: Segments, tolerances: Floats) -> Segments:
    """The segments without bends finer than their area's tolerance.

    Such bends do not matter, and would multiply the pairs of segments that lie close.
    """
    if not len(segments.areas):
        return segments
    # A run is a stretch of one outline in which each segment joins the one before it.
    follows = segments.starts[1:] == segments.ends[:-1]
    precedes = segments.ends[1:] == segments.starts[:-1]
    continues_run = (follows | precedes) & (np.diff(segments.areas) == 0)
    starts_run = np.concatenate([[True], ~continues_run])
    run = starts_run.cumsum() - 1
    area_of_run = segments.areas[starts_run]

    # A ring that was reversed has its segments in the opposite order.
    is_backward = np.bincount(run[1:], continues_run & ~follows, len(area_of_run)) > 0
    positions = np.arange(len(run))
    order = np.lexsort((np.where(is_backward[run], -positions, positions), run))
    points = segments.coordinates[order].reshape(-1, 2)
    lines = shapely.linestrings(points, indices=np.repeat(run, 2))

    simplified = shapely.simplify(lines, tolerances[area_of_run], preserve_topology=False)
    points, run_of_corner = shapely.get_coordinates(simplified, return_index=True)
    corners = points.view(np.complex128).ravel()
    is_segment = (run_of_corner[1:] == run_of_corner[:-1]) & (corners[1:] != corners[:-1])
    return Segments(corners[:-1], corners[1:], area_of_run[run_of_corner[1:]]).only(is_segment)
