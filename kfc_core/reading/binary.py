"""Workbooks and Parquet files, turned into the same cells as a text file."""

import io
import re
import zipfile
import zlib
from datetime import datetime, time

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import parquet
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from kfc_core.errors import InputError
from kfc_core.notices import Notice, quoted
from kfc_core.reading.grid import Grid, check_size, text_columns
from kfc_core.reading.options import MAX_UNPACKED_BYTES

MAX_CELLS = 100_000_000
UNOPENABLE = CalamineError, zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError


def read_workbook(data: bytes, sheet: str | None) -> Grid:
    try:
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                _check_unpacked(sum(entry.file_size for entry in archive.infolist()))
                for name in archive.namelist():
                    if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                        _check_extent(archive, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = tuple(book.sheet_names)
        if sheet is not None and sheet not in sheets:
            raise InputError(f"The workbook has no sheet “{sheet}”. It has {quoted(sheets, 10)}.")
        chosen = book.get_sheet_by_name(sheet or _first_table(book))
        check_size(chosen.total_height, chosen.total_width)
        rows = chosen.to_python(skip_empty_area=False)
    except UNOPENABLE as error:
        raise InputError(
            f"The file could not be opened as a workbook ({error}). If it is damaged, zipped or "
            "has a password, save it again as a plain xlsx or CSV."
        ) from error
    notices = []
    if sheet is None and len(sheets) > 1:
        said = f"The workbook has {len(sheets)} sheets, and “{chosen.name}” was read."
        notices.append(Notice(f"{said} To read another, set the sheet (Data page, or --sheet)."))
    columns = text_columns([[_as_text(cell) for cell in row] for row in rows])
    return Grid(columns, {"Format": "workbook", "Sheet": chosen.name}, notices, sheets=sheets)


def _check_extent(archive: zipfile.ZipFile, name: str) -> None:
    """A sheet is loaded as a full rectangle, so one stray far-off cell could exhaust memory."""
    with archive.open(name) as sheet:
        declared = re.findall(rb'dimension ref="\w+:([A-Z]+)(\d+)"', sheet.read(4096))
    if declared and _area(declared) <= MAX_CELLS:
        return
    # Formatting alone can stretch the declared size, so look at the cells with content.
    filled = re.findall(rb'[<:]c r="([A-Z]+)(\d+)"[^>/]*>', archive.read(name))
    if filled and _area(filled) > MAX_CELLS:
        raise InputError(
            f"A sheet's filled cells span {_area(filled):,} cells; the limit is {MAX_CELLS:,}. "
            "Delete stray cells far from the table, or save the table as CSV."
        )


def _area(cells: list[tuple[bytes, bytes]]) -> int:
    letters = max({column for column, _ in cells}, key=lambda column: (len(column), column))
    width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
    return width * max(int(row) for _, row in cells)


def _first_table(book: CalamineWorkbook) -> str:
    """The first visible sheet that is more than a cover note, or else the largest."""
    shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    cells = {}
    for name in shown or book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        if sheet.height >= 20 and sheet.width >= 2:
            return name
        cells[name] = sheet.height * sheet.width
    return max(cells, key=lambda name: cells[name], default="")


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # Beside cells typed with decimal commas, a stored 1.234 must not pass for thousands.
        return text + "0" if text[-4:-3] == "." and 1 <= abs(cell) < 1000 else text
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return str(cell)


def read_parquet(data: bytes) -> Grid:
    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        meta = file.metadata
        check_size(meta.num_rows, meta.num_columns)
        _check_unpacked(sum(meta.row_group(g).total_byte_size for g in range(meta.num_row_groups)))
        if meta.num_rows * meta.num_columns > MAX_CELLS:
            raise InputError(
                f"The table has {meta.num_rows * meta.num_columns:,} cells; the limit is "
                f"{MAX_CELLS:,}. Keep only the columns you need."
            )
        table = file.read()
        table.validate(full=True)
        columns = [_text_column(column) for column in table.columns]
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"The Parquet file is damaged ({error}). Export it again.") from error
    return Grid(columns, {"Format": "Parquet"}, names=table.column_names)


def _text_column(column: pa.ChunkedArray) -> pa.Array:
    if pa.types.is_boolean(column.type):
        column = pc.if_else(column, "True", "False")
    try:
        text = column.cast(pa.string()).combine_chunks()
    except pa.ArrowException:  # lists, structs and raw bytes
        text = pa.array([None if v is None else str(v) for v in column.to_pylist()], pa.string())
    return text.fill_null("")


def _check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The file unpacks to {size / 2**20:,.0f} MB; the limit is "
            f"{MAX_UNPACKED_BYTES / 2**20:,.0f} MB. Save the sheet or columns you need as CSV."
        )
