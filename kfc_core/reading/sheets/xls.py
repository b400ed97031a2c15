"""The markup of an old xls file, read with xlrd.

xlrd is stricter than the library that reads the cells. So any error of its own only means that
nothing more is known.
"""

import io
from contextlib import suppress
from typing import Any

from kfc_core.reading.sheets.markup import Markup, Span, ZeroFormats, zero_format


class XlsMarkup(Markup):
    def __init__(self, data: bytes) -> None:
        self._data = data

    def hidden_and_merged(self, sheet: str) -> tuple[list[int], list[Span] | None]:
        with suppress(Exception):
            cells = self._open().sheet_by_name(sheet)
            hidden = [row for row, info in cells.rowinfo_map.items() if info.hidden]
            return sorted(row for row in hidden if row < cells.nrows), None
        return [], None

    def zero_formats(self, sheet: str) -> ZeroFormats:
        with suppress(Exception):
            book = self._open()
            format_by_style = [
                zero_format(book.format_map[style.format_key].format_str or "")
                for style in book.xf_list
            ]
            if any(format_by_style):
                cells = book.sheet_by_name(sheet)
                rows = range(cells.nrows)
                return {
                    column: [format_by_style[cells.cell_xf_index(row, column)] for row in rows]
                    for column in range(cells.ncols)
                }
        return {}

    def _open(self) -> Any:
        import xlrd  # only for this format, so that the worker starts at once for the others

        return xlrd.open_workbook(
            file_contents=self._data, formatting_info=True, on_demand=True, logfile=io.StringIO()
        )
