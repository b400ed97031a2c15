"""What stays the same from map to map of one dataset, and is worked out once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from scipy.spatial import KDTree

from kfc_app.figures.chart import label
from kfc_app.figures.flat_view import drawn_people
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.groups import Groups
from kfc_core.notices import people_text
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.places.shapes import united
from kfc_core.reading.geo.outlines import inner_points, polygons_in
from kfc_core.reading.grid import Geometries

DETAIL = 1 / 3000  # of the map's width: finer bends cannot be seen
MOST_DOTS = 10_000  # of areas; a browser draws no more at the pace of a slider
KEPT_OUTLINES = 1_000
NEAREST = 7
Trace = dict[str, Any]


@dataclass(frozen=True, eq=False)
class District:
    """The rows that are drawn. Places are latitude and longitude."""

    rows: Ints  # among those in use
    points: Floats  # rows x 2
    people: Floats  # in each row
    polygons: Geometries  # for each row, or None
    about: Sequence[str]  # each row's name and people, safe for Plotly

    @cached_property
    def anonymous(self) -> "District":
        """The same places, with no row's name or people."""
        return replace(self, people=np.ones(len(self.rows)), about=[""] * len(self.rows))

    @cached_property
    def shaped(self) -> Bools:
        return ~shapely.is_missing(self.polygons)

    @cached_property
    def corners(self) -> Floats:
        """South-west and north-east."""
        places = [self.points]
        if self.shaped.any():
            places.append(shapely.total_bounds(self.polygons).reshape(2, 2)[:, ::-1])
        return np.array([extreme(np.vstack(places), axis=0) for extreme in (np.nanmin, np.nanmax)])

    @cached_property
    def detail(self) -> float:
        return DETAIL * np.ptp(self.corners[:, 1])

    @cached_property
    def touching(self) -> Ints:
        """Pairs of rows that look adjacent: unlike for the solver, a corner is enough."""
        found = shapely.STRtree(self.polygons).query(self.polygons).T
        found = found[found[:, 0] < found[:, 1]]
        found = found[shapely.dwithin(*self.polygons[found].T, self.detail)]
        # Dots, and shapes with streets between them, adjoin those nearest to them.
        alone = np.setdiff1d(np.arange(len(self.rows)), found)
        _, nearest = KDTree(self.points).query(self.points[alone], min(NEAREST, len(self.rows)))
        beside = np.broadcast_arrays(alone, nearest.T)
        return np.vstack([found, np.reshape(beside, (2, -1)).T])

    @cached_property
    def every_outline(self) -> Geometries:
        return self._simplified(polygons_in(self.polygons[self.shaped]))

    def outline(self, rows: Bools) -> Geometries:
        """Kept by its rows, so an edit pays only for the zones that it changes."""
        return self._outline(np.packbits(rows & self.shaped).tobytes())

    @cached_property
    def _outline(self) -> Callable[[bytes], Geometries]:
        def merged(packed: bytes) -> Geometries:
            rows = np.flatnonzero(np.unpackbits(np.frombuffer(packed, np.uint8)))
            return self._simplified(polygons_in(united(self.polygons[rows])))

        return lru_cache(KEPT_OUTLINES)(merged)

    def _simplified(self, parts: Geometries) -> Geometries:
        speck = self.detail**2 / 100
        for part in np.flatnonzero(shapely.get_num_interior_rings(parts)):
            # Neighbours that do not quite meet leave hairline holes, which would show as specks.
            holes = [ring for ring in parts[part].interiors if shapely.Polygon(ring).area > speck]
            parts[part] = shapely.Polygon(parts[part].exterior, holes)
        return shapely.orient_polygons(polygons_in(shapely.simplify(parts, self.detail)))


# By the groups, which a dataset keeps through new names and sites. Each dies with its data.
_DISTRICTS: WeakKeyDictionary[Groups, District] = WeakKeyDictionary()


def has_degrees(dataset: Dataset) -> bool:
    return dataset.space.metric == "haversine"


def district_of(dataset: Dataset) -> District:
    if dataset.groups not in _DISTRICTS:
        _DISTRICTS[dataset.groups] = _district(dataset)
    return _DISTRICTS[dataset.groups]


def _district(dataset: Dataset) -> District:
    shapes, groups, count = dataset.geometries, dataset.groups, len(dataset.rows)
    points = dataset.values
    rows: Ints
    if shapes is not None:
        points = points if has_degrees(dataset) else inner_points(shapes)[:, ::-1]
        rows = np.flatnonzero(np.isfinite(points[:, 0]))
    elif groups.are_areas:
        rows = np.arange(0, count, -(-count // MOST_DOTS))
    else:
        rows = drawn_people(count)[0]
    people, about = groups.people[rows], [label(name, 40) for name in dataset.row_names(rows)]
    if groups.are_areas:
        about = [f"{a}: {people_text(n)}" for a, n in zip(about, people.tolist(), strict=True)]
    polygons = np.full(len(rows), None) if shapes is None else shapes[rows]
    return District(rows, points[rows], people, polygons, about)


def outline_path(polygons: Geometries, **look: Any) -> Trace:
    """Every ring, with a gap between them. Holes wind the other way, so they stay unfilled."""
    points, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    gaps = np.flatnonzero(np.diff(ring)) + 1
    x, y = np.insert(points, gaps, np.nan, axis=0).T.astype(np.float32)  # to about a metre
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "hoverinfo": "skip"} | look


def markers(places: Floats, hovers: Sequence[str], marker: Trace) -> Trace:
    y, x = places.T
    look = {"marker": marker, "hovertext": hovers, "hoverinfo": "text"}
    return {"type": "scatter", "mode": "markers", "x": x, "y": y} | look
