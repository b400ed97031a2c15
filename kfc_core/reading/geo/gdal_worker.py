"""The worker that reads one layer of a shapefile or a GeoPackage.

GDAL picks a driver by content, and some drivers follow a path or an address in the file. So it
gets only a zip that we packed, or a database that holds nothing but plain tables.

Its task names the "driver", and the "layer", or None only to list a GeoPackage's layers. It sends
these facts:

    layers        each layer of a GeoPackage, with its kind of shape and its projection
    shape         the layer's numbers of rows and columns
    shape_bytes   the size of its shapes

Then it sends a batch of the columns' names; one of the shapes as WKB, and their lengths; and the
cells as text, in batches with a block for each column.
"""

import sqlite3
import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from kfc_core.reading.workers.child import Task, send, serve

# pyogrio would import each of these if it could, which takes time and memory.
UNUSED = "pandas", "geopandas", "pyarrow", "pyproj", "shapely"
BATCH_CELLS = 500_000
LIST_LAYERS = """
    SELECT table_name, geometry_type_name, organization, organization_coordsys_id, definition
    FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)
    WHERE lower(table_name) IN (SELECT lower(name) FROM sqlite_master) LIMIT 1000
"""
# Views, triggers and virtual tables run code.
ONLY_PLAIN_TABLES = """
    PRAGMA writable_schema = ON;
    DELETE FROM sqlite_master WHERE sql NOT LIKE 'CREATE TABLE %'
        AND sql NOT LIKE 'CREATE INDEX %' AND sql NOT LIKE 'CREATE UNIQUE INDEX %';
    PRAGMA writable_schema = RESET;
"""
# A projection can name a file.
WITHOUT_PROJECTIONS = """
    UPDATE gpkg_geometry_columns SET srs_id = -1;
    UPDATE gpkg_contents SET srs_id = -1;
    DELETE FROM gpkg_spatial_ref_sys;
    DELETE FROM gpkg_contents WHERE data_type != 'features';
    PRAGMA application_id = 0x47504B47;
"""


def main() -> None:
    # A module that is None here cannot be imported.
    sys.modules.update(dict.fromkeys(UNUSED))  # type: ignore[arg-type]
    warnings.simplefilter("ignore")
    serve(_read)


def _read(data: bytes, task: Task) -> None:
    if task["driver"] == "GPKG":
        data, layers = _made_safe(data)
        send(layers=layers)
    if task["layer"] is not None:
        _send_layer(data, task["driver"], task["layer"])
    send(done=True)


def _made_safe(data: bytes) -> tuple[bytes, list[list[str]]]:
    """A GeoPackage with only its plain tables and no projections, and the list of its layers."""
    database = sqlite3.connect(":memory:")
    # Bytes 18 and 19 say if the file last had a write-ahead log. It would not open from memory so.
    database.deserialize(b"".join([data[:18], b"\x01\x01", memoryview(data)[20:]]))
    database.executescript(ONLY_PLAIN_TABLES)
    layers = [list(map(str, layer)) for layer in database.execute(LIST_LAYERS)]
    database.executescript(WITHOUT_PROJECTIONS)
    data = database.serialize()
    database.close()
    return data, layers


def _send_layer(data: bytes, driver: str, layer: str) -> None:
    import pyogrio

    if driver == "GPKG":
        encoding = "UTF-8"
        options = {"layer": layer}
    else:  # Latin-1 leaves a shapefile's bytes as they are, for the parent to decode
        encoding = "ISO-8859-1"
        options = {"layer": layer, "encoding": encoding}
    info = pyogrio.read_info(data, force_feature_count=True, **options)
    if info["driver"] != driver:
        raise ValueError(f"it holds {info['driver']}")
    send(shape=(info["features"], len(info["fields"])))

    metadata, feature_ids, shapes, columns = _raw_reader()(
        data, force_2d=True, datetime_as_string=True, return_fids=True, **options
    )
    names = list(metadata["fields"])
    if info["fid_column"] and info["fid_column"] not in names:  # it can be the only id
        names.append(info["fid_column"])
        columns = [*columns, feature_ids]
    shapes = [shape or b"" for shape in shapes]
    lengths = np.array(list(map(len, shapes)), np.int64)
    send(shape=(len(shapes), len(names)), shape_bytes=int(lengths.sum()))

    # The empty block at the end makes this a batch even for a layer with no columns.
    send(*(name.encode(encoding, "replace") or b" " for name in names), b"")
    send(b"".join(shapes), lengths.tobytes())
    batch_rows = BATCH_CELLS // max(1, len(columns))
    for start in range(0, len(shapes), batch_rows):
        blocks = ("\0".join(_as_text(column[start : start + batch_rows])) for column in columns)
        send(*(block.encode(encoding, "replace") for block in blocks))


def _raw_reader() -> Callable[..., Any]:
    """pyogrio's way to read without geopandas, which is not among the names that it exports."""
    import pyogrio

    try:
        from pyogrio.raw import read
    except ImportError:
        raise ImportError(f"pyogrio {pyogrio.__version__} is not supported") from None
    return read


def _as_text(column: Any) -> list[str]:
    """A column's cells. A single-precision number keeps its short form, as 0.1."""
    if column.dtype.kind == "f":  # also whole numbers, if any is missing
        texts = map(repr, column.tolist()) if column.itemsize == 8 else column.astype(str)
        return ["" if text == "nan" else text.removesuffix(".0") for text in texts]
    return ["" if cell is None else str(cell).replace("\0", "") for cell in column.tolist()]
