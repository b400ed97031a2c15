"""A request and a workbook come in on standard input; one sheet goes out as text."""

import io
from datetime import datetime, time
from itertools import islice
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from kfc_core.reading.sheets.choosing import Merit, merit
from kfc_core.reading.sheets.markup import Markup
from kfc_core.reading.workers.child import send, serve

BATCH_CELLS = 100_000


def main() -> None:
    serve(_read)


def _read(data: bytes, request: dict[str, Any]) -> None:
    markup = Markup(data)
    send(unpacked=markup.unpacked_bytes)
    if markup.unpacked_bytes > request["bytes"]:
        return
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    if request["sheet"] not in (None, *book.sheet_names):
        send(no_sheet=request["sheet"], sheets=book.sheet_names)
    elif sheet := _choose(book, markup, request):
        send(sheets=book.sheet_names, chosen=sheet.name, loading=sheet.name)
        _send_cells(sheet, markup.zero_formats(sheet.name))
        hidden, merged = markup.hidden_and_merged(sheet.name)
        if not markup.is_ods:
            merged = [(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
        send(merges=len(merged))
        send(done=True, hidden=hidden, merged=merged)


def _choose(
    book: CalamineWorkbook, markup: Markup, request: dict[str, Any]
) -> CalamineSheet | None:
    """The first sheet that is plainly data, or else the one most like it."""
    sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    shown = [s for s in sheets if s.visible == SheetVisibleEnum.Visible] or sheets
    names = [s.name for s in shown] if request["sheet"] is None else [request["sheet"]]
    too_large = dict.fromkeys(request["skip"], 0)
    merits: dict[str, Merit] = {}
    for name in (name for name in names if name not in too_large):
        send(loading=name)
        if (cells := markup.span(name, request["cells"])) > request["cells"]:
            too_large[name] = cells
            continue
        sheet = book.get_sheet_by_name(name)
        merits[name] = merit(sheet)
        if merits[name].plainly_data or len(names) == 1:
            send(passed_over=list(too_large))
            return sheet
        del sheet
    best = max(merits, key=lambda name: merits[name], default=None)
    if too_large and (best is None or not merits[best].has_numbers):
        send(too_large=next(iter(too_large.items())))
        return None
    if best is None:
        raise ValueError("it has no sheet of cells")
    send(passed_over=list(too_large), loading=best)
    return book.get_sheet_by_name(best)


def _send_cells(sheet: CalamineSheet, formats: dict[int, list[str]]) -> None:
    if sheet.start is None or sheet.end is None:
        return
    width = sheet.end[1] + 1
    send(shape=(sheet.end[0] + 1, width))
    rows = sheet.iter_rows()  # from the sheet's first row, but from its first filled column
    if formats:
        rows = (_padded(cells, row, sheet.start[1], formats) for row, cells in enumerate(rows))
    while batch := list(islice(rows, max(1, BATCH_CELLS // width))):
        columns = ["\0".join(map(_as_text, cells)).encode() for cells in zip(*batch, strict=True)]
        columns[:0] = [b"\0" * (len(batch) - 1)] * (width - len(columns))
        send(*columns)


def _padded(cells: list[Any], row: int, first: int, formats: dict[int, list[str]]) -> list[Any]:
    """A zip code or an id is stored as a number, and only its format has the leading zeros."""
    for column, codes in formats.items():
        if 0 <= (at := column - first) < len(cells) and row < len(codes) and codes[row]:
            cell, parts = cells[at], codes[row].split("0")[1:]  # what follows each digit
            if type(cell) in (int, float) and 0 <= cell < 1e15 and cell % 1 == 0:
                digits = f"{int(cell):0{len(parts)}}"
                spare = len(digits) - len(parts)
                cells[at] = digits[:spare] + "".join(map(str.__add__, digits[spare:], parts))
    return cells


def _as_text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.replace("\0", "")
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        return text + "\x01" if text[-4:-3] == "." and 1 <= abs(cell) < 1000 else text
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return str(cell)
