"""Telling a file's format by its first bytes, and unpacking it."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from kfc_core.errors import InputError
from kfc_core.notices import Notice
from kfc_core.reading.archives import UNPACK, Unpacker, only_table
from kfc_core.reading.geo.geojson import is_geojson, read_geojson
from kfc_core.reading.geo.geopackage import is_geopackage, read_geopackage
from kfc_core.reading.geo.shapefile import Parts, read_shapefile, shapefiles_in
from kfc_core.reading.grid import Grid
from kfc_core.reading.limits import LAYERS, FileLimits
from kfc_core.reading.options import ReadOptions
from kfc_core.reading.parquet import read_parquet
from kfc_core.reading.stata import read_stata
from kfc_core.reading.text.delimited import read_delimited
from kfc_core.reading.workbook import read_workbook

# The bytes with which each format starts.
ZIP = b"PK\x03\x04"  # also xlsx, xlsb and ods
OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"  # xls
PARQUET = b"PAR1"
STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01[\x00\x01]")
# The packings that hold a single file, each with its name and the function that opens it.
STREAMS: dict[bytes, tuple[str, Callable[[io.BytesIO], Any]]] = {
    rb"\x1f\x8b": ("gz", gzip.open),
    rb"BZh\d(1AY&SY|\x17rE8P)": ("bz2", bz2.open),
    rb"\xfd7zXZ\x00": ("xz", lzma.open),
}
MAX_PACKINGS = 2  # one inside another, such as a gz file in a zip
# What the libraries raise for a damaged or encrypted archive.
BROKEN = zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, RuntimeError, ValueError
# An entry that shows a zip file to be a workbook.
WORKBOOK_PART = re.compile(r"xl[/\\]workbook\.(xml|bin)|content\.xml", re.IGNORECASE)
AS_CSV = "Export the table as CSV."
FROM_SAS = "In SAS, write it as CSV with PROC EXPORT and DBMS=CSV."
# Formats that are recognised only to be refused: what each is called, and what to do instead.
OTHER_FORMATS = {
    rb"\$FL[23]|.{40}ASCII SPSS PORT FILE": (
        "an SPSS file",
        "In SPSS or PSPP, save it as CSV, with value labels in place of values.",
    ),
    rb"\x00{12}\xc2\xea\x81\x60": ("a SAS data set", FROM_SAS),
    rb"HEADER RECORD\*{7}|\*\*COMPRESSED\*\*": ("a SAS transport file", FROM_SAS),
    rb"RD[XA][23]\n|X\n\x00\x00\x00": ("an R data file", "In R, save it with write.csv()."),
    rb"ARROW1\x00|FEA1\x00": ("an Arrow or Feather file", "Save it as Parquet or CSV."),
    rb"SQLite format 3\x00": ("an SQLite database with no layer of shapes", AS_CSV),
    rb".{4}Standard (Jet|ACE) DB": ("an Access database", AS_CSV),
    rb"\x89HDF": ("an HDF5 file", AS_CSV),
    rb"MATLAB \d\.\d MAT": ("a MATLAB file", "In MATLAB, save it as CSV with writetable()."),
    rb"\x80[\x02-\x05]|\x93NUMPY": ("a Python pickle or NumPy file", AS_CSV),
    rb"\x00\x00\x27\x0a\x00": (
        "one part of a shapefile",
        "Put the .shp, .shx, .dbf and .prj files into one zip, and use that.",
    ),
    rb"[\x03\x30\x83].[\x01-\x0c][\x01-\x1f].{3}\x00": (
        "a dBase (dbf) table",
        "If it is part of a shapefile, zip it with the .shp, .shx and .prj. Else save it as CSV.",
    ),
    rb"\s*(<\?xml[^>]*>\s*)?<(OGRVRT|kml)": (
        "a KML or VRT file",
        "In a GIS program, export the layer as a GeoPackage.",
    ),
    rb"%PDF-": ("a PDF", "Ask its publisher for the table as CSV or xlsx."),
    rb"\x89PNG|\xff\xd8\xff": ("a picture", "Ask its publisher for the table as CSV or xlsx."),
    rb"7z\xbc\xaf": ("a 7z archive", UNPACK),
    rb"Rar!\x1a": ("a RAR archive", UNPACK),
    rb"\x28\xb5\x2f\xfd": ("packed with Zstandard", UNPACK),
    rb".{257}ustar(\x00|  \x00)": ("a tar archive", UNPACK),
}


def read_grid(
    name: str, data: bytes, options: ReadOptions, limits: FileLimits, wanted: str
) -> Grid:
    """The cells of a file in any format. Of several layers, that of the `wanted` kind is read."""
    packings: list[str] = []
    notices: list[Notice] = []
    layer = None
    with _refusing_damaged_archives():
        while True:
            if shapefiles := _shapefiles(data):
                layer = read_shapefile(shapefiles, name, options, wanted)
                break
            unpacked = _unpack(data, notices, limits)
            if unpacked is None:
                break
            packing, data = unpacked
            packings.append(packing)
            if len(packings) > MAX_PACKINGS:
                raise InputError(f"The file is packed over {MAX_PACKINGS} times. {UNPACK}")
    if is_geopackage(data):
        layer = read_geopackage(data, name, options, wanted)
    elif layer is None and is_geojson(data):
        layer = read_geojson(data, name)
    if layer is None:
        grid = _read_without_shapes(data, options, limits)
    else:
        grid = layer.as_grid(name, options.crs)
    if packings:
        grid.detected["Unpacked from"] = ", ".join(packings)
    grid.notices = notices + grid.notices
    return grid


def _read_without_shapes(data: bytes, options: ReadOptions, limits: FileLimits) -> Grid:
    if data.startswith(PARQUET):
        return read_parquet(data, limits)
    if data.startswith((ZIP, OLD_WORKBOOK)):
        return read_workbook(data, options)
    if STATA.match(data):
        return read_stata(data, limits)
    for first_bytes, (kind, remedy) in OTHER_FORMATS.items():
        if re.match(first_bytes, data, re.DOTALL):
            raise InputError(f"The file is {kind}, which cannot be read here. {remedy}")
    return read_delimited(data, options, limits)


def _shapefiles(data: bytes) -> dict[str, Parts]:
    """The shapefiles that a file holds, if it is a zip."""
    return shapefiles_in(data, Unpacker(LAYERS)) if data.startswith(ZIP) else {}


def _unpack(data: bytes, notices: list[Notice], limits: FileLimits) -> tuple[str, bytes] | None:
    """The kind of packing and what it holds, or None if the file is not packed."""
    for first_bytes, (packing, open_stream) in STREAMS.items():
        if re.match(first_bytes, data):
            with open_stream(io.BytesIO(data)) as stream:
                return packing, Unpacker(limits).stream(stream)
    if data.startswith(ZIP):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            is_workbook = any(map(WORKBOOK_PART.fullmatch, archive.namelist()))
            if not is_workbook:
                return "zip", Unpacker(limits).entry(archive, only_table(archive, notices))
    return None


@contextmanager
def _refusing_damaged_archives() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except BROKEN as error:
        raise InputError(
            f"The file could not be opened as an archive or workbook ({error}). If it is damaged "
            "or has a password, download or save it again."
        ) from error
