"""Three ways to measure how far two outlines run together, each as areas x areas of metres."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse

from kfc_core import progress
from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.preparing.neighbours.segments import Segments, as_coordinates
from kfc_core.reading.grid import Geometries

ON_THE_LINE = 0.02  # metres
FACING_COSINE = -0.7  # two segments face each other if they run this nearly opposite ways
MOST_PAIRS = 30_000_000  # of segments or shapes that lie close
MOST_OVERLAPS = 40  # for each segment or shape, on average
LARGEST_CHUNK = 2_000  # shapes that are looked up in a tree at once
MANY_CORNERS = 200  # a polygon with more is worth preparing for tests of points
MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F], dtype=np.uint64)


class Facing(NamedTuple):
    """The metres along which two areas' segments face each other."""

    on_one_line: sparse.csr_array
    within_gap: sparse.csr_array  # these include the first


def shared_exactly(segments: Segments, area_count: int) -> tuple[sparse.csr_array, Bools]:
    """The metres that two outlines share corner for corner, and which segments are loose.

    A segment is loose if no other runs back along it.
    """
    start_hashes = _hashed(segments.starts)
    end_hashes = _hashed(segments.ends)
    # The sum is the same whichever way a segment runs, so it stands for the line that it is on.
    _, line = np.unique(start_hashes + end_hashes, return_inverse=True)
    uses = np.bincount(line)
    forward_uses = np.bincount(line, start_hashes < end_hashes)
    _check_overlaps(int((uses * (uses - 1)).sum()), len(line))
    is_shared = uses[line] > 1
    # With roots of lengths as its entries, this matrix times its transpose adds up the lengths.
    roots = np.sqrt(segments.lengths[is_shared])
    areas_by_lines = sparse.csr_array(
        (roots, (segments.areas[is_shared], line[is_shared])), (area_count, len(uses))
    )
    is_one_way = (forward_uses == 0) | (forward_uses == uses)
    return areas_by_lines @ areas_by_lines.T, is_one_way[line]


def facing(segments: Segments, others: Segments, gaps: Floats) -> Facing:
    """How far `segments` face `others` of another area. `gaps` has each area's widest gap."""
    other_boxes = others.box_diagonals(gaps / 2)
    boxes = other_boxes if segments is others else segments.box_diagonals(gaps / 2)
    chunks = [np.empty((4, 0))]
    for own, other in _close_pairs(boxes, other_boxes):
        is_of_another = segments.areas[own] != others.areas[other]
        own, other = own[is_of_another], other[is_of_another]
        own_areas = segments.areas[own]
        other_areas = others.areas[other]
        # Turn each pair, so that the own segment runs from 0 to `length` along the real axis.
        direction = segments.ends[own] - segments.starts[own]
        length = np.abs(direction)
        start = (others.starts[other] - segments.starts[own]) / direction * length
        end = (others.ends[other] - segments.starts[own]) / direction * length
        gap = np.minimum(gaps[own_areas], gaps[other_areas])
        faces, metres, is_on_line = _alongside(start, end, length, gap)
        chunks.append(np.array([own_areas[faces], other_areas[faces], metres, is_on_line]))
    first, second, metres, is_on_line = np.hstack(chunks)
    return Facing(
        on_one_line=_summed(first, second, np.where(is_on_line, metres, 0.0), len(gaps)),
        within_gap=_summed(first, second, metres, len(gaps)),
    )


