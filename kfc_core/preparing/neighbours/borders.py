"""Neighbours by their shapes: the length of border along which two areas touch, or nearly do.

Most sides are in both outlines, corner for corner, and sorting finds those. Only the loose sides
that remain need geometry: how far each faces another area's side, or lies inside another area.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse

from kfc_core import progress
from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.pieces import piece_of_row
from kfc_core.reading.grid import Geometries

METRES_A_DEGREE = 111_195
SHORTEST_BORDER = 5  # metres; or a tenth of the outline of a smaller area
# Outlines drawn apart leave slivers. A gap under this share of a typical area's width is none.
SLIVER = 0.005
SLIVERS_IN_A_BORDER = 4  # areas that meet at a corner run side by side for about two
WIDEST_ROAD, ROAD_SHARE = 50, 0.3  # metres; and at most this share of a typical area's width
ON_THE_LINE = 0.02  # metres
FACING_COSINE = -0.7
MOST_PAIRS = 30_000_000  # of sides or shapes that lie close
MOST_OVERLAPS = 40  # for each side or shape, on average
CHUNK = 2_000
MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F], dtype=np.uint64)


@dataclass(frozen=True, eq=False)
class Borders:
    touching: Ints
    bridged: Ints  # across a gap, between areas that nothing else connects
    widest_gap: float  # metres


@dataclass(frozen=True, eq=False)
class _Sides:
    """In metres, as complex numbers. The inside of its area is on a side's left."""

    starts: np.ndarray
    ends: np.ndarray
    areas: Ints

    def diagonals(self, margins: Floats) -> Geometries:
        """Of their boxes. A tree looks only at a shape's box, and lines are quicker to make."""
        ends = np.column_stack([self.starts, self.ends]).view(float).reshape(-1, 2, 2)
        return shapely.linestrings(
            np.sort(ends, axis=1) + margins[self.areas, None, None] * [[-1], [1]]
        )

    def only(self, which: Bools) -> "_Sides":
        return _Sides(self.starts[which], self.ends[which], self.areas[which])


def find_borders(polygons: Geometries) -> Borders:
    """A corner is not enough. The outlines need not have the same corners, nor quite touch."""
    if shapely.is_missing(polygons).all():
        return Borders(np.empty((0, 2), dtype=int), np.empty((0, 2), dtype=int), 0)
    count, scale = len(polygons), metres_a_degree(polygons)
    widths = np.sqrt(shapely.area(polygons) * scale.prod())
    width = np.nanmedian(widths)
    slivers = SLIVER * np.fmin(width, 4 * widths)  # a town's blocks may lie among counties
    sliver, road = SLIVER * width, min(WIDEST_ROAD, ROAD_SHARE * width)
    sides = _sides(polygons, scale)
    outlines = np.bincount(sides.areas, np.abs(sides.ends - sides.starts), count)
    exact, is_loose = _shared_sides(sides, count)
    loose = _straightened(sides.only(is_loose), slivers / 4)
    on_the_line, near = _facing(loose, loose, slivers)

    def long_enough(lengths: sparse.csr_array, metres: float) -> Ints:
        pairs = sparse.triu(lengths.maximum(lengths.T), 1).tocoo()
        smaller = np.minimum(outlines[pairs.row], outlines[pairs.col])
        is_long = pairs.data >= np.minimum(metres, smaller / 10)
        return np.column_stack([pairs.row, pairs.col])[is_long]

    inexact = max(SHORTEST_BORDER, SLIVERS_IN_A_BORDER * sliver)
    near = near.maximum(_inside_others(loose, polygons, scale, slivers))
    found = long_enough(exact + on_the_line, SHORTEST_BORDER), long_enough(exact + near, inexact)
    touching = tidied(*np.vstack(found).T)
    land = land_of(touching, count)
    if len(np.unique(land[loose.areas])) < 2:
        return Borders(touching, touching[:0], road)
    loose = _straightened(loose, np.fmin(road / 10, widths / 10))
    outside = land[loose.areas] != np.bincount(land).argmax()
    across = long_enough(_facing(loose.only(outside), loose, np.full(count, road))[1], inexact)
    return Borders(touching, tidied(*across[land[across[:, 0]] != land[across[:, 1]]].T), road)


