"""One layer of a shapefile or GeoPackage goes out as text, and its shapes as WKB.

GDAL picks a driver by content, and some drivers follow a path or an address in the file. So it
gets only a zip that we packed, or a database that holds nothing but plain tables.
"""

import sqlite3
import sys
import warnings
from typing import Any

import numpy as np

from kfc_core.reading.workers.child import send, serve

UNUSED = "pandas", "geopandas", "pyarrow", "pyproj", "shapely"  # pyogrio would import each
BATCH_CELLS = 500_000
LAYERS = """
    SELECT table_name, geometry_type_name, organization, organization_coordsys_id, definition
    FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)
    WHERE lower(table_name) IN (SELECT lower(name) FROM sqlite_master) LIMIT 1000
"""
# Views, triggers and virtual tables run code, and a projection can name a file.
ONLY_PLAIN_TABLES = """
    PRAGMA writable_schema = ON;
    DELETE FROM sqlite_master WHERE sql NOT LIKE 'CREATE TABLE %'
        AND sql NOT LIKE 'CREATE INDEX %' AND sql NOT LIKE 'CREATE UNIQUE INDEX %';
    PRAGMA writable_schema = RESET;
"""
WITHOUT_PROJECTIONS = """
    UPDATE gpkg_geometry_columns SET srs_id = -1;
    UPDATE gpkg_contents SET srs_id = -1;
    DELETE FROM gpkg_spatial_ref_sys;
    DELETE FROM gpkg_contents WHERE data_type != 'features';
    PRAGMA application_id = 0x47504B47;
"""


def main() -> None:
    sys.modules.update(dict.fromkeys(UNUSED))  # type: ignore[arg-type]
    warnings.simplefilter("ignore")
    serve(_read)


def _read(data: bytes, request: dict[str, Any]) -> None:
    if request["driver"] == "GPKG":
        data, layers = _plain_tables(data)
        send(layers=layers)
    if request["layer"] is not None:
        _send_layer(data, request["driver"], request["layer"])
    send(done=True)


def _plain_tables(data: bytes) -> tuple[bytes, list[Any]]:
    database = sqlite3.connect(":memory:")
    # A file last used with a write-ahead log says so here, and would not open from memory.
    database.deserialize(b"".join([data[:18], b"\x01\x01", memoryview(data)[20:]]))
    database.executescript(ONLY_PLAIN_TABLES)
    layers = [list(map(str, layer)) for layer in database.execute(LAYERS)]
    database.executescript(WITHOUT_PROJECTIONS)
    data = database.serialize()
    database.close()
    return data, layers


def _send_layer(data: bytes, driver: str, layer: str) -> None:
    import pyogrio

    # Latin-1 leaves a shapefile's bytes as they are, for the parent to decode.
    encoding = "UTF-8" if driver == "GPKG" else "ISO-8859-1"
    how = {"layer": layer} | ({} if driver == "GPKG" else {"encoding": encoding})
    about = pyogrio.read_info(data, force_feature_count=True, **how)
    if about["driver"] != driver:
        raise ValueError(f"it holds {about['driver']}")
    send(shape=(about["features"], len(about["fields"])))
    meta, keys, shapes, columns = pyogrio.raw.read(
        data, force_2d=True, datetime_as_string=True, return_fids=True, **how
    )
    names = list(meta["fields"])
    if about["fid_column"] and about["fid_column"] not in names:  # it can be the only id
        names, columns = [*names, about["fid_column"]], [*columns, keys]
    shapes = [shape or b"" for shape in shapes]
    send(shape=(len(shapes), len(names)), shape_bytes=sum(map(len, shapes)))
    send(*(name.encode(encoding, "replace") or b" " for name in names), b"")
    send(b"".join(shapes), np.array(list(map(len, shapes)), np.int64).tobytes())
    step = BATCH_CELLS // max(1, len(columns))
    for start in range(0, len(shapes), step):
        cells = ("\0".join(_as_text(column[start : start + step])) for column in columns)
        send(*(text.encode(encoding, "replace") for text in cells))


def _as_text(column: Any) -> list[str]:
    if column.dtype.kind == "f":  # also whole numbers, if any is missing
        texts = map(repr, column.tolist()) if column.itemsize == 8 else column.astype(str)
        return ["" if text == "nan" else text.removesuffix(".0") for text in texts]
    return ["" if cell is None else str(cell).replace("\0", "") for cell in column.tolist()]
