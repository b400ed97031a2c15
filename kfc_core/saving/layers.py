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


@dataclass(frozen=True, eq=False)
class MapLayer:
    columns: dict[str, list[Any]]  # of text, numbers or truth values, with None for a gap
    geometries: Geometries  # in degrees, from -180 to 180; None where a row has none

    @classmethod
    def of(
        cls, frame: pd.DataFrame, geometries: Geometries, ids: Collection[str] = ()
    ) -> "MapLayer":
        """The columns named in `ids` stay text."""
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
    found = np.full(len(dataset.table), None, dtype=object)
    if dataset.space.metric == "haversine":
        found[dataset.rows] = shapely.points(dataset.values[:, ::-1])
    if dataset.terrain.shapes is not None:
        found = np.where(shapely.is_missing(dataset.terrain.shapes), found, dataset.terrain.shapes)
    frame, columns = assignments(dataset, result), dataset.table.columns.values()
    ids = _id_names(dataset)
    texts = [name for name, c in zip(frame, columns, strict=False) if c.name in ids]
    return MapLayer.of(frame, found, {*texts, "site", "site_name", "site_today"})


def zones_layer(dataset: Dataset, result: Result) -> MapLayer:
    """Each zone's areas, dissolved into one shape."""
    check_has_outlines(dataset)
    groups, k = dataset.groups, result.problem.k
    shapes = dataset.terrain.outlines(result.labels, k)
    frame = _about_zones(dataset, result).assign(areas=np.bincount(result.labels, minlength=k))
    members = groups.membership if groups.are_areas else groups.membership[groups.signature]
    for name, counts in zip(groups.names, members.T, strict=True) if groups.are_protected else ():
        frame[f"{name} (group)" if name in frame else name] = np.bincount(result.labels, counts, k)
    return MapLayer.of(frame, shapes, {"site", "site_name"})


def sites_layer(dataset: Dataset, result: Result) -> MapLayer | None:
    """Those in use, if a file gives their places."""
    sites = dataset.sites
    if not (sites and sites.are_placed and dataset.space.metric == "haversine"):
        return None
    points = shapely.points(sites.values[result.center_indices, ::-1])
    return MapLayer.of(_about_zones(dataset, result), points, {"site", "site_name"})


def _about_zones(dataset: Dataset, result: Result) -> pd.DataFrame:
    frame = pd.DataFrame({"cluster": np.arange(result.problem.k) + 1} | zone_names(dataset, result))
    return frame.assign(people=result.sizes)


def _id_names(dataset: Dataset) -> set[str]:
    """The columns whose cells could be ids, and as numbers would not read as they were given."""
    table, counts = dataset.table, [group for _, group in dataset.groups.keys]
    found = {
        ids.name for ids in id_columns(table) if ids.is_code and ids.texts[0].as_py().isdigit()
    }
    found |= {column.name for column in (dataset.key_column, dataset.id_column) if column}
    for name, column in table.columns.items():
        is_id = is_named_as_id(name)
        if pc.any(
            pc.match_substring_regex(column.text, r"\d\.\d" if is_id else r"\.\d+0$")
        ).as_py():
            found.add(name)
    return found.difference(dataset.features, counts) - COORDINATES


def _cells(cells: pd.Series, keep_text: bool) -> list[Any]:
    """Text that is all plain numbers becomes numbers, so that a map can be shaded by it."""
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
    for row in np.flatnonzero(shapely.bounds(shapes)[:, 2] > 180):
        if shapes[row].bounds[0] >= 180 or shapely.get_dimensions(shapes[row]) < 2:
            shapes[row] = translate(shapes[row], -360)
        else:
            west, east = (shapes[row] & shapely.box(x, -90, x + 180, 90) for x in (0, 180))
            shapes[row] = shapely.multipolygons(
                polygons_in(np.array([west, translate(east, -360)]))
            )
    return shapes
