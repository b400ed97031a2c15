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

SHEET_ROWS = 1_048_575  # the most that a sheet holds under its header
CELL_LETTERS = 32_767  # the most that a cell holds
MOST_DECIMALS = 20
# A spreadsheet keeps 15 digits of a whole number, and writes no zero or plus sign before it.
PLAIN = r"^(-?[1-9]\d{0,14}(\.\d{1,20})?|-?0\.\d{1,20}|0|-?[1-9]\.\d+e[-+]\d\d?)$"


class _WrittenNumber(float):
    """A number that keeps its digits: the library would round it to 16, and drop final zeros."""

    __slots__ = ("text",)

    def __init__(self, text: str) -> None:
        self.text = text

    def __format__(self, _: str) -> str:
        return self.text


def cells_of(column: Column, measures: Collection[str]) -> Iterator[str | float]:
    """A column's cells: as numbers if that changes the look of none of them, and else as text.

    `measures` names the columns that are known not to be codes.
    """
    texts = column.text.to_pylist()
    if column.numbers is None:
        return iter(texts)
    is_plain = pc.match_substring_regex(column.text, PLAIN).to_numpy(zero_copy_only=False)
    plain_texts = pc.if_else(is_plain, column.text, None)
    plain_values = plain_texts.cast(pa.float64()).to_numpy(zero_copy_only=False)
    is_number = np.isfinite(column.numbers)
    are_all_plain = (plain_values[is_number] == column.numbers[is_number]).all()
    # 4001.10 may name a census tract, or a diagnosis other than 4001.1.
    has_final_zeros = pc.any(pc.match_substring_regex(column.text, r"\.\d+0$")).as_py()
    may_be_codes = has_final_zeros and column.name not in measures
    if not are_all_plain or may_be_codes:
        return iter(texts)
    cells = zip(texts, is_plain, strict=True)
    return (_WrittenNumber(text) if is_plain_number else text for text, is_plain_number in cells)


def cut_cells(table: Table) -> list[Notice]:
    """A warning on the cells of this table that are too long for a workbook."""
    places = []
    for name, column in table.columns.items():
        if column.text.nbytes <= CELL_LETTERS:
            continue
        rows = np.flatnonzero(pc.greater(pc.utf8_length(column.text), CELL_LETTERS))
        if len(rows):
            places.append(f"row {listing(rows + 1)} of {quoted([name])}")
    if not places:
        return []
    warning = (
        f"An xlsx cell holds at most {CELL_LETTERS:,} characters, so the xlsx cuts short "
        f"{listing(places)}. The CSV has every cell whole."
    )
    return [Notice(warning)]


def workbook(title: str, names: Sequence[str], columns: Iterable[Iterable[Any]]) -> bytes:
    """An xlsx file of these columns. Past a sheet's last row, they go on in the next sheet."""
    buffer = io.BytesIO()
    # in_memory: an upload must not reach a temporary file.
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "use_zip64": True}) as book:
        bold = book.add_format({"bold": True})
        with_decimals = [
            book.add_format({"num_format": f"0.{'0' * count}"})
            for count in range(MOST_DECIMALS + 1)
        ]

        def write_number(sheet: Any, row: int, column: int, cell: _WrittenNumber, *_: Any) -> int:
            """Final zeros show only if the cell has a format with that many decimals."""
            decimals = cell.text.partition(".")[2]
            has_final_zero = decimals.endswith("0") and decimals.isdigit()
            style = with_decimals[len(decimals)] if has_final_zero else None
            return sheet.write_number(row, column, cell, style)

        for number, row in enumerate(zip(*columns, strict=True)):
            if number % SHEET_ROWS == 0:
                sheet = book.add_worksheet(f"{title} {number // SHEET_ROWS + 1}")
                sheet.add_write_handler(str, _write_text)
                sheet.add_write_handler(_WrittenNumber, write_number)
                sheet.write_row(0, 0, names, bold)
                sheet.freeze_panes(1, 0)
            sheet.write_row(number % SHEET_ROWS + 1, 0, row)
    return buffer.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> int:
    """Writes text as text. Left to itself, the library would make formulas and links of some."""
    text = text[:CELL_LETTERS]
    if text.startswith("<r>") and text.endswith("</r>"):  # the library would take it for its XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    elif text:
        sheet.write_string(row, column, text, *style)
    return 0  # write_row stops at any other status
