"""Guessing which column gives each row's zone today."""

from typing import NamedTuple

import shapely

from kfc_core.model.constants import MAX_CLUSTERS
from kfc_core.preparing.guessing.names import says
from kfc_core.preparing.guessing.vocabulary import (
    ANY_GROUP,
    ANY_PROTECTED,
    AREA,
    DIVISION,
    MEASURE,
    NOT_NOW,
    NOW,
    POPULATION,
    SITE,
)
from kfc_core.preparing.joining.ids import Ids, id_columns
from kfc_core.preparing.joining.joins import joins
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table

QUANTITY = POPULATION | (MEASURE - {"area"})  # an "attendance area" is a zone


class _Signs(NamedTuple):
    """The signs that a column holds today's zones. Earlier fields count first."""

    matches_the_sites: bool
    is_not_a_proposal: bool  # this only ranks columns that have another sign
    is_named_as_present: bool
    is_named_as_zones: bool
    is_named_as_division: bool
    is_text: bool

    @property
    def are_enough(self) -> bool:
        is_named = self.is_named_as_zones or self.is_named_as_division
        return self.matches_the_sites or is_named or self.is_text


def could_be_sites(column: Column) -> bool:
    return 0 < column.distinct <= MAX_CLUSTERS


def zones_on_the_map(table: Table) -> Column | None:
    """The column of a plan in force, if the rows are shapes and its name leaves little doubt."""
    if table.geometries is None or (shapely.get_dimensions(table.geometries) < 2).all():
        return None
    column = column_of_today(table, None, is_a_plan=True)
    return column if column and says(column, SITE | DIVISION) else None


def column_of_today(table: Table, sites: Table | None, is_a_plan: bool) -> Column | None:
    """The likeliest column of today's zones.

    Unless the user has come to redraw a plan, it must be named like "current_school".
    """
    candidates = [
        column
        for column in table.columns.values()
        if could_be_sites(column) and 1 < column.distinct < len(table)
        if not says(column, QUANTITY)
    ]
    if not is_a_plan:
        named = (column for column in candidates if says(column, NOW) and says(column, SITE))
        return next(named, None)
    site_ids = id_columns(sites) if sites else []
    signs = {column: _signs(column, site_ids) for column in candidates}
    likely = [column for column in candidates if signs[column].are_enough]
    return max(likely, key=lambda column: signs[column], default=None)


def names_a_group(column: Column) -> bool:
    """Whether a column names each row's protected group, and does not count its members."""
    if not says(column, ANY_PROTECTED) or says(column, AREA):
        return False
    return column.numbers is None or column.distinct <= 2 or not says(column, ANY_GROUP)


def _signs(column: Column, site_ids: list[Ids]) -> _Signs:
    is_named_as_zones = says(column, NOW | SITE)
    # Small counts would match a column that numbers the sites, by chance.
    may_be_matched = is_named_as_zones or column.numbers is None
    return _Signs(
        matches_the_sites=may_be_matched and _mostly_holds(column, site_ids),
        is_not_a_proposal=not says(column, NOT_NOW),
        is_named_as_present=says(column, NOW),
        is_named_as_zones=is_named_as_zones,
        is_named_as_division=says(column, DIVISION) and 5 * column.distinct <= len(column.text),
        is_text=column.numbers is None and not names_a_group(column),
    )


def _mostly_holds(column: Column, site_ids: list[Ids]) -> bool:
    """Whether more of its values name a site than do not."""
    matches = joins(site_ids, [Ids.of(column)])
    return any(len(join.unknown) < join.rows_matched for join in matches)
