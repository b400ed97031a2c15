"""Shapes in a plain table: a column of WKT, or of projected x and y."""

import re

import numpy as np
import pyarrow.compute as pc
import shapely

from kfc_core.errors import InputError
from kfc_core.notices import listing, quoted
from kfc_core.reading.columns import Column
from kfc_core.reading.geo.layers import Layer, check_corners, check_layer
from kfc_core.reading.numbers import trim

SRID = r"(?i)^SRID=(\d+);\s*"
WKT = r"(?i)^(SRID=\d+;\s*)?(MULTI)?(POINT|POLYGON)( ?(Z|M|ZM))?\s*(\(\s*[-+.\d(]|EMPTY$)"
AXES = [re.compile(rf"(point_)?{axis}(_?coord\w*)?|{way}(ing)?", re.I) for axis, way in
        (("x", "east"), ("y", "north"))]  # fmt: skip


def layer_in(columns: dict[str, Column], file: str, has_crs: bool) -> Layer | None:
    """Of several columns of WKT, the one with the longest text: outlines, not their centers."""
    cells = {name: column.text for name, column in columns.items()}
    if written := [column for column in columns.values() if is_wkt(column)]:
        column = max(written, key=lambda column: column.text.nbytes)
        return Layer(f"WKT in “{column.name}”", cells, *_from_wkt(column, file))
    numeric = [column for column in columns.values() if column.numbers is not None]
    x, y = (next((c.numbers for c in numeric if a.fullmatch(c.name)), None) for a in AXES)
    if not has_crs or x is None or y is None:
        return None
    points = np.where(np.isfinite(x + y), shapely.points(x, y), np.array(None))
    return Layer("x and y", cells, points, None)


def is_wkt(column: Column) -> bool:
    if column.numbers is not None or column.missing.all():
        return False
    first = column.text[int(column.missing.argmin())].as_py().strip()
    return re.match(WKT, first) is not None


def _from_wkt(column: Column, file: str) -> tuple[np.ndarray, str | None]:
    text = trim(column.text)
    check_layer(file, len(text), 0)
    check_corners(file, pc.sum(pc.count_substring(text, ",")).as_py())
    stated = re.match(SRID, text[int(column.missing.argmin())].as_py())
    is_gap = column.missing | pc.ends_with(text, " EMPTY").to_numpy(zero_copy_only=False)
    text = pc.if_else(pc.match_substring_regex(text, WKT), text, None)
    cells = pc.replace_substring_regex(text, SRID, "").to_numpy(zero_copy_only=False)
    with np.errstate(invalid="ignore"):
        shapes = shapely.force_2d(shapely.from_wkt(cells, on_invalid="fix"))
    if len(wrong := np.flatnonzero(shapely.is_missing(shapes) & ~is_gap)):
        raise InputError(
            f"In {file}, “{column.name}” is no point or polygon in row {listing(wrong + 1)}, such "
            f"as {quoted(column.cells(wrong[:1]))}. Mend it; or if a spreadsheet cut it short, "
            "export the layer again as a GeoPackage."
        )
    return shapes, stated[1] if stated else None
