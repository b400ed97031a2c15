"""How the rows in use lie: their shapes, and which of them touch. Worked out when first needed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.rules import LONGEST_BORDER, ONE_PIECE
from kfc_core.notices import FixableError, Remedy
from kfc_core.preparing.neighbours.borders import find_borders, metres_a_degree
from kfc_core.preparing.neighbours.graph import BRIDGED, ESTIMATED, LISTED, TOUCHING, Graph
from kfc_core.preparing.neighbours.pairs import tidied
from kfc_core.preparing.neighbours.triangulation import by_triangulation
from kfc_core.preparing.places.shapes import united
from kfc_core.reading.grid import Geometries

QUICK_NEIGHBOURS = 20_000  # for more rows, neighbours are found only if a rule needs them
SPLIT_ZONES = Remedy(
    "Allow split zones", {rule.name: rule.off for rule in (ONE_PIECE, LONGEST_BORDER)}, ""
)


@dataclass(frozen=True, eq=False)
class Terrain:
    """What is known of where the rows lie, from which their neighbours are found."""

    rows: Ints  # the table's rows that are in use
    shapes: Geometries | None  # for each row of the table
    listed: Ints | None  # pairs of rows of the table, from a file
    points: Floats | None  # of the rows in use, if two features place them
    are_degrees: bool  # the points are latitude and longitude
    are_areas: bool

    @cached_property
    def polygons(self) -> Geometries | None:
        """The polygon of each row in use, or None for that row. None if no row has one."""
        if self.shapes is None:
            return None
        shapes = self.shapes[self.rows]
        are_polygons = shapely.get_dimensions(shapes) == 2
        if not are_polygons.any():
            return None
        return np.where(are_polygons, shapes, np.array(None))

    @property
    def has_true_neighbours(self) -> bool:
        """Whether shapes or a list say which rows touch, so that it need not be estimated."""
        return self.polygons is not None or self.listed is not None

    @property
    def can_find_neighbours(self) -> bool:
        return self.has_true_neighbours or self.points is not None

    @cached_property
    def has_quick_neighbours(self) -> bool:
        """Whether neighbours can be had without delaying the answer, or raising an error."""
        is_mapped = self.can_find_neighbours and self.are_areas
        try:
            return is_mapped and len(self.rows) <= QUICK_NEIGHBOURS and len(self.neighbours) > 0
        except InputError:
            return False

    @cached_property
    def graph(self) -> Graph:
        """The neighbours by the shapes and the list, or else as estimated from the points."""
        if not self.has_true_neighbours:
            if self.points is None:
                raise FixableError(
                    "Zones in one piece (--contiguous) and a longest border (--max-border) need to "
                    "know which rows touch. Add the areas' shapes (--shapes) or a list of "
                    "neighbours (--neighbors), or choose two features that place the rows on a "
                    "map.",
                    SPLIT_ZONES,
                )
            estimated = by_triangulation(self.points, self.are_degrees)
            return Graph(len(self.rows), {ESTIMATED: estimated})
        kinds = {}
        widest_gap = 0.0
        if self.polygons is not None:
            borders = find_borders(self.polygons)
            kinds[TOUCHING] = borders.touching
            kinds[BRIDGED] = borders.bridged
            widest_gap = borders.widest_gap
        if self.listed is not None:
            in_use = self.listed[np.isin(self.listed, self.rows).all(axis=1)]
            kinds[LISTED] = tidied(*np.searchsorted(self.rows, in_use).T)
        return Graph(len(self.rows), kinds, widest_gap)

    @property
    def neighbours(self) -> Ints:
        """The pairs of neighbouring rows, for the rules on shape. Having none is an error."""
        if len(self.rows) > 1 and not len(self.graph.pairs):
            raise FixableError(
                "No two areas touch, or lie close enough to count as neighbours, so zones cannot "
                "be kept in one piece (--contiguous) or their border short (--max-border). Use "
                "shapes without wide gaps, or add a list of neighbours (--neighbors).",
                SPLIT_ZONES,
            )
        return self.graph.pairs

    def outlines(self, labels: Ints, zones: int = 0) -> Geometries:
        """The outline of each zone, or None for a zone with no shapes. Bridged gaps are closed."""
        polygons = self.polygons
        assert polygons is not None
        outlines = np.full(max(zones, labels.max() + 1), None, dtype=object)
        has_shape = ~shapely.is_missing(polygons)
        for zone in np.unique(labels[has_shape]):
            outlines[zone] = united(polygons[has_shape & (labels == zone)])
        if self.has_quick_neighbours and self.graph.bridged_gap:
            return _with_gaps_closed(outlines, self.graph.bridged_gap, metres_a_degree(polygons))
        return outlines


def _with_gaps_closed(outlines: Geometries, gap: float, scale: Floats) -> Geometries:
    """Grows each outline by half the gap, and shrinks it again. `scale` is in metres a degree."""
    in_metres = shapely.transform(outlines, lambda points: points * scale)
    grown = shapely.buffer(in_metres, gap / 2, join_style="mitre")
    closed = shapely.buffer(grown, -gap / 2, join_style="mitre")
    return shapely.transform(closed, lambda points: points / scale)
