"""How the rows in use lie: their shapes, and which of them touch. Worked out when first needed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats, Ints
from kfc_core.notices import FixableError, Remedy
from kfc_core.preparing.neighbours.borders import find_borders, metres_a_degree, tidied
from kfc_core.preparing.neighbours.graph import BRIDGED, ESTIMATED, LISTED, TOUCHING, Graph
from kfc_core.preparing.neighbours.triangulation import by_triangulation
from kfc_core.preparing.places.shapes import united
from kfc_core.reading.grid import Geometries

QUICK_NEIGHBOURS = 20_000  # rows
SPLIT_ZONES = Remedy("Allow split zones", {"contiguous": False, "max_border": None}, "")


@dataclass(frozen=True, eq=False)
class Terrain:
    rows: Ints  # of the table, in use
    shapes: Geometries | None  # for each row of the table
    listed: Ints | None  # pairs of rows of the table, from a file
    points: Floats | None  # of the rows in use, if two features place them
    are_degrees: bool
    are_areas: bool

    @cached_property
    def polygons(self) -> Geometries | None:
        """Of each row in use, or None for it. None if no row has one."""
        if self.shapes is None:
            return None
        shapes = self.shapes[self.rows]
        are_polygons = shapely.get_dimensions(shapes) == 2
        return np.where(are_polygons, shapes, np.array(None)) if are_polygons.any() else None

    @property
    def has_true_neighbours(self) -> bool:
        return self.polygons is not None or self.listed is not None

    @property
    def can_find_neighbours(self) -> bool:
        return self.has_true_neighbours or self.points is not None

    @cached_property
    def has_quick_neighbours(self) -> bool:
        """Whether they can be had without holding up the answer, or standing in its way."""
        is_mapped = self.can_find_neighbours and self.are_areas
        try:
            return is_mapped and len(self.rows) <= QUICK_NEIGHBOURS and len(self.neighbours) > 0
        except InputError:
            return False

    @cached_property
    def graph(self) -> Graph:
        """By the shapes and the list, or else by the points."""
        if not self.has_true_neighbours:
            if self.points is None:
                raise FixableError(
                    "Zones in one piece (--contiguous) and a longest border (--max-border) need to "
                    "know which rows touch. Add the areas' shapes (--shapes) or a list of "
                    "neighbours (--neighbors), or choose two features that place the rows on a "
                    "map.",
                    SPLIT_ZONES,
                )
            return Graph(
                len(self.rows), {ESTIMATED: by_triangulation(self.points, self.are_degrees)}
            )
        kinds, gap = {}, 0.0
        if self.polygons is not None:
            found = find_borders(self.polygons)
            kinds, gap = {TOUCHING: found.touching, BRIDGED: found.bridged}, found.widest_gap
        if self.listed is not None:
            in_use = self.listed[np.isin(self.listed, self.rows).all(axis=1)]
            kinds[LISTED] = tidied(*np.searchsorted(self.rows, in_use).T)
        return Graph(len(self.rows), kinds, gap)

    @property
    def neighbours(self) -> Ints:
        if len(self.rows) > 1 and not len(self.graph.pairs):
            raise FixableError(
                "No two areas touch, or lie close enough to count as neighbours, so zones cannot "
                "be kept in one piece (--contiguous) or their border short (--max-border). Use "
                "shapes without wide gaps, or add a list of neighbours (--neighbors).",
                SPLIT_ZONES,
            )
        return self.graph.pairs

    def outlines(self, labels: Ints, zones: int = 0) -> Geometries:
        """Of each zone, or None for it. Gaps that count as bridged are closed."""
        polygons, found = self.polygons, np.full(max(zones, labels.max() + 1), None, dtype=object)
        assert polygons is not None
        for zone in np.unique(labels[drawn := ~shapely.is_missing(polygons)]):
            found[zone] = united(polygons[drawn & (labels == zone)])
        if not (self.has_quick_neighbours and (gap := self.graph.bridged_gap)):
            return found
        scale = metres_a_degree(polygons)
        flat = shapely.transform(found, lambda points: points * scale)
        for margin in (gap / 2, -gap / 2):
            flat = shapely.buffer(flat, margin, join_style="mitre")
        return shapely.transform(flat, lambda points: points / scale)
