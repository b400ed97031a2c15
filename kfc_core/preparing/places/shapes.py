"""The polygons of a file of shapes, matched to the rows of a table by their ids."""

from contextlib import suppress
from copy import copy

import numpy as np
import shapely

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.notices import Notice, counted, listing, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.joining.joins import Join
from kfc_core.preparing.joining.matching import Matching
from kfc_core.preparing.joining.repeats import advice_on_partial_ids, where_repeated
from kfc_core.preparing.joining.sides import JoinSide
from kfc_core.reading.grid import Geometries
from kfc_core.reading.reader import Table


def read_shapes(
    file: Table, table: Table, choices: Preparation, notices: list[Notice]
) -> Geometries:
    """A polygon for each row of `table`, or None for it. A row's several shapes are united."""
    is_the_table_itself = file.digest == table.digest and file.detected == table.detected
    if is_the_table_itself and table.geometries is not None:
        return table.geometries
    if file.geometries is None:
        if file.unplaced:
            raise copy(file.unplaced)
        raise InputError(
            f"{file.name} has no shapes. Give a shapefile, a GeoPackage, GeoJSON, or a table "
            "with a column of WKT."
        )
    notices += file.notices_with_name
    is_polygon = shapely.get_dimensions(file.geometries) == 2
    if not is_polygon.any():
        raise InputError(
            f"{file.name} holds no polygons, only points or lines. Give the areas' outlines, or "
            "leave the shapes out."
        )
    matching = Matching("shapes", JoinSide.of_rows(table), JoinSide.of_any(file), choices)
    join = matching.choose(notices)
    used = np.flatnonzero((join.rows >= 0) & is_polygon)
    notices += _repeated_id_notices(file, join, used)
    polygons = _one_for_each_row(file.geometries[used], join.rows[used], len(table))
    notices += _unmatched_notices(file, table, join, polygons)
    return polygons


def united(polygons: Geometries) -> shapely.Geometry:
    """The polygons as one shape. It is quick where they share corners, as census shapes do."""
    with suppress(shapely.errors.GEOSException):
        whole = shapely.coverage_union_all(polygons)
        if shapely.is_valid(whole):
            return whole
    return shapely.union_all(polygons)


def _repeated_id_notices(file: Table, join: Join, used: Ints) -> list[Notice]:
    """A warning on ids with several shapes. It refuses them if they are of different places."""
    ids_in_use = set(join.other.at(used))
    repeated = [text for text in join.other.repeated if text in ids_in_use]
    if not repeated:
        return []
    where = where_repeated(join.other, repeated, file.name)
    if advice := advice_on_partial_ids(join.other, repeated, file):
        raise InputError(f"{where}. {advice}")
    warning = (
        f"{file.name} has several shapes for {counted(len(repeated), 'id')}; they were united."
    )
    return [Notice(warning, f"{where}.")]


def _one_for_each_row(shapes: Geometries, row_of_shape: Ints, row_count: int) -> Geometries:
    polygons = np.full(row_count, None, dtype=object)
    polygons[row_of_shape] = shapes
    order = np.argsort(row_of_shape, kind="stable")
    rows, starts, counts = np.unique(row_of_shape[order], return_index=True, return_counts=True)
    for row, start, count in np.column_stack([rows, starts, counts])[counts > 1]:
        polygons[row] = united(shapes[order[start : start + count]])
    return polygons


def _unmatched_notices(file: Table, table: Table, join: Join, polygons: Geometries) -> list[Notice]:
    notices = []
    if spare := int((join.rows < 0).sum()):
        warning = f"Left out {counted(spare, 'shape')} of {file.name} with no row in {table.name}."
        notices.append(Notice(warning, f"See {quoted(join.unknown)}."))
    shapeless = np.flatnonzero(shapely.is_missing(polygons))
    if len(shapeless):
        warning = f"{file.name} has no shape for {counted(len(shapeless), 'row')} of {table.name}."
        detail = f"See row {listing(shapeless + 1)}: {quoted(join.own.at(shapeless))}."
        notices.append(Notice(warning, detail))
    return notices
