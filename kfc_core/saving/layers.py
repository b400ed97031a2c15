"""The plan as layers of a map: its areas, its zones and its sites."""

import json
import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc
import shapely
from shapely.affinity import translate

from kfc_core.errors import InputError
from kfc_core.model.result import Result
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.joining.headings import is_named_as_id
from kfc_core.preparing.joining.ids import id_columns
from kfc_core.reading.geo.outlines import polygons_in
from kfc_core.reading.grid import Geometries
from kfc_core.saving.export import assignments, zone_names

# Codes such as 007 and long ids would lose digits as numbers.
PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,13})(\.\d+)?")
COORDINATES = {"latitude", "longitude"}
SITE_COLUMNS = {"site", "site_name"}  # these stay text, even if the sites are numbered


@dataclass(frozen=True, eq=False)
class MapLayer:
    """A table with a shape for each row, ready to be written in any format of maps."""

    columns: dict[str, list[Any]]  # of text, numbers or truth values, with None for a gap
    geometries: Geometries  # in degrees, from -180 to 180; None where a row has none

    @classmethod
    def of(
        cls, frame: pd.DataFrame, geometries: Geometries, ids: Collection[str] = ()
    ) -> "MapLayer":
        """Columns of plain numbers become numeric, but those named in `ids` stay text."""
        columns = {name: _cells(cells, name in ids) for name, cells in frame.items()}
        return cls(columns, _within_the_meridian(geometries))


def can_be_mapped(dataset: Dataset) -> bool:
    return dataset.terrain.shapes is not None or dataset.space.metric == "haversine"


def check_can_be_mapped(dataset: Dataset) -> None:
    if not can_be_mapped(dataset):
        raise InputError(
            "A map needs places on the globe, but these rows have none. Add their shapes "
            "(--shapes), measure by latitude and longitude (--metric haversine), or save as CSV."
        )


def check_has_outlines(dataset: Dataset) -> None:
    if dataset.geometries is None:
        raise InputError(
            "Zones (--out-zones) are made of the areas' outlines, but these rows have none. Add "
            "their shapes (--shapes)."
        )


def areas_layer(dataset: Dataset, result: Result) -> MapLayer:
    """Each row of the table, with its shape or else its point."""
    check_can_be_mapped(dataset)
    places = np.full(len(dataset.table), None, dtype=object)
    if dataset.space.metric == "haversine":
        places[dataset.rows] = shapely.points(dataset.values[:, ::-1])
    shapes = dataset.terrain.shapes
    if shapes is not None:
        places = np.where(shapely.is_missing(shapes), places, shapes)
    frame = assignments(dataset, result)
    # The frame starts with the table's columns, but may have had to rename some.
    heading_of = dict(zip(dataset.table.columns, frame.columns, strict=False))
    id_names = _id_names(dataset)
    ids = {heading for name, heading in heading_of.items() if name in id_names}
    return MapLayer.of(frame, places, {*ids, *SITE_COLUMNS, "site_today"})


def zones_layer(dataset: Dataset, result: Result) -> MapLayer:
    """Each zone's areas, dissolved into one shape, with its people of each group."""
    check_has_outlines(dataset)
    groups = dataset.groups
    k = result.problem.k
    outlines = dataset.terrain.outlines(result.labels, k)
    frame = _zone_table(dataset, result).assign(areas=np.bincount(result.labels, minlength=k))
    if groups.are_protected:
        members = groups.membership if groups.are_areas else groups.membership[groups.signature]
        for name, counts in zip(groups.names, members.T, strict=True):
            heading = f"{name} (group)" if name in frame else name
            frame[heading] = np.bincount(result.labels, counts, k)
    return MapLayer.of(frame, outlines, SITE_COLUMNS)


def sites_layer(dataset: Dataset, result: Result) -> MapLayer | None:
    """The sites in use, if a file gives their places."""
    sites = dataset.sites
    if not (sites and sites.are_placed and dataset.space.metric == "haversine"):
        return None
    points = shapely.points(sites.values[result.center_indices, ::-1])
    return MapLayer.of(_zone_table(dataset, result), points, SITE_COLUMNS)


def _zone_table(dataset: Dataset, result: Result) -> pd.DataFrame:
    """Each zone's number, names and people."""
    frame = pd.DataFrame({"cluster": np.arange(result.problem.k) + 1} | zone_names(dataset, result))
    return frame.assign(people=result.sizes)


def _id_names(dataset: Dataset) -> set[str]:
    """The columns whose cells could be ids, and as numbers would not read as they were given."""
    table = dataset.table
    names = {
        ids.name for ids in id_columns(table) if ids.is_code and ids.texts[0].as_py().isdigit()
    }
    names.update(column.name for column in (dataset.key_column, dataset.id_column) if column)
    for name, column in table.columns.items():
        # The tract 4001.10 is not 4001.1. Under a name for ids, any decimal point is suspect.
        pattern = r"\d\.\d" if is_named_as_id(name) else r"\.\d+0$"
        if pc.any(pc.match_substring_regex(column.text, pattern)).as_py():
            names.add(name)
    counts = [group for _, group in dataset.groups.keys]
    return names.difference(dataset.features, counts, COORDINATES)


def _cells(cells: pd.Series, keep_text: bool) -> list[Any]:
    """A column as plain values. Text that is all numbers becomes numbers, to shade a map by."""
    if pd.api.types.is_float_dtype(cells):
        cells = cells.where(cells.abs() < float("inf"))
    values = cells.astype(object).where(cells.notna(), None).tolist()
    if keep_text or not pd.api.types.is_string_dtype(cells):
        return values
    if all(PLAIN_NUMBER.fullmatch(value) for value in values if value):
        return [json.loads(value) if value else None for value in values]
    return values


def _within_the_meridian(shapes: Geometries) -> Geometries:
    """We draw on past 180 degrees east, but other programs expect shapes to be cut there."""
    shapes = shapes.copy()
    eastern_edges = shapely.bounds(shapes)[:, 2]
    for row in np.flatnonzero(eastern_edges > 180):
        shape = shapes[row]
        is_wholly_past = shape.bounds[0] >= 180
        if is_wholly_past or shapely.get_dimensions(shape) < 2:
            shapes[row] = translate(shape, -360)
        else:
            before = shape & shapely.box(0, -90, 180, 90)
            past = translate(shape & shapely.box(180, -90, 360, 90), -360)
            shapes[row] = shapely.multipolygons(polygons_in(np.array([before, past])))
    return shapes