def metres_a_degree(polygons: Geometries) -> Floats:
    """Of longitude and of latitude, in the middle of these."""
    _, south, _, north = shapely.total_bounds(polygons)
    return METRES_A_DEGREE * np.array([np.cos(np.radians((south + north) / 2)), 1.0])


def land_of(pairs: Ints, count: int) -> Ints:
    """The same number for all the areas that are connected."""
    return piece_of_row(pairs, np.zeros(count, int))


def tidied(first: Ints, second: Ints) -> Ints:
    low, high = np.minimum(first, second).astype(np.int64), np.maximum(first, second)
    return np.column_stack(np.divmod(np.unique((low << 32 | high)[low < high]), 1 << 32))


def _sides(polygons: Geometries, scale: Floats) -> _Sides:
    _, points, (ring_ends, *part_ends) = shapely.to_ragged_array(polygons, include_z=False)
    corners = (points * scale + 0.0).view(np.complex128).ravel()  # adding 0 ends any -0
    ring = np.repeat(np.arange(len(ring_ends) - 1), np.diff(ring_ends))
    area = np.arange(len(ring_ends) - 1)
    is_shell = np.isin(area, part_ends[0])
    for ends in part_ends:
        area = np.searchsorted(ends, area, side="right") - 1
    is_side = (ring[1:] == ring[:-1]) & (corners[1:] != corners[:-1])
    starts, ends, ring = corners[:-1][is_side], corners[1:][is_side], ring[1:][is_side]
    swept = (ends.real - starts.real) * (ends.imag + starts.imag - 2 * corners.imag.mean())
    turned = ((np.bincount(ring, swept, len(area)) > 0) == is_shell)[ring]
    return _Sides(np.where(turned, ends, starts), np.where(turned, starts, ends), area[ring])


def _shared_sides(sides: _Sides, count: int) -> tuple[sparse.csr_array, Bools]:
    """Areas x areas of the metres that they share, and the sides that none runs back along."""
    first, second = (_hashed(corners) for corners in (sides.starts, sides.ends))
    _, line = np.unique(first + second, return_inverse=True)
    uses, forward = np.bincount(line), np.bincount(line, first < second)
    _check_overlaps(int((uses * (uses - 1)).sum()), len(line))
    shared = uses[line] > 1
    roots = np.sqrt(np.abs(sides.ends - sides.starts)[shared])
    lines = sparse.csr_array((roots, (sides.areas[shared], line[shared])), (count, len(uses)))
    return lines @ lines.T, ((forward == 0) | (forward == uses))[line]


def _hashed(corners: np.ndarray) -> np.ndarray:
    bits = corners.view(np.uint64)
    mixed = bits[::2] * MIXERS[0]
    mixed = (mixed ^ mixed >> np.uint64(32) ^ bits[1::2]) * MIXERS[1]
    mixed = (mixed ^ mixed >> np.uint64(29)) * MIXERS[0]
    return mixed ^ mixed >> np.uint64(32)


def _straightened(sides: _Sides, tolerances: Floats) -> _Sides:
    """Without bends too fine to matter, which would multiply the pairs of sides that lie close."""
    is_joined = (sides.starts[1:] == sides.ends[:-1]) | (sides.ends[1:] == sides.starts[:-1])
    is_first = np.r_[True, ~is_joined | (np.diff(sides.areas) != 0)][: len(sides.areas)]
    if not len(is_first):
        return sides
    run = is_first.cumsum() - 1
    pieces = np.column_stack([sides.starts, sides.ends]).view(float).reshape(-1, 2)
    # A ring that was turned has its sides in the opposite order.
    is_turned = np.bincount(
        run[1:], ~is_first[1:] & (sides.starts[1:] != sides.ends[:-1]), run[-1] + 1
    )
    order = np.lexsort((np.where(is_turned[run] > 0, -1, 1) * np.arange(len(run)), run))
    points = pieces.reshape(-1, 2, 2)[order].reshape(-1, 2)
    lines = shapely.linestrings(points, indices=np.repeat(run, 2))
    simple = shapely.simplify(lines, tolerances[sides.areas[is_first]], preserve_topology=False)
    points, run = shapely.get_coordinates(simple, return_index=True)
    corners = points.view(np.complex128).ravel()
    is_side = (run[1:] == run[:-1]) & (corners[1:] != corners[:-1])
    return _Sides(corners[:-1], corners[1:], sides.areas[is_first][run[1:]]).only(is_side)


