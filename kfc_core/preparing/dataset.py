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
from kfc_core.preparing.guessing.row_names import naming_column
from kfc_core.preparing.joining.evidence import is_true_id
from kfc_core.preparing.joining.ids import MOSTLY, id_columns
from kfc_core.preparing.joining.record import Joined, joins_among, warnings_among
from kfc_core.preparing.neighbours.terrain import Terrain
from kfc_core.preparing.omissions import Omissions
from kfc_core.preparing.places.sites import Sites
from kfc_core.preparing.scaling import CATEGORY_GAPS, CATEGORY_UNITS, SCALE_UNITS, far_cells
from kfc_core.preparing.teams.scores import Score
from kfc_core.reading.columns import Column
from kfc_core.reading.grid import Geometries
from kfc_core.reading.reader import Table


@dataclass(frozen=True, eq=False)
class Dataset:
    """The rows in use, with their points, groups, sites and names."""

    table: Table
    rows: Ints  # the table's rows that are in use; the arrays below have an entry for each
    features: tuple[str, ...]  # with a travel table, there may be none
    values: Floats  # rows x features, in the original units
    attributes: dict[str, pd.Categorical]  # the protected ones; none where groups are counts
    space: Space
    groups: Groups
    scale: str
    sites: Sites | None
    omissions: Omissions
    notices: tuple[Notice, ...]
    terrain: Terrain
    categories: dict[str, list[str]]  # for each categorical feature; `values` has positions in it
    today: Today | None = None
    zone_names: tuple[str, ...] = ()  # the zones of today's plan
    travel_unit: str = ""  # empty without a travel table
    joins: tuple[Joined, ...] = ()
    id_name: str | None = None  # the column that the user named as the ids
    locks: Mapping[int, str] = field(default_factory=dict)  # the column of locks, by row number
    wrong_question: Notice | None = None  # a protected attribute seems to count people
    cluster_labels: tuple[str, ...] = ()  # a plan's own, if it has no sites and is not numbered
    given_names: Mapping[str, str] = field(default_factory=dict)  # the user's, by `cluster_keys`
    are_teams: bool = False  # the features are then spread, and their bands are among the groups
    scores: tuple[Score, ...] = ()  # for teams, the features with their gaps

    @property
    def unit(self) -> str:
        """The unit in which distances are given."""
        if self.travel_unit:
            return self.travel_unit
        if self.space.metric == "haversine":
            return "km"
        if self.scale == "none" and self.table.unit:
            return self.table.unit
        if self.categories and set(self.features) <= set(self.categories):
            return CATEGORY_UNITS[CATEGORY_GAPS[self.scale]]
        return SCALE_UNITS[self.scale]

    @cached_property
    def far(self) -> Bools:
        """Rows x features: which values lie far off from the rest."""
        if self.travel_unit:  # the features set no distance
            return np.zeros(self.values.shape, dtype=bool)
        are_quantities = [name not in self.categories for name in self.features]
        return far_cells(self.values) & are_quantities

    def row_numbers(self, people: Ints) -> Ints:
        """The numbers of these rows as the user counts them: from 1, with those left out."""
        return self.rows[people] + 1

    @cached_property
    def id_column(self) -> Column | None:
        """The column that messages name a row by. Unless one is named, only areas have one."""
        if self.id_name:
            return self.table.column(self.id_name)
        return naming_column(self.table) if self.groups.are_areas else None

    @cached_property
    def key_column(self) -> Column | None:
        """The column that other files know a row by. An id is preferred to a name."""
        table = self.table
        joined_by = [
            join.columns[0] for join in self.joins if join.columns and join.files[0] == table.name
        ]
        for name in (self.id_name, *joined_by):
            if name in table.columns:
                return table.column(name)
        for ids in id_columns(table):
            if is_true_id(ids) and not ids.repeated and ids.name in table.columns:
                return table.column(ids.name)
        return naming_column(table, MOSTLY)

    def row_names(self, rows: Ints) -> list[str]:
        """What messages call these rows: their ids, or else "Row 12" and the like."""
        ids = self.id_column.cells(self.rows[rows]) if self.id_column else [""] * len(rows)
        numbered = zip(ids, self.row_numbers(rows), strict=True)
        return [row_id or f"Row {number}" for row_id, number in numbered]

    @property
    def geometries(self) -> Geometries | None:
        """The polygon of each row in use, or None if no row has one."""
        return self.terrain.polygons

    def cluster_keys(self, result: Result) -> list[str]:
        """What settings and saved plans know each cluster by."""
        if self.sites:
            return [self.sites.keys[center] for center in result.center_indices]
        if len(self.cluster_labels) == result.problem.k:
            return list(self.cluster_labels)
        return [str(number + 1) for number in range(result.problem.k)]

    def cluster_names(self, result: Result) -> list[str]:
        """What every chart, table and report calls each cluster."""
        if self.sites:
            return [self.sites.names[center] for center in result.center_indices]
        noun = "Team" if self.are_teams else "Cluster"
        keys = self.cluster_keys(result)
        return [self.given_names.get(key) or _usual_name(key, noun) for key in keys]

    def renamed(self, names: Mapping[str, str]) -> Self:
        """The dataset with the user's names for its sites or clusters, given by their keys."""
        if not self.sites:
            _check_names(names, list(names))
            return replace(self, given_names=names)
        _check_names(names, self.sites.keys)
        today = self.today
        are_only_zones = today and not today.has_real_sites
        sites = self.sites.renamed(names, "Zone" if are_only_zones else "Site")
        zone_names = self.zone_names
        if today and today.sites is not None:
            zone_names = tuple(sites.names[site] for site in today.sites)
        return replace(self, sites=sites, zone_names=zone_names, given_names=names)

    def with_notices(self, notices: Sequence[Notice]) -> Self:
        joins = (*self.joins, *joins_among(notices))
        return replace(self, joins=joins, notices=(*self.notices, *warnings_among(notices)))

    def with_clusters(self, labels: Sequence[str]) -> Self:
        return replace(self, cluster_labels=tuple(labels))

    def with_new_zones(self, names: list[str], members: Bools) -> Self:
        """Adds zones to today's, each with a site amid its people. `members` is rows x zones."""
        if not (names and self.sites):
            return self
        # The new zones count from 1, and the rows in none of them make a zone 0, which is dropped.
        labels = np.where(members.any(axis=1), members.argmax(axis=1) + 1, 0)
        new_points = zone_means(self.space.points, labels, self.groups.people)[1:]
        new_values = zone_means(self.values, labels, self.groups.people)[1:]
        values = np.vstack([self.sites.values, new_values])
        sites = Sites(None, values, [*self.sites.keys, *names], ())
        space = self.space.with_facilities(np.vstack([self.space.candidates, new_points]))
        return replace(self, sites=sites, space=space).renamed(self.given_names)

    def for_rezoning(self, redraws: bool = True) -> Self:
        """The dataset with today's sites as its sites. Zones without any get one amid their people.

        `redraws`: the goal starts from today's plan, so a site that has no zone in it stays shut.
        """
        if self.today is None:
            return self
        if self.sites is None:
            return self._with_a_site_in_each_zone(self.today)
        unused = [name for name in self.sites.names if name not in self.zone_names]
        if not (unused and redraws):
            return self
        warning = (
            f"Nobody goes to {quoted(unused)} today. Such a site takes people only if you open it "
            "(--keep-sites)."
        )
        return replace(self, notices=(*self.notices, Notice(warning)))

    def _with_a_site_in_each_zone(self, today: Today) -> Self:
        people = self.groups.people
        space, today_at_sites = sites_in_zones(self.space, today, people)
        middles = zone_means(self.values, today.labels, people)
        sites = Sites(None, middles, list(self.zone_names), ())
        warning = "There are no sites, so trips are measured to the middle of each zone's people."
        notices = (*self.notices, Notice(warning))
        return replace(self, space=space, today=today_at_sites, sites=sites, notices=notices)


def _usual_name(key: str, noun: str) -> str:
    return f"{noun} {key}" if key.isdecimal() else key


def _check_names(names: Mapping[str, str], keys: list[str]) -> None:
    """Refuses a name that is blank or another zone's: an exported plan would not read back."""
    owner_of_name = {key.casefold(): key for key in keys}
    for key, name in names.items():
        if key not in keys:
            continue
        owner = owner_of_name.setdefault(name.casefold(), key)
        if not name.strip() or owner != key:
            others = tuple((zone, its_name) for zone, its_name in names.items() if zone != key)
            raise FixableError(
                f"“{key}” is to be called {quoted([name])}, but a name must not be blank, nor one "
                "that another zone has or had. Choose another.",
                Remedy("Drop that name", {"names": others}, ""),
            )
