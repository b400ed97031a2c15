"""Shapes in a plain table: a column of WKT, or two columns of projected x and y."""

import re

import numpy as np
import pyarrow.compute as pc
import shapely

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats
from kfc_core.notices import listing, quoted
from kfc_core.reading.arrow import to_mask
from kfc_core.reading.columns import Column
from kfc_core.reading.geo.layers import Layer, check_corners, check_layer
from kfc_core.reading.grid import Geometries
from kfc_core.reading.numbers import trim

SRID = r"(?i)^SRID=(\d+);\s*"  # PostGIS writes the projection's code before the WKT
WKT = r"(?i)^(SRID=\d+;\s*)?(MULTI)?(POINT|POLYGON)( ?(Z|M|ZM))?\s*(\(\s*[-+.\d(]|EMPTY$)"
X_NAME = re.compile(r"(point_)?x(_?coord\w*)?|east(ing)?", re.IGNORECASE)
Y_NAME = re.compile(r"(point_)?y(_?coord\w*)?|north(ing)?", re.IGNORECASE)


def layer_in(columns: dict[str, Column], file_name: str, has_crs: bool) -> Layer | None:
    """The layer that a table's columns hold, if any.

    Columns named x and y can be anything, so they count only if the user gave a projection.
    """
    cells = {name: column.text for name, column in columns.items()}
    if wkt_columns := [column for column in columns.values() if is_wkt(column)]:
        # Of several, the one with the longest text: outlines, and not their centers.
        column = max(wkt_columns, key=lambda column: column.text.nbytes)
        shapes = _shapes_from_wkt(column, file_name)
        return Layer(f"WKT in “{column.name}”", cells, shapes, _stated_projection(column))
    x, y = _numbers_named(X_NAME, columns), _numbers_named(Y_NAME, columns)
    if not has_crs or x is None or y is None:
        return None
    points = np.where(np.isfinite(x + y), shapely.points(x, y), np.array(None))
    return Layer("x and y", cells, points, crs=None)


def is_wkt(column: Column) -> bool:
    """Whether the column's first value is a point or a polygon in WKT."""
    if column.numbers is not None or column.missing.all():
        return False
    return re.match(WKT, _first_value(column)) is not None


def _first_value(column: Column) -> str:
    return column.text[int(column.missing.argmin())].as_py().strip()


def _numbers_named(name: re.Pattern[str], columns: dict[str, Column]) -> Floats | None:
    for column in columns.values():
        if column.numbers is not None and name.fullmatch(column.name):
            return column.numbers
    return None


def _stated_projection(column: Column) -> str | None:
    srid = re.match(SRID, _first_value(column))
    return srid[1] if srid else None


def _shapes_from_wkt(column: Column, file_name: str) -> Geometries:
    text = trim(column.text)
    check_layer(file_name, len(text))
    check_corners(file_name, pc.sum(pc.count_substring(text, ",")).as_py())
    is_gap = column.missing | to_mask(pc.ends_with(text, " EMPTY"))
    text = pc.if_else(pc.match_substring_regex(text, WKT), text, None)
    cells = pc.replace_substring_regex(text, SRID, "").to_numpy(zero_copy_only=False)
    with np.errstate(invalid="ignore"):
        shapes = shapely.force_2d(shapely.from_wkt(cells, on_invalid="fix"))
    bad_rows = np.flatnonzero(shapely.is_missing(shapes) & ~is_gap)
    if len(bad_rows):
        raise InputError(
            f"In {file_name}, “{column.name}” is no point or polygon in row "
            f"{listing(bad_rows + 1)}, such as {quoted(column.cells(bad_rows[:1]))}. Mend it; or "
            "if a spreadsheet cut it short, export the layer again as a GeoPackage."
        )
    return shapes
