"""What stays the same from map to map of one dataset, and is worked out once."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from scipy.spatial import KDTree

from kfc_app.figures.chart import Style, Trace, label
from kfc_app.figures.flat_view import drawn_people
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.groups import Groups
from kfc_core.notices import people_text
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.places.shapes import united
from kfc_core.reading.geo.outlines import inner_points, polygons_in
from kfc_core.reading.grid import Geometries

DETAIL = 1 / 3000  # of the map's width: finer bends cannot be seen
MOST_DOTS = 10_000  # areas; a browser draws no more at the pace of a slider
KEPT_OUTLINES = 1_000  # in each district's cache
NEAREST = 7  # a row that touches no other is taken to adjoin so many, itself included


@dataclass(frozen=True, eq=False)
class District:
    """The rows that a real map draws. Places are latitude and longitude, in that order."""

    rows: Ints  # their positions among the rows in use
    points: Floats  # rows x 2
    people: Floats  # in each row
    polygons: Geometries  # each row's shape, or None
    captions: Sequence[str]  # each row's name and people, safe for Plotly

    @cached_property
    def anonymous(self) -> "District":
        """The same places, with no row's name or people."""
        return replace(self, people=np.ones(len(self.rows)), captions=[""] * len(self.rows))

    @cached_property
    def shaped(self) -> Bools:
        """For each row, whether it has a shape. One that has none is drawn as a dot."""
        return ~shapely.is_missing(self.polygons)

    @property
    def has_shapes(self) -> bool:
        return bool(self.shaped.any())

    @cached_property
    def corners(self) -> Floats:
        """The south-west and north-east corners of all that is drawn."""
        places = self.points
        if self.has_shapes:
            places = np.vstack([places, corners_of(self.polygons)])
        return np.array([np.nanmin(places, axis=0), np.nanmax(places, axis=0)])

    @cached_property
    def detail(self) -> float:
        """The shortest length that can be seen on the map, in degrees."""
        return DETAIL * np.ptp(self.corners[:, 1])

    @cached_property
    def touching(self) -> Ints:
        """Pairs of rows that look adjacent: unlike for the solver, a corner is enough."""
        pairs = shapely.STRtree(self.polygons).query(self.polygons).T  # their boxes overlap
        pairs = pairs[pairs[:, 0] < pairs[:, 1]]
        pairs = pairs[shapely.dwithin(*self.polygons[pairs].T, self.detail)]
        # Dots, and shapes with streets between them, adjoin those nearest to them.
        alone = np.setdiff1d(np.arange(len(self.rows)), pairs)
        _, nearest = KDTree(self.points).query(self.points[alone], min(NEAREST, len(self.rows)))
        near_pairs = np.reshape(np.broadcast_arrays(alone, nearest.T), (2, -1)).T
        return np.vstack([pairs, near_pairs])

    @cached_property
    def every_outline(self) -> Geometries:
        """The polygons of all rows, each by itself."""
        return self._simplified(polygons_in(self.polygons[self.shaped]))

    def outline(self, rows: Bools) -> Geometries:
        """The polygons of these rows, merged.

        They are cached by their rows, so an edit pays only for the zones that it changes.
        """
        return self._cached_outline(np.packbits(rows & self.shaped).tobytes())

    @cached_property
    def _cached_outline(self) -> Callable[[bytes], Geometries]:
        """A cache that belongs to this district, and is freed with it."""

        def merged(packed_rows: bytes) -> Geometries:
            rows = np.flatnonzero(np.unpackbits(np.frombuffer(packed_rows, np.uint8)))
            return self._simplified(polygons_in(united(self.polygons[rows])))

        return lru_cache(KEPT_OUTLINES)(merged)

    def _simplified(self, parts: Geometries) -> Geometries:
        """The polygons without the bends and holes that are too small to see."""
        speck = self.detail**2 / 100
        for part in np.flatnonzero(shapely.get_num_interior_rings(parts)):
            # Neighbours that do not quite meet leave hairline holes, which would show as specks.
            holes = [ring for ring in parts[part].interiors if shapely.Polygon(ring).area > speck]
            parts[part] = shapely.Polygon(parts[part].exterior, holes)
        return shapely.orient_polygons(polygons_in(shapely.simplify(parts, self.detail)))


# The key is a dataset's groups, which it keeps through new names and sites. The weak reference
# frees each district with its data.
_DISTRICTS: WeakKeyDictionary[Groups, District] = WeakKeyDictionary()


def has_degrees(dataset: Dataset) -> bool:
    """Whether the dataset's features are latitude and longitude."""
    return dataset.space.metric == "haversine"


def corners_of(polygons: Geometries) -> Floats:
    """The south-west and north-east corners of these shapes, as latitude and longitude."""
    return shapely.total_bounds(polygons).reshape(2, 2)[:, ::-1]


def places_in(polygons: Geometries) -> Floats:
    """A place inside each shape, as latitude and longitude. It is NaN for a missing shape."""
    return inner_points(polygons)[:, ::-1]


def district_of(dataset: Dataset) -> District:
    if dataset.groups not in _DISTRICTS:
        _DISTRICTS[dataset.groups] = _new_district(dataset)
    return _DISTRICTS[dataset.groups]


def _new_district(dataset: Dataset) -> District:
    shapes = dataset.geometries
    points = dataset.values if shapes is None or has_degrees(dataset) else places_in(shapes)
    rows = _drawn_rows(dataset, points)
    people = dataset.groups.people[rows]
    captions = [label(name, 40) for name in dataset.row_names(rows)]
    if dataset.groups.are_areas:
        captions = [
            f"{name}: {people_text(count)}"
            for name, count in zip(captions, people.tolist(), strict=True)
        ]
    polygons = np.full(len(rows), None) if shapes is None else shapes[rows]
    return District(rows, points[rows], people, polygons, captions)


def _drawn_rows(dataset: Dataset, points: Floats) -> Ints:
    """Every row that has a place if there are shapes, and else a sample if rows are many."""
    count = len(dataset.rows)
    if dataset.geometries is not None:
        return np.flatnonzero(np.isfinite(points[:, 0]))
    if dataset.groups.are_areas:
        return np.arange(0, count, math.ceil(count / MOST_DOTS))
    rows, _ = drawn_people(count)
    return rows


def outline_path(polygons: Geometries, **look: Any) -> Trace:
    """One line trace around all the polygons. Holes wind the other way, so they stay unfilled."""
    points, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    gaps = np.flatnonzero(np.diff(ring)) + 1  # where one ring ends and the next starts
    x, y = np.insert(points, gaps, np.nan, axis=0).T.astype(np.float32)  # to about a metre
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "hoverinfo": "skip"} | look


def markers(places: Floats, hovers: Sequence[str], marker: Style) -> Trace:
    """A trace with a marker at each latitude and longitude."""
    latitude, longitude = places.T
    return {
        "type": "scatter",
        "mode": "markers",
        "x": longitude,
        "y": latitude,
        "marker": marker,
        "hovertext": hovers,
        "hoverinfo": "text",
    }
