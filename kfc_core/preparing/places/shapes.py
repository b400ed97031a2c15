"""The polygons of a file of shapes, matched to the rows of a table by their ids."""

from contextlib import suppress
from copy import copy

import numpy as np
import shapely

from kfc_core.errors import InputError
from kfc_core.notices import Notice, counted, listing, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.joining.matching import Matching, Side, repeats, within_larger_areas
from kfc_core.reading.grid import Geometries
from kfc_core.reading.reader import Table


def read_shapes(
    file: Table, table: Table, choices: Preparation, notices: list[Notice]
) -> Geometries:
    """A polygon for each row of `table`, or None for it. A row may have several features."""
    is_same = file.digest == table.digest and file.detected == table.detected
    if is_same and table.geometries is not None:
        return table.geometries
    if file.geometries is None:
        raise copy(file.unplaced) or InputError(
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
    matching = Matching("shapes", Side.of_rows(table), Side.of_any(file), choices)
    found = matching.choose(notices)
    used = np.flatnonzero((found.rows >= 0) & is_polygon)
    matched = np.full(len(table), None, dtype=object)
    matched[found.rows[used]] = file.geometries[used]
    known = set(found.other.at(used))
    if repeated := [text for text in found.other.repeated if text in known]:
        said = repeats(found.other, repeated, file.name)
        if remedy := within_larger_areas(found.other, repeated, file):
            raise InputError(f"{said}. {remedy} another column (Data page, or --match).")
        ids = counted(len(repeated), "id")
        notices.append(
            Notice(f"{file.name} has several shapes for {ids}; they were united.", f"{said}.")
        )
    used = used[np.argsort(found.rows[used], kind="stable")]
    rows, starts, counts = np.unique(found.rows[used], return_index=True, return_counts=True)
    for row, start, count in np.c_[rows, starts, counts][counts > 1]:
        matched[row] = united(file.geometries[used[start : start + count]])
    if spare := int((found.rows < 0).sum()):
        said = f"Left out {counted(spare, 'shape')} of {file.name} with no row in {table.name}."
        notices.append(Notice(said, f"See {quoted(found.unknown)}."))
    if len(bare := np.flatnonzero(shapely.is_missing(matched))):
        said = f"{file.name} has no shape for {counted(len(bare), 'row')} of {table.name}."
        notices.append(Notice(said, f"See row {listing(bare + 1)}: {quoted(found.own.at(bare))}."))
    return matched


def united(polygons: Geometries) -> shapely.Geometry:
    """Much quicker where neighbours share their corners exactly, as census shapes do."""
    with suppress(shapely.errors.GEOSException):
        if shapely.is_valid(whole := shapely.coverage_union_all(polygons)):
            return whole
    return shapely.union_all(polygons)
