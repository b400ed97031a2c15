"""Telling a file's format by its first bytes, and unpacking it."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import Any

from kfc_core.errors import InputError
from kfc_core.notices import Notice, quoted
from kfc_core.reading.geojson import is_geojson, read_geojson
from kfc_core.reading.grid import Grid
from kfc_core.reading.limits import MB, Limits
from kfc_core.reading.options import ReadOptions
from kfc_core.reading.parquet import read_parquet
from kfc_core.reading.stata import read_stata
from kfc_core.reading.text.delimited import read_delimited
from kfc_core.reading.workbook import read_workbook

ZIP, OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01[\x00\x01]")
STREAMS: dict[bytes, tuple[str, Callable[[io.BytesIO], Any]]] = {
    rb"\x1f\x8b": ("gz", gzip.open),
    rb"BZh\d(1AY&SY|\x17rE8P)": ("bz2", bz2.open),
    rb"\xfd7zXZ\x00": ("xz", lzma.open),
}
MAX_LAYERS = 2
BROKEN = zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, RuntimeError, ValueError
WORKBOOK_PART = re.compile(r"xl[/\\]workbook\.(xml|bin)|content\.xml", re.IGNORECASE)
CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.|~\$|Thumbs\.db$)|/$")
PAPERWORK = re.compile(
    r"read.?me|licen[cs]e|meta.?data|notes|codebook|dictionary|layout"
    r"|\.(pdf|docx?|rtf|md|html?|xml|json|names|do|sps|sas|png|jpe?g)$",
    re.IGNORECASE,
)
AS_CSV = "Export the table as CSV."
UNPACK = "Unpack it, and use the table inside."
FROM_SAS = "In SAS, write it as CSV with PROC EXPORT and DBMS=CSV."
OTHER_FORMATS = {
    rb"\$FL[23]|.{40}ASCII SPSS PORT FILE": (
        "an SPSS file",
        "In SPSS or PSPP, save it as CSV, with value labels in place of values.",
    ),
    rb"\x00{12}\xc2\xea\x81\x60": ("a SAS data set", FROM_SAS),
    rb"HEADER RECORD\*{7}|\*\*COMPRESSED\*\*": ("a SAS transport file", FROM_SAS),
    rb"RD[XA][23]\n|X\n\x00\x00\x00": ("an R data file", "In R, save it with write.csv()."),
    rb"ARROW1\x00|FEA1\x00": ("an Arrow or Feather file", "Save it as Parquet or CSV."),
    rb"SQLite format 3\x00": ("an SQLite database or GeoPackage", AS_CSV),
    rb".{4}Standard (Jet|ACE) DB": ("an Access database", AS_CSV),
    rb"\x89HDF": ("an HDF5 file", AS_CSV),
    rb"MATLAB \d\.\d MAT": ("a MATLAB file", "In MATLAB, save it as CSV with writetable()."),
    rb"\x80[\x02-\x05]|\x93NUMPY": ("a Python pickle or NumPy file", AS_CSV),
    rb"\x00\x00\x27\x0a\x00": ("a shapefile", "In a GIS program, export its table as CSV."),
    rb"[\x03\x30\x83].[\x01-\x0c][\x01-\x1f].{3}\x00": (
        "a dBase (dbf) table",
        "Open it in a spreadsheet or GIS program, and save it as CSV.",
    ),
    rb"%PDF-": ("a PDF", "Ask its publisher for the table as CSV or xlsx."),
    rb"\x89PNG|\xff\xd8\xff": ("a picture", "Ask its publisher for the table as CSV or xlsx."),
    rb"7z\xbc\xaf": ("a 7z archive", UNPACK),
    rb"Rar!\x1a": ("a RAR archive", UNPACK),
    rb"\x28\xb5\x2f\xfd": ("packed with Zstandard", UNPACK),
    rb".{257}ustar(\x00|  \x00)": ("a tar archive", UNPACK),
}


def read_grid(name: str, data: bytes, options: ReadOptions, limits: Limits) -> Grid:
    layers: list[str] = []
    notices: list[Notice] = []
    while unpacked := _unpack(data, notices, limits):
        data = unpacked[1]
        layers.append(unpacked[0])
        if len(layers) > MAX_LAYERS:
            raise InputError(f"The file is packed over {MAX_LAYERS} times. {UNPACK}")
    grid = _read_plain(name, data, options, limits)
    if layers:
        grid.detected["Unpacked from"] = ", ".join(layers)
    grid.notices[:0] = notices
    return grid


def _read_plain(name: str, data: bytes, options: ReadOptions, limits: Limits) -> Grid:
    if data.startswith(b"PAR1"):
        return read_parquet(data, limits)
    if data.startswith((ZIP, OLD_WORKBOOK)):
        return read_workbook(data, options)
    if STATA.match(data):
        return read_stata(data, limits)
    if is_geojson(data):
        return read_geojson(data, name)
    for mark, (kind, remedy) in OTHER_FORMATS.items():
        if re.match(mark, data, re.DOTALL):
            raise InputError(f"The file is {kind}, which cannot be read here. {remedy}")
    return read_delimited(data, options, limits)


def _unpack(data: bytes, notices: list[Notice], limits: Limits) -> tuple[str, bytes] | None:
    """The kind of packing and what it holds, or None if the file is not packed."""
    try:
        for mark, (kind, opener) in STREAMS.items():
            if re.match(mark, data):
                with opener(io.BytesIO(data)) as stream:
                    return kind, _within_limit(stream, limits)
        if data.startswith(ZIP):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if not any(map(WORKBOOK_PART.fullmatch, archive.namelist())):
                    with archive.open(_only_table(archive, notices)) as stream:
                        return "zip", _within_limit(stream, limits)
    except InputError:
        raise
    except BROKEN as error:
        raise InputError(
            f"The file could not be opened as an archive or workbook ({error}). If it is damaged "
            "or has a password, download or save it again."
        ) from error
    return None


def _within_limit(stream: Any, limits: Limits) -> bytes:
    """Counts what comes out, since the size that an archive declares can be untrue."""
    held = io.BytesIO()
    while block := stream.read(2**22):
        held.write(block)
        if held.tell() > limits.file_bytes:
            raise InputError(
                f"The file unpacks to more than the limit of {limits.file_bytes / MB:,.0f} MB. "
                f"Keep only the columns you need, or use a sample.{limits.way_out}"
            )
    return held.getvalue()


def _only_table(archive: zipfile.ZipFile, notices: list[Notice]) -> zipfile.ZipInfo:
    files = [entry for entry in archive.infolist() if not CLUTTER.search(entry.filename)]
    names = [entry.filename for entry in files]
    for part, kind in (("word/document.xml", "Word"), ("Index/Document.iwa", "Numbers")):
        if part in names:
            raise InputError(f"The file is a {kind} document. Save its table as xlsx or CSV.")
    tables = [e for e in files if not PAPERWORK.search(e.filename.rpartition("/")[2])] or files
    if len(tables) != 1:
        raise InputError(
            f"The zip file must hold one table, but holds {quoted(names, 6) or 'nothing'}. {UNPACK}"
        )
    table = tables[0]
    # zipfile unpacks the other methods without regard to size.
    if table.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"The zip file is packed by an unusual method. {UNPACK}")
    if others := [name for name in names if name != table.filename]:
        said = f"Of the zip file, “{table.filename}” was read, and not {quoted(others)}."
        notices.append(Notice(said))
    return table
