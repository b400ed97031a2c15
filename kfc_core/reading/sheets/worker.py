"""The worker that reads a workbook, and sends one sheet as text.

Its task has the "sheet" to read, or None to choose one; the sheets to "skip"; and the most "cells"
and "bytes" to load. It sends the cells in batches, a block for each column, and these facts:

    unpacked      the bytes of the workbook's XML
    loading       the sheet that is about to be loaded, which is to blame if memory runs out
    no_sheet      the name that was asked for, if there is no such sheet
    too_large     a sheet and its number of cells, if no smaller sheet will do
    passed_over   the sheets that were too large to look at
    sheets        the names of all the sheets
    chosen        the sheet that is read
    shape         its rows and columns
    merges        its number of merged cells
    hidden        its hidden rows
    merged        its merged cells
"""

import io
import zipfile
from datetime import datetime, time
from itertools import islice
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from kfc_core.reading.sheets import STORED_NUMBER, ods, xlsx
from kfc_core.reading.sheets.choosing import Merit, merit
from kfc_core.reading.sheets.markup import Markup, ZeroFormats
from kfc_core.reading.sheets.xls import XlsMarkup
from kfc_core.reading.workers.child import Task, send, serve

BATCH_CELLS = 100_000
LARGEST_EXACT = 1e15  # a stored number has all its digits up to here


def main() -> None:
    serve(_read)


def _read(data: bytes, task: Task) -> None:
    markup = _markup_of(data)
    send(unpacked=markup.unpacked_bytes())
    if markup.unpacked_bytes() > task["bytes"]:
        return
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    if task["sheet"] is not None and task["sheet"] not in book.sheet_names:
        send(no_sheet=task["sheet"], sheets=book.sheet_names)
        return
    sheet = _choose_sheet(book, markup, task)
    if sheet is None:
        return
    send(sheets=book.sheet_names, chosen=sheet.name, loading=sheet.name)
    _send_cells(sheet, markup.zero_formats(sheet.name))
    hidden, merged = markup.hidden_and_merged(sheet.name)
    if merged is None:
        merged = [(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
    send(merges=len(merged))
    send(done=True, hidden=hidden, merged=merged)


def _markup_of(data: bytes) -> Markup:
    if not data.startswith(b"PK"):
        return XlsMarkup(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = archive.namelist()
    if ods.CONTENT in parts and xlsx.WORKBOOK not in parts:  # the library tries xlsx first
        return ods.OdsMarkup(archive)
    return xlsx.XlsxMarkup(archive)


def _choose_sheet(book: CalamineWorkbook, markup: Markup, task: Task) -> CalamineSheet | None:
    """The first sheet that is plainly data, or else the one most like it.

    None means that the data can only be in a sheet that is too large, and the parent was told so.
    """
    names = _candidate_sheets(book) if task["sheet"] is None else [task["sheet"]]
    too_large = dict.fromkeys(task["skip"], 0)  # each sheet's number of cells, where that is known
    merits: dict[str, Merit] = {}
    for name in names:
        if name in too_large:
            continue
        send(loading=name)
        cells = markup.span(name, enough=task["cells"])
        if cells > task["cells"]:
            too_large[name] = cells
            continue
        sheet = book.get_sheet_by_name(name)
        merits[name] = merit(sheet)
        if merits[name].plainly_data or len(names) == 1:
            send(passed_over=list(too_large))
            return sheet
        del sheet  # so that two sheets are never in memory at once
    best = max(merits, key=lambda name: merits[name], default=None)
    if too_large and (best is None or not merits[best].has_numbers):
        send(too_large=next(iter(too_large.items())))
        return None
    if best is None:
        raise ValueError("it has no sheet of cells")
    send(passed_over=list(too_large), loading=best)
    return book.get_sheet_by_name(best)


def _candidate_sheets(book: CalamineWorkbook) -> list[str]:
    """The names of the visible sheets of cells, or of all if none is visible."""
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    visible = [sheet for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    return [sheet.name for sheet in visible or sheets]


def _send_cells(sheet: CalamineSheet, formats: ZeroFormats) -> None:
    if sheet.start is None or sheet.end is None:
        return
    first_column = sheet.start[1]
    last_row, last_column = sheet.end
    width = last_column + 1
    send(shape=(last_row + 1, width))
    rows = sheet.iter_rows()  # from the sheet's first row, but from its first filled column
    if formats:
        rows = (_with_zeros(cells, row, first_column, formats) for row, cells in enumerate(rows))
    batch_rows = max(1, BATCH_CELLS // width)
    while batch := list(islice(rows, batch_rows)):
        columns = ["\0".join(map(_as_text, cells)).encode() for cells in zip(*batch, strict=True)]
        empty_column = b"\0" * (len(batch) - 1)
        empty_columns = [empty_column] * (width - len(columns))
        send(*empty_columns, *columns)


def _with_zeros(cells: list[Any], row: int, first_column: int, formats: ZeroFormats) -> list[Any]:
    """A row's cells, with the leading zeros that their formats show.

    A zip code or an id is stored as a number, and only its format has those zeros.
    """
    for column, format_by_row in formats.items():
        position = column - first_column
        if not (0 <= position < len(cells) and row < len(format_by_row) and format_by_row[row]):
            continue
        cell = cells[position]
        if type(cell) in (int, float) and 0 <= cell < LARGEST_EXACT and cell % 1 == 0:
            cells[position] = _formatted(int(cell), format_by_row[row])
    return cells


def _formatted(number: int, zero_format: str) -> str:
    """A number in a format of zeros and dashes: 21391234 in 00000-0000 is 02139-1234."""
    after_each_digit = zero_format.split("0")[1:]
    digits = f"{number:0{len(after_each_digit)}}"
    surplus = len(digits) - len(after_each_digit)  # digits beyond the format stay in front
    pieces = zip(digits[surplus:], after_each_digit, strict=True)
    return digits[:surplus] + "".join(digit + after for digit, after in pieces)


def _as_text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.replace("\0", "")
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        looks_like_thousands = text[-4:-3] == "." and 1 <= abs(cell) < 1000
        return text + STORED_NUMBER if looks_like_thousands else text
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return str(cell)
