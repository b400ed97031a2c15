"""Where rows and sites are: from features, shapes, a travel table, or several of these."""

import re
from copy import copy
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pyarrow as pa
import shapely

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.space import Space
from kfc_core.model.travel import TravelSpace
from kfc_core.notices import Notice, counted, figure, listing, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.features import Features
from kfc_core.preparing.gap_codes import without_failed_geocodes
from kfc_core.preparing.inputs import NEIGHBORS_FILE, SHAPES_FILE, SITES_FILE, TRAVEL_FILE
from kfc_core.preparing.neighbours.listed import read_neighbours
from kfc_core.preparing.places.coordinates import find_coordinates
from kfc_core.preparing.places.shapes import read_shapes
from kfc_core.preparing.places.sites import Sites, read_sites, sites_of_travel
from kfc_core.preparing.scaling import scale_like
from kfc_core.preparing.side_tables import SideTables, check_side_tables
from kfc_core.preparing.travel.matrix import Travel, read_travel
from kfc_core.reading.columns import Column
from kfc_core.reading.geo.outlines import inner_points, near_meridian, unbroken
from kfc_core.reading.grid import Geometries
from kfc_core.reading.reader import Table

FAR_KM = 50
UNITS = {
    "minutes": r"minute|(?<![a-z])mins?(?![a-z])",
    "seconds": r"second|(?<![a-z])secs?(?![a-z])",
    "hours": r"hours",
    "km": r"kilomet|(?<![a-z])km(?![a-z])",
    "metres": r"metre|meter",
    "miles": r"miles",
}


@dataclass(frozen=True, eq=False)
class Places:
    features: Features  # with a travel table, they only draw the map, and there may be none
    site_table: Table | None
    travel: Travel | None
    travel_unit: str
    shapes: Geometries | None  # for each row of the table
    neighbours: Ints | None  # pairs of rows of the table, from a file

    @classmethod
    def read(
        cls, table: Table, choices: Preparation, side_tables: SideTables, notices: list[Notice]
    ) -> Self:
        check_side_tables(choices, side_tables)
        site_table = side_tables.get(SITES_FILE)
        shapes, travel, unit, neighbours = table.geometries, None, "", None
        if choices.id is not None:
            table.column(choices.id)
        if shapes_table := side_tables.get(SHAPES_FILE):
            shapes = read_shapes(shapes_table, table, choices, notices)
        if travel_table := side_tables.get(TRAVEL_FILE):
            travel = read_travel(travel_table, table, site_table, choices, notices)
            unit = _unit(travel_table, travel.cost_name)
        if pairs_table := side_tables.get(NEIGHBORS_FILE):
            neighbours = read_neighbours(pairs_table, table, choices, notices)
        is_placed = shapes is not None or travel or find_coordinates(table.columns.values())
        if table.unplaced and not (choices.features or choices.categorical or is_placed):
            raise copy(table.unplaced)
        if table.unplaced and shapes is None:
            notices.append(Notice("The table's shapes are not used.", str(table.unplaced)))
        if choices.features or choices.categorical or not is_placed:
            features = Features.read(table, choices)
        else:
            features = _on_the_map(table, shapes, choices)
        return cls(features, site_table, travel, unit, shapes, neighbours)

    def values(self, rows: int) -> Floats:
        """The features of every row. Across the 180th meridian, longitudes run on past it."""
        values = self.features.values(rows)
        if self.features.choices.metric == "haversine":
            west = np.nan if self.shapes is None else shapely.total_bounds(self.shapes)[0]
            east = values[:, 1]
            values[:, 1] = near_meridian(east, west) if 90 < west < 360 else unbroken(east)
        return values

    def space(
        self, table: Table, rows: Ints, values: Floats, people: Floats
    ) -> tuple[Space, Sites | None]:
        """Of the rows in use."""
        features, choices = self.features, self.features.choices
        points = features.points(values) if features.columns else values
        on_globe, sites = choices.metric == "haversine", None
        if self.travel:
            costs = self.travel.costs.take(rows, axis=1)
            self._check_reachable(table, rows[np.isinf(costs).all(axis=0) & (people > 0)])
            sites = sites_of_travel(
                self.travel, self.site_table, features, values[costs.argmin(axis=1)]
            )
        elif self.site_table:
            sites = read_sites(self.site_table, features.names, on_globe, choices.capacity)
        if sites is None:
            return Space(points, None, choices.metric), None
        if on_globe and np.ptp(values[:, 1]) < 180:
            sites.values[:, 1] = near_meridian(sites.values[:, 1], values[:, 1].mean())
        if on_globe and not self.travel:
            sites = replace(sites, notices=(*sites.notices, *_far_apart(values, sites.values)))
        facilities = None
        if features.columns and not features.categories:
            facilities = scale_like(values, sites.values, choices.scale_used)
        if self.travel:
            return TravelSpace.of(costs, points, facilities, choices.metric), sites
        return Space(points, facilities, choices.metric), sites

    def _check_reachable(self, table: Table, stranded: Ints) -> None:
        if len(stranded) and self.travel:
            ids = self.travel.ids.at(stranded[:5])
            raise InputError(
                f"The travel table (--travel) has no trip to any site from "
                f"{counted(len(stranded), 'row')} of {table.name}: row {listing(stranded + 1)} "
                f"({quoted(ids[:4])}). Add their trips, or take those rows out."
            )


def _far_apart(rows: Floats, sites: Floats) -> list[Notice]:
    """A wrong projection puts a file in another place, and nothing else would show it."""
    space = Space(np.array([rows.mean(0), rows.min(0), rows.max(0)]), sites, "haversine")
    nearest = space.between(space.sites, space.people[:1]).min()
    across = space.between(space.people[1:2], space.people[2:]).item()
    if nearest < max(FAR_KM, 2 * across):
        return []
    said = f"Every site is over {figure(nearest)} km from the middle of the rows. Check each file's"
    return [Notice(f"{said} projection (--crs), and that latitude and longitude are not swapped.")]


def _on_the_map(table: Table, shapes: Geometries | None, choices: Preparation) -> Features:
    """With no feature chosen: the table's latitude and longitude, or else those of its shapes."""
    options = [without_failed_geocodes([*(find_coordinates(table.columns.values()) or ())], True)]
    if shapes is not None:
        east, north = inner_points(shapes).T
        options.append([_column("latitude", north), _column("longitude", east)])
    options = [pair for pair in options if pair]
    columns = min(options, key=_gaps, default=[])
    # A row that has its trips is not left out for want of a place on the map.
    if choices.use_travel and (not columns or _gaps(columns)):
        return Features([], {}, replace(choices, metric="euclidean"), ())
    doubts = tuple(doubt for column in columns for doubt in column.doubts)
    return Features(columns, {}, replace(choices, metric="haversine"), doubts)


def _column(name: str, degrees: Floats) -> Column:
    return Column(name, pa.array(degrees).cast(pa.string()), np.isnan(degrees), degrees)


def _gaps(columns: list[Column]) -> int:
    return sum(int((column.missing | column.unreadable).sum()) for column in columns)


def _unit(table: Table, cost_name: str) -> str:
    said = (
        unit
        for text in (cost_name, table.name)
        for unit, words in UNITS.items()
        if re.search(words, text.lower())
    )
    return table.unit or next(said, "travel units")
