"""The rows, points and groups that a table and its settings give. Everything else uses these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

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
from kfc_core.preparing.neighbours.terrain import Terrain
from kfc_core.preparing.omissions import Omissions
from kfc_core.preparing.places.sites import Sites
from kfc_core.preparing.scaling import SCALE_UNITS, far_cells
from kfc_core.reading.columns import Column
from kfc_core.reading.grid import Geometries
from kfc_core.reading.reader import Table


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
    terrain: Terrain
    categories: dict[str, list[str]]  # of such features; `values` holds positions in these
    today: Today | None = None
    zone_names: tuple[str, ...] = ()  # of today's plan
    travel_unit: str = ""  # empty without a travel table
    joins: tuple[Joined, ...] = ()
    id_name: str | None = None  # of the column that the user named
    locks: Mapping[int, str] = field(default_factory=dict)  # a column's sites, by row number
    wrong_question: Notice | None = None  # a protected attribute seems to count people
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
        if named := [name for name in (self.id_name, *joined) if name in table.columns]:
            return table.column(named[0])
        codes = (ids.name for ids in id_columns(table) if is_true_id(ids) and not ids.repeated)
        name = next((name for name in codes if name in table.columns), None)
        return table.column(name) if name else naming_column(table, MOSTLY)

    def row_names(self, rows: Ints) -> list[str]:
        cells = self.id_column.cells(self.rows[rows]) if self.id_column else [""] * len(rows)
        numbered = zip(cells, self.row_numbers(rows), strict=True)
        return [cell or f"Row {row}" for cell, row in numbered]

    @property
    def geometries(self) -> Geometries | None:
        return self.terrain.polygons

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
        _check_names(names, sites.keys if sites else list(names))
        if sites:
            sites = sites.renamed(names, "Site" if not today or today.has_real_sites else "Zone")
            if today and today.sites is not None:
                zones = tuple(sites.names[site] for site in today.sites)
        return replace(self, sites=sites, zone_names=zones, given_names=names)

    def with_notices(self, notices: Sequence[Notice]) -> Self:
        joins, warnings = joins_among(notices), warnings_among(notices)
        return replace(self, joins=(*self.joins, *joins), notices=(*self.notices, *warnings))

    def with_clusters(self, labels: Sequence[str]) -> Self:
        return replace(self, cluster_labels=tuple(labels))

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
        return replace(self, sites=more, space=space).renamed(self.given_names)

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


def _check_names(names: Mapping[str, str], keys: list[str]) -> None:
    """A plan that is exported under these names must read back as the same plan."""
    taken = {key.casefold(): key for key in keys}
    for key, name in names.items():
        if key in keys and (not name.strip() or taken.setdefault(name.casefold(), key) != key):
            raise FixableError(
                f"“{key}” is to be called {quoted([name])}, but a name must not be blank, nor one "
                "that another zone has or had. Choose another.",
                Remedy(
                    "Drop that name", {"names": tuple(p for p in names.items() if p[0] != key)}, ""
                ),
            )