def inside_others(
    segments: Segments, polygons: Geometries, scale: Floats, slivers: Floats
) -> sparse.csr_array:
    """The metres of one area's outline that lie inside another area, by more than a sliver."""
    directions = segments.ends - segments.starts
    middles = as_coordinates(segments.starts + directions / 2) / scale  # in degrees again
    chunks = [np.empty((3, 0))]
    for segment, area in _close_pairs(shapely.points(middles), polygons):
        is_of_another = segments.areas[segment] != area
        segment, area = segment[is_of_another], area[is_of_another]
        own_area = segments.areas[segment]
        length = np.abs(directions[segment])
        shapely.prepare(polygons[area[shapely.get_num_coordinates(polygons[area]) > MANY_CORNERS]])
        # A segment that lies along the other's outline was measured already, and better. So the
        # point that is tested lies a sliver to its left, toward the inside of its own area.
        inward = as_coordinates(slivers[own_area] * 1j * directions[segment] / length) / scale
        is_inside = shapely.contains_xy(polygons[area], *(middles[segment] + inward).T)
        chunks.append(np.array([own_area, area, length])[:, is_inside])
    first, second, metres = np.hstack(chunks)
    return _summed(first, second, metres, len(polygons))


def _alongside(
    start: np.ndarray, end: np.ndarray, length: Floats, gap: Floats
) -> tuple[Bools, Floats, Bools]:
    """Measures segments against the real axis from 0 to `length`, and the strip within `gap` of it.

    It returns which of them run back through that strip; and for those, how far they do, and
    whether they lie on the axis all that way.
    """
    step = end - start
    with np.errstate(divide="ignore", invalid="ignore"):
        slope = step.imag / step.real
        # Where the segment's line crosses the two edges of the strip.
        crossings = start.real + (np.array([-gap, gap]) - start.imag) / slope
    is_level = np.abs(step.imag) < 1e-9
    enters = np.where(is_level, 0, np.maximum(crossings.min(axis=0), 0))
    leaves = np.where(is_level, length, np.minimum(crossings.max(axis=0), length))
    low = np.maximum(enters, end.real)
    high = np.minimum(leaves, start.real)
    runs_back = step.real < FACING_COSINE * np.abs(step)
    is_in_strip = (high > low) & (~is_level | (np.abs(start.imag) <= gap))
    faces = runs_back & is_in_strip
    offsets = start.imag[faces] + slope[faces] * (np.array([low, high]) - start.real)[:, faces]
    return faces, (high - low)[faces], (np.abs(offsets) <= ON_THE_LINE).all(axis=0)


def _hashed(corners: np.ndarray) -> np.ndarray:
    """A 64-bit hash of each point, from the bits of its two coordinates."""
    bits = corners.view(np.uint64)
    east, north = bits[::2], bits[1::2]
    mixed = east * MIXERS[0]
    mixed = (mixed ^ (mixed >> np.uint64(32)) ^ north) * MIXERS[1]
    mixed = (mixed ^ (mixed >> np.uint64(29))) * MIXERS[0]
    return mixed ^ (mixed >> np.uint64(32))


def _close_pairs(shapes: Geometries, others: Geometries) -> Iterator[tuple[Ints, Ints]]:
    """The positions in `shapes` and in `others` of the pairs whose boxes overlap.

    They come in chunks that start small, since heaped shapes give pairs by the square.
    """
    tree = shapely.STRtree(others)
    pair_count = 0
    start = 0
    chunk_size = 16
    while start < len(shapes):
        progress.report("Finding neighbours")
        in_chunk, in_others = tree.query(shapes[start : start + chunk_size])
        pair_count += len(in_chunk)
        _check_overlaps(pair_count, len(shapes))
        yield in_chunk + start, in_others
        start += chunk_size
        chunk_size = min(2 * chunk_size, LARGEST_CHUNK, MOST_PAIRS // len(others) + 100)


def _check_overlaps(pair_count: int, shape_count: int) -> None:
    most = min(MOST_PAIRS, MOST_OVERLAPS * shape_count + 1_000_000)
    if pair_count > most:
        raise InputError(
            f"The shapes lie on top of one another: over {most:,} pairs of their sides are close, "
            "which is the limit for finding neighbours. Use areas that do not overlap."
        )


def _summed(first: Floats, second: Floats, metres: Floats, area_count: int) -> sparse.csr_array:
    """Areas x areas, with the metres of each pair added up."""
    places = first.astype(int), second.astype(int)
    return sparse.csr_array((metres, places), (area_count, area_count))