def _facing(some: _Sides, every: _Sides, gaps: Floats) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Areas x areas of the metres that lie on one line, and that face each other across a gap."""
    found, count = [np.empty((4, 0))], len(gaps)
    lines = every.diagonals(gaps / 2)
    for mine, theirs in _close(lines if some is every else some.diagonals(gaps / 2), lines):
        apart = some.areas[mine] != every.areas[theirs]
        mine, theirs = mine[apart], theirs[apart]
        gap = np.minimum(gaps[some.areas[mine]], gaps[every.areas[theirs]])
        # Turned so that the own side runs from 0 to `length` along the real axis.
        way = some.ends[mine] - some.starts[mine]
        length = np.abs(way)
        start, end = (
            (p[theirs] - some.starts[mine]) / way * length for p in (every.starts, every.ends)
        )
        step = end - start
        with np.errstate(divide="ignore", invalid="ignore"):
            slope = step.imag / step.real
            # Where the other side enters and leaves the strip beside this one.
            edges = start.real + (np.array([-gap, gap]) - start.imag) / slope
        is_level = np.abs(step.imag) < 1e-9
        low = np.maximum(np.where(is_level, 0, np.maximum(edges.min(0), 0)), end.real)
        high = np.minimum(np.where(is_level, length, np.minimum(edges.max(0), length)), start.real)
        faces = (step.real < FACING_COSINE * np.abs(step)) & (high > low)
        faces &= ~is_level | (np.abs(start.imag) <= gap)
        offset = start.imag[faces] + slope[faces] * (np.array([low, high]) - start.real)[:, faces]
        is_on = (np.abs(offset) <= ON_THE_LINE).all(axis=0)
        ends = some.areas[mine[faces]], every.areas[theirs[faces]]
        found.append(np.array([*ends, (high - low)[faces], is_on]))
    first, second, metres, on = np.hstack(found)
    return _summed(first, second, metres * on, count), _summed(first, second, metres, count)


def _inside_others(
    sides: _Sides, polygons: Geometries, scale: Floats, slivers: Floats
) -> sparse.csr_array:
    """Areas x areas of the metres of one's outline that lie inside the other."""
    way, found = sides.ends - sides.starts, [np.empty((3, 0))]
    middles = (sides.starts + way / 2).view(float).reshape(-1, 2) / scale
    for side, area in _close(shapely.points(middles), polygons):
        apart = sides.areas[side] != area
        side, area = side[apart], area[apart]
        shapely.prepare(polygons[area[shapely.get_num_coordinates(polygons[area]) > 200]])
        # A side that lies along the other's outline was measured already, and better.
        step = slivers[sides.areas[side]] * 1j * way[side] / np.abs(way[side])
        inward = step.view(float).reshape(-1, 2) / scale
        inside = shapely.contains_xy(polygons[area], *(middles[side] + inward).T)
        found.append(np.array([sides.areas[side], area, np.abs(way[side])])[:, inside])
    first, second, metres = np.hstack(found)
    return _summed(first, second, metres, len(polygons))


def _close(some: Geometries, every: Geometries) -> Iterator[tuple[Ints, Ints]]:
    """The pairs whose boxes overlap, a few at a time: heaped shapes give them by the square."""
    tree, pairs, start, size = shapely.STRtree(every), 0, 0, 16
    while start < len(some):
        progress.report("Finding neighbours")
        mine, theirs = tree.query(some[start : start + size])
        _check_overlaps(pairs := pairs + len(mine), len(some))
        yield mine + start, theirs
        start, size = start + size, min(2 * size, CHUNK, MOST_PAIRS // len(every) + 100)


def _check_overlaps(pairs: int, things: int) -> None:
    if pairs > (most := min(MOST_PAIRS, MOST_OVERLAPS * things + 1_000_000)):
        raise InputError(
            f"The shapes lie on top of one another: over {most:,} pairs of their sides are close, "
            "which is the limit for finding neighbours. Use areas that do not overlap."
        )


def _summed(first: Floats, second: Floats, metres: Floats, count: int) -> sparse.csr_array:
    return sparse.csr_array((metres, (first.astype(int), second.astype(int))), (count, count))
