"""Splitting delimited text into cells: with Arrow where it can, else with the csv module."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.reading.arrow import concatenated, text_columns
from kfc_core.reading.limits import MAX_LINE_BYTES, MB

MAX_RAGGED = 5_000  # with more uneven rows than this, the csv module is the faster way
BLOCK_BYTES = 16 * MB  # Arrow parses this much at a time
BATCH_ROWS = 2_000  # the csv module's rows are held as Python strings only this many at a time
csv.field_size_limit(MAX_LINE_BYTES)


class Cells(NamedTuple):
    columns: list[pa.Array]
    field_counts: Ints | None  # the fields in each row; None if every row is full


def split_cells(data: bytes, separator: str, usual_width: int, width: int) -> Cells:
    """Split text into `width` columns. Most of its rows have `usual_width` fields."""
    cells = None
    if not _has_spaces_before_quotes(data, separator):  # Arrow would not see those as quotes
        cells = _split_with_arrow(data, separator, usual_width, width)
    if cells is None:
        cells = _split_with_csv_module(data, separator, width)
    return cells


def split_rows(text: str | bytes, separator: str) -> Iterator[list[str]]:
    """The fields of each row, as the csv module splits them."""
    if separator == '"':
        raise InputError("The separator is a quote. Use a comma, semicolon, tab, pipe or space.")
    lines: io.TextIOBase
    if isinstance(text, str):
        lines = io.StringIO(text)
    else:
        lines = io.TextIOWrapper(io.BytesIO(text), "utf-8", newline="\n")
    try:
        yield from csv.reader(lines, delimiter=separator, skipinitialspace=True)
    except csv.Error as error:
        raise InputError(
            f'A cell is over the limit of {MAX_LINE_BYTES // MB} MB. Look for a quote (") that is '
            "not closed, or leave out long notes."
        ) from error


def _has_spaces_before_quotes(data: bytes, separator: str) -> bool:
    return b'"' in data and re.search(re.escape(separator.encode()) + b' +"', data) is not None


def _split_with_arrow(data: bytes, separator: str, usual_width: int, width: int) -> Cells | None:
    """Arrow splits the rows of the usual width, and the few ragged ones are split one by one.

    This returns None if Arrow cannot read the text, or too many rows are ragged.
    """
    try:
        chunks_by_column, ragged = _read_even_rows(data, separator, usual_width)
    except pa.ArrowInvalid:
        return None
    # Below, each column's chunks are popped, so that they are freed as soon as they are joined.
    if not ragged and usual_width == width:
        columns = [concatenated(chunks_by_column.pop(0) or [_blank(0)]) for _ in range(width)]
        return Cells(columns, None)

    even_count = sum(map(len, chunks_by_column[0]))
    chunks_by_column += [[_blank(even_count)]] * (width - usual_width)
    ragged_rows = [next(split_rows(text, separator), []) for text in ragged.values()]
    ragged_columns, ragged_counts = _evened_out(ragged_rows, separator, width)
    order = _file_order(even_count, list(ragged))
    columns = [
        concatenated([*chunks_by_column.pop(0), ragged_cells]).take(order)
        for ragged_cells in ragged_columns
    ]
    field_counts = np.concatenate([np.full(even_count, usual_width), ragged_counts])
    return Cells(columns, field_counts[order])


def _read_even_rows(
    data: bytes, separator: str, width: int
) -> tuple[list[list[pa.Array]], dict[int, str]]:
    """Each column's chunks from the rows of this width, and the text of each other row."""
    ragged: dict[int, str] = {}  # by the row's position in the file

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        ragged[row.number - 1] = row.text
        return "skip" if len(ragged) <= MAX_RAGGED else "error"

    names = [str(position) for position in range(width)]
    table = arrow_csv.read_csv(
        pa.BufferReader(data),
        arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=BLOCK_BYTES),
        arrow_csv.ParseOptions(
            delimiter=separator,
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    )
    return [column.chunks for column in table.columns], ragged


def _file_order(even_count: int, ragged_positions: list[int]) -> Ints:
    """Where each row of the file is in a list of the even rows followed by the ragged ones."""
    is_ragged = np.zeros(even_count + len(ragged_positions), dtype=bool)
    is_ragged[ragged_positions] = True
    return np.where(is_ragged, even_count + is_ragged.cumsum(), (~is_ragged).cumsum()) - 1


def _split_with_csv_module(data: bytes, separator: str, width: int) -> Cells:
    rows = split_rows(data, separator)
    field_counts: list[Ints] = [np.zeros(0, dtype=np.int64)]
    parts_by_column = [[_blank(0)] for _ in range(width)]
    while batch := list(islice(rows, BATCH_ROWS)):
        batch_columns, batch_counts = _evened_out(batch, separator, width)
        field_counts.append(batch_counts)
        for parts, column in zip(parts_by_column, batch_columns, strict=True):
            parts.append(column)
    columns = [concatenated(parts_by_column.pop(0)) for _ in range(width)]
    return Cells(columns, np.concatenate(field_counts))


def _evened_out(rows: list[list[str]], separator: str, width: int) -> tuple[list[pa.Array], Ints]:
    """Rows of any length as `width` columns, and the number of fields that each row had.

    Short rows are padded. Surplus fields stay in the last cell, so that exports lose nothing.
    """
    field_counts = np.fromiter(map(len, rows), np.int64, len(rows))
    for position in np.flatnonzero(field_counts > width).tolist():
        row = rows[position]
        while len(row) > width and not row[-1].strip():
            row.pop()
        field_counts[position] = len(row)
        row[width - 1 :] = [separator.join(row[width - 1 :])]
    columns = text_columns(rows)
    return columns + [_blank(len(rows))] * (width - len(columns)), field_counts


def _blank(length: int) -> pa.Array:
    return pa.repeat("", length)
