"""A table as a workbook. Each cell shows as it was read, and none becomes a formula."""

import io
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter

from kfc_core.notices import Notice, listing, quoted
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table

SHEET_ROWS = 1_048_575
CELL_LETTERS = 32_767
# A spreadsheet keeps 15 digits of a whole number, and writes no zero or plus sign before it.
PLAIN = r"^(-?[1-9]\d{0,14}(\.\d{1,20})?|-?0\.\d{1,20}|0|-?[1-9]\.\d+e[-+]\d\d?)$"


class _Written(float):
    """A number that keeps its digits: the library would round it to 16, and drop final zeros."""

    __slots__ = ("text",)

    def __init__(self, text: str) -> None:
        self.text = text

    def __format__(self, _: str) -> str:
        return self.text


def cells_of(column: Column, measures: Collection[str]) -> Iterator[str | float]:
    """Numbers, if that changes the look of none of them. `measures` are known not to be codes."""
    texts = column.text.to_pylist()
    if column.numbers is None:
        return iter(texts)
    plain = pc.match_substring_regex(column.text, PLAIN).to_numpy(zero_copy_only=False)
    values = pc.if_else(plain, column.text, None).cast(pa.float64()).to_numpy(zero_copy_only=False)
    read = np.isfinite(column.numbers)
    # 4001.10 may name a census tract, or a diagnosis other than 4001.1.
    padded = pc.any(pc.match_substring_regex(column.text, r"\.\d+0$")).as_py()
    if (values[read] != column.numbers[read]).any() or (padded and column.name not in measures):
        return iter(texts)
    return (_Written(text) if number else text for text, number in zip(texts, plain, strict=True))


def cut_cells(table: Table) -> list[Notice]:
    """What a workbook of this table would lose."""
    places = [
        f"row {listing(rows + 1)} of {quoted([name])}"
        for name, column in table.columns.items()
        if column.text.nbytes > CELL_LETTERS
        if len(rows := np.flatnonzero(pc.greater(pc.utf8_length(column.text), CELL_LETTERS)))
    ]
    said = f"An xlsx cell holds at most {CELL_LETTERS:,} characters, so the xlsx cuts short"
    return [Notice(f"{said} {listing(places)}. The CSV has every cell whole.")] if places else []


def workbook(title: str, names: Sequence[str], columns: Iterable[Iterable[Any]]) -> bytes:
    """Past a sheet's last row, the table goes on in the next sheet."""
    buffer = io.BytesIO()
    # in_memory: an upload must not reach a temporary file.
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "use_zip64": True}) as book:
        bold = book.add_format({"bold": True})
        decimals = [book.add_format({"num_format": f"0.{'0' * n}"}) for n in range(21)]

        def write_number(sheet: Any, row: int, column: int, cell: _Written, *_: Any) -> int:
            fraction = cell.text.partition(".")[2]
            padded = fraction.endswith("0") and fraction.isdigit()
            return sheet.write_number(
                row, column, cell, decimals[len(fraction)] if padded else None
            )

        for number, row in enumerate(zip(*columns, strict=True)):
            if number % SHEET_ROWS == 0:
                sheet = book.add_worksheet(f"{title} {number // SHEET_ROWS + 1}")
                sheet.add_write_handler(str, _write_text)
                sheet.add_write_handler(_Written, write_number)
                sheet.write_row(0, 0, names, bold)
                sheet.freeze_panes(1, 0)
            sheet.write_row(number % SHEET_ROWS + 1, 0, row)
    return buffer.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> int:
    text = text[:CELL_LETTERS]
    if text.startswith("<r>") and text.endswith("</r>"):  # the library would take it for its XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    elif text:
        sheet.write_string(row, column, text, *style)
    return 0  # write_row stops at any other status
