"""Where rows and sites are: from features, shapes, a travel table, or several of these."""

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

FAR_KM = 50  # sites that are all further than this from the rows may be misplaced


@dataclass(frozen=True, eq=False)
class Places:
    """All that the files say of where things are, for every row of the table."""

    features: Features  # with a travel table, they only draw the map, and there may be none
    site_table: Table | None
    travel: Travel | None
    shapes: Geometries | None  # for each row of the table
    neighbours: Ints | None  # pairs of rows of the table, from a file

    @classmethod
    def read(
        cls, table: Table, choices: Preparation, side_tables: SideTables, notices: list[Notice]
    ) -> Self:
        """Joins each side table to the table's rows, and reads the features."""
        check_side_tables(choices, side_tables)
        if choices.id is not None:
            table.column(choices.id)  # refuses a name that no column has
        site_table = side_tables.get(SITES_FILE)
        shapes = table.geometries
        if SHAPES_FILE in side_tables:
            shapes = read_shapes(side_tables[SHAPES_FILE], table, choices, notices)
        travel = None
        if TRAVEL_FILE in side_tables:
            travel = read_travel(side_tables[TRAVEL_FILE], table, site_table, choices, notices)
        neighbours = None
        if NEIGHBORS_FILE in side_tables:
            neighbours = read_neighbours(side_tables[NEIGHBORS_FILE], table, choices, notices)
        features = _features(table, shapes, travel, choices, notices)
        return cls(features, site_table, travel, shapes, neighbours)

    @property
    def is_on_globe(self) -> bool:
        """Whether the features are latitude and longitude."""
        return self.features.choices.metric == "haversine"

    def values(self, row_count: int) -> Floats:
        """The features of every row. Across the 180th meridian, longitudes run on past it."""
        values = self.features.values(row_count)
        if self.is_on_globe:
            longitudes = values[:, 1]
            west = np.nan if self.shapes is None else shapely.total_bounds(self.shapes)[0]
            if 90 < west < 360:  # the shapes may run on past it, and the points must stay with them
                values[:, 1] = near_meridian(longitudes, west)
            else:
                values[:, 1] = unbroken(longitudes)
        return values

    def space(
        self, table: Table, rows: Ints, values: Floats, people: Floats
    ) -> tuple[Space, Sites | None]:
        """The space in which the rows in use are clustered, and the sites if there are any.

        `values` and `people` are the features and the head counts of those rows.
        """
        features, choices = self.features, self.features.choices
        points = features.points(values) if features.columns else values
        if self.travel:
            costs = self.travel.costs.take(rows, axis=1)
            is_stranded = np.isinf(costs).all(axis=0) & (people > 0)
            _check_none_is_stranded(rows[is_stranded], table, self.travel)
            nearest_values = values[costs.argmin(axis=1)]
            sites = sites_of_travel(self.travel, self.site_table, features, nearest_values)
            self._move_beside_the_rows(sites, values)
            site_points = self._site_points(sites, values)
            return TravelSpace.of(costs, points, site_points, choices.metric), sites
        if not self.site_table:
            return Space(points, None, choices.metric), None
        sites = read_sites(self.site_table, features.names, self.is_on_globe, choices.capacity)
        self._move_beside_the_rows(sites, values)
        if self.is_on_globe:
            notices = (*sites.notices, *_far_site_notices(values, sites.values))
            sites = replace(sites, notices=notices)
        return Space(points, self._site_points(sites, values), choices.metric), sites

    def _move_beside_the_rows(self, sites: Sites, values: Floats) -> None:
        """Writes the sites' longitudes as the rows' are, which may run on past 180 degrees."""
        if self.is_on_globe and np.ptp(values[:, 1]) < 180:
            sites.values[:, 1] = near_meridian(sites.values[:, 1], values[:, 1].mean())

    def _site_points(self, sites: Sites, values: Floats) -> Floats | None:
        """The sites, scaled as the rows are. None if no features could place them."""
        if not self.features.columns or self.features.categories:
            return None
        return scale_like(values, sites.values, self.features.choices.scale_used)


def _features(
    table: Table,
    shapes: Geometries | None,
    travel: Travel | None,
    choices: Preparation,
    notices: list[Notice],
) -> Features:
    """The chosen features. If none is chosen, each row's place on the map serves."""
    are_chosen = bool(choices.features or choices.categorical)
    is_placed = shapes is not None or travel or find_coordinates(table.columns.values())
    if table.unplaced and not (are_chosen or is_placed):
        raise copy(table.unplaced)
    if table.unplaced and shapes is None:
        notices.append(Notice("The table's shapes are not used.", str(table.unplaced)))
    if are_chosen or not is_placed:
        return Features.read(table, choices)
    return _places_on_the_map(table, shapes, choices)


def _places_on_the_map(table: Table, shapes: Geometries | None, choices: Preparation) -> Features:
    """The table's latitude and longitude, or those of its shapes if these have fewer gaps."""
    options = []
    if coordinates := find_coordinates(table.columns.values()):
        options.append(without_failed_geocodes(list(coordinates), on_globe=True))
    if shapes is not None:
        east, north = inner_points(shapes).T
        options.append([_column_of("latitude", north), _column_of("longitude", east)])
    columns = min(options, key=_count_gaps, default=[])
    # A row that has its trips is not left out for want of a place on the map.
    if choices.use_travel and (not columns or _count_gaps(columns)):
        return Features([], {}, replace(choices, metric="euclidean"), ())
    doubts = tuple(doubt for column in columns for doubt in column.doubts)
    return Features(columns, {}, replace(choices, metric="haversine"), doubts)


def _column_of(name: str, degrees: Floats) -> Column:
    return Column(name, pa.array(degrees).cast(pa.string()), np.isnan(degrees), degrees)


def _count_gaps(columns: list[Column]) -> int:
    return sum(int((column.missing | column.unreadable).sum()) for column in columns)


def _check_none_is_stranded(stranded: Ints, table: Table, travel: Travel) -> None:
    """`stranded` are the rows that have people, but no trip to any site."""
    if len(stranded):
        raise InputError(
            f"The travel table (--travel) has no trip to any site from "
            f"{counted(len(stranded), 'row')} of {table.name}: row {listing(stranded + 1)} "
            f"({quoted(travel.ids.at(stranded[:4]))}). Add their trips, or take those rows out."
        )


def _far_site_notices(row_degrees: Floats, site_degrees: Floats) -> list[Notice]:
    """A wrong projection puts a file in another place, and nothing else would show it."""
    landmarks = [row_degrees.mean(axis=0), row_degrees.min(axis=0), row_degrees.max(axis=0)]
    space = Space(np.array(landmarks), site_degrees, "haversine")
    middle, south_west, north_east = (space.people[place : place + 1] for place in range(3))
    to_nearest_site = space.between(space.sites, middle).min()
    across_the_rows = space.between(south_west, north_east).item()
    if to_nearest_site < max(FAR_KM, 2 * across_the_rows):
        return []
    warning = (
        f"Every site is over {figure(to_nearest_site)} km from the middle of the rows. Check each "
        "file's projection (--crs), and that latitude and longitude are not swapped."
    )
    return [Notice(warning)]
