"""The rows, points and groups that a table and its settings give. Everything else uses these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
import shapely

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.groups import Groups
from kfc_core.model.result import Result
from kfc_core.model.space import Space
from kfc_core.model.today import Today, sites_in_zones, zone_means
from kfc_core.notices import FixableError, Notice, Remedy, quoted
from kfc_core.preparing.guessing.suggest_areas import naming_column
from kfc_core.preparing.joining.evidence import is_true_id
from kfc_core.preparing.joining.ids import MOSTLY, id_columns
from kfc_core.preparing.joining.record import Joined, joins_among, warnings_among
from kfc_core.preparing.neighbours.borders import find_borders, metres_a_degree, tidied
from kfc_core.preparing.neighbours.graph import BRIDGED, ESTIMATED, LISTED, TOUCHING, Graph
from kfc_core.preparing.neighbours.triangulation import by_triangulation
from kfc_core.preparing.omissions import Omissions
from kfc_core.preparing.places.shapes import united
from kfc_core.preparing.places.sites import Sites
from kfc_core.preparing.scaling import SCALE_UNITS, far_cells
from kfc_core.reading.columns import Column
from kfc_core.reading.grid import Geometries
from kfc_core.reading.reader import Table

QUICK_NEIGHBOURS = 20_000  # rows
SPLIT_ZONES = Remedy("Allow split zones", {"contiguous": False, "max_border": None}, "")


@dataclass(frozen=True, eq=False)
class Dataset:
    table: Table
    rows: Ints  # of the table, in use
    features: tuple[str, ...]  # with a travel table, there may be none
    values: Floats  # in the original units
    attributes: dict[str, pd.Categorical]  # none where groups are counts
    space: Space
    groups: Groups
    scale: str
    sites: Sites | None
    omissions: Omissions
    notices: tuple[Notice, ...]
    categories: dict[str, list[str]]  # of such features; `values` holds positions in these
    today: Today | None = None
    zone_names: tuple[str, ...] = ()  # of today's plan
    shapes: Geometries | None = None  # for each row of the table; None where it has none
    travel_unit: str = ""  # empty without a travel table
    listed_neighbours: Ints | None = None  # pairs of rows of the table, from a file
    joins: tuple[Joined, ...] = ()
    id_name: str | None = None  # of the column that the user named
    locks: Mapping[int, str] = field(default_factory=dict)  # a column's sites, by row number
    cluster_labels: tuple[str, ...] = ()  # of a plan that has no sites, if not 1, 2, 3…
    given_names: Mapping[str, str] = field(default_factory=dict)  # the user's, by `cluster_keys`

    @property
    def unit(self) -> str:
        if self.travel_unit:
            return self.travel_unit
        if self.space.metric == "haversine":
            return "km"
        return (self.table.unit if self.scale == "none" else "") or SCALE_UNITS[self.scale]

    @cached_property
    def far(self) -> Bools:
        if self.travel_unit:  # the features set no distance
            return np.zeros(self.values.shape, dtype=bool)
        return far_cells(self.values) & [name not in self.categories for name in self.features]

    def row_numbers(self, people: Ints) -> Ints:
        """As the user counts them: from 1, among all rows of data."""
        return self.rows[people] + 1

    @cached_property
    def id_column(self) -> Column | None:
        """Areas go by their ids; people only by their row numbers."""
        if self.id_name:
            return self.table.column(self.id_name)
        return naming_column(self.table) if self.groups.are_areas else None

    @cached_property
    def key_column(self) -> Column | None:
        """What other files know a row by: an id before a name."""
        table = self.table
        joined = (j.columns[0] for j in self.joins if j.columns and j.files[0] == table.name)
        named = [name for name in (self.id_name, *joined) if name in table.columns]
        codes = (ids.name for ids in id_columns(table) if is_true_id(ids) and not ids.repeated)
        name = named[0] if named else next((name for name in codes if name in table.columns), None)
        return table.column(name) if name else naming_column(table, MOSTLY)

    def outlines(self, labels: Ints, zones: int = 0) -> Geometries:
        """Of each zone, or None for it. Gaps that count as bridged are closed."""
        polygons, found = self.geometries, np.full(max(zones, labels.max() + 1), None, dtype=object)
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

    def row_names(self, rows: Ints) -> list[str]:
        cells = self.id_column.cells(self.rows[rows]) if self.id_column else [""] * len(rows)
        numbered = zip(cells, self.row_numbers(rows), strict=True)
        return [cell or f"Row {row}" for cell, row in numbered]

    @cached_property
    def geometries(self) -> Geometries | None:
        """The polygon of each row in use, or None for it. None if no row has one."""
        if self.shapes is None:
            return None
        shapes = self.shapes[self.rows]
        are_polygons = shapely.get_dimensions(shapes) == 2
        return np.where(are_polygons, shapes, np.array(None)) if are_polygons.any() else None

    @property
    def has_true_neighbours(self) -> bool:
        return self.geometries is not None or self.listed_neighbours is not None

    @property
    def can_find_neighbours(self) -> bool:
        return self.has_true_neighbours or (len(self.features) == 2 and not self.categories)

    @cached_property
    def has_quick_neighbours(self) -> bool:
        """Whether they can be had without holding up the answer, or standing in its way."""
        is_mapped = self.can_find_neighbours and self.groups.are_areas
        try:
            return is_mapped and len(self.rows) <= QUICK_NEIGHBOURS and len(self.neighbours) > 0
        except InputError:
            return False

    @property
    def graph(self) -> Graph:
        if "graph" not in self._worked_out:
            self._worked_out["graph"] = self._graph()
        return self._worked_out["graph"]

    def _graph(self) -> Graph:
        """Of the rows in use: by their shapes and the list, or else by their points."""
        if not self.can_find_neighbours:
            raise FixableError(
                "Zones in one piece (--contiguous) and a longest border (--max-border) need to "
                "know which rows touch. Add the areas' shapes (--shapes) or a list of neighbours "
                "(--neighbors), or choose two features that place the rows on a map.",
                SPLIT_ZONES,
            )
        if not self.has_true_neighbours:
            pairs = by_triangulation(self.values, degrees=self.space.metric == "haversine")
            return Graph(len(self.rows), {ESTIMATED: pairs})
        kinds, gap = {}, 0.0
        if self.geometries is not None:
            found = find_borders(self.geometries)
            kinds, gap = {TOUCHING: found.touching, BRIDGED: found.bridged}, found.widest_gap
        if (listed := self.listed_neighbours) is not None:
            in_use = listed[np.isin(listed, self.rows).all(axis=1)]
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

    def cluster_keys(self, result: Result) -> list[str]:
        """What settings and saved plans know each cluster by."""
        if self.sites:
            return [self.sites.keys[center] for center in result.center_indices]
        if len(self.cluster_labels) == result.problem.k:
            return list(self.cluster_labels)
        return [str(number + 1) for number in range(result.problem.k)]

    def cluster_names(self, result: Result) -> list[str]:
        """What every chart, table and report calls them."""
        if self.sites:
            return [self.sites.names[center] for center in result.center_indices]
        return [
            self.given_names.get(key) or (f"Cluster {key}" if key.isdecimal() else key)
            for key in self.cluster_keys(result)
        ]

    def renamed(self, names: Mapping[str, str]) -> Self:
        sites, today, zones = self.sites, self.today, self.zone_names
        if sites:
            sites = sites.renamed(names, "Site" if not today or today.has_real_sites else "Zone")
            if today and today.sites is not None:
                zones = tuple(sites.names[site] for site in today.sites)
        return self._with(sites=sites, zone_names=zones, given_names=names)

    def with_notices(self, notices: Sequence[Notice]) -> Self:
        joins, warnings = joins_among(notices), warnings_among(notices)
        return self._with(joins=(*self.joins, *joins), notices=(*self.notices, *warnings))

    def with_clusters(self, labels: Sequence[str]) -> Self:
        return self._with(cluster_labels=tuple(labels))

    def with_new_zones(self, names: list[str], members: Bools) -> Self:
        """Beside today's, each with a site amid its people. `members` is rows x new zones."""
        if not (names and (sites := self.sites)):
            return self
        labels, people = (
            np.where(members.any(axis=1), members.argmax(axis=1) + 1, 0),
            self.groups.people,
        )
        points, values = (
            zone_means(x, labels, people)[1:] for x in (self.space.points, self.values)
        )
        more = Sites(None, np.vstack([sites.values, values]), [*sites.keys, *names], ())
        space = self.space.with_facilities(np.vstack([self.space.candidates, points]))
        return self._with(sites=more, space=space).renamed(self.given_names)

    def _with(self, **changes: Any) -> Self:
        """The same rows, so what was worked out for them is kept."""
        changed = replace(self, **changes)
        vars(changed)["_worked_out"] = self._worked_out
        return changed

    @cached_property
    def _worked_out(self) -> dict[str, Graph]:
        return {}

    def for_rezoning(self, redraws: bool = True) -> Self:
        """With today's sites as the sites; zones that have none get one amid their people."""
        today, people = self.today, self.groups.people
        if today is None:
            return self
        if self.sites is None:
            space, at_sites = sites_in_zones(self.space, today, people)
            middles = zone_means(self.values, today.labels, people)
            sites = Sites(None, middles, list(self.zone_names), ())
            said = "There are no sites, so trips are measured to the middle of each zone's people."
            notices = (*self.notices, Notice(said))
            return replace(self, space=space, today=at_sites, sites=sites, notices=notices)
        unused = [name for name in self.sites.names if name not in self.zone_names]
        if not (unused and redraws):
            return self
        said = (
            f"Nobody goes to {quoted(unused)} today. Such a site takes people only if you open it"
        )
        return replace(self, notices=(*self.notices, Notice(f"{said} (--keep-sites).")))
