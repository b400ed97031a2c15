"""Splitting delimited text into cells."""

import re
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.reading.grid import Grid, joined, text_columns
from kfc_core.reading.limits import MAX_LINE_BYTES, MAX_SPACED_BYTES, MB, STANDARD, FileLimits
from kfc_core.reading.options import SEPARATORS, ReadOptions
from kfc_core.reading.text.decoding import to_utf8
from kfc_core.reading.text.separators import (
    head_of,
    likeliest_separator,
    may_be_spaced,
    split_rows,
    widths,
)
from kfc_core.reading.text.spaced import with_tabs

LONG_LINE = 2**20
MAX_RAGGED = 5_000  # with more uneven rows than this, the csv module is the faster way
# Some systems export a web page under the name .xls or .csv.
OTHER_FORMAT = re.compile(
    rb'\s*(<(!doctype|html|\?xml|table)\b|(\[\s*)?\{\s*"[^"]*"\s*:|\[\s*\[\s*")', re.IGNORECASE
)


def read_delimited(data: bytes, options: ReadOptions, limits: FileLimits) -> Grid:
    if not OTHER_FORMAT.match(data):
        _check_line_length(data)
    data, encoding, notices = to_utf8(data, options.encoding)
    data = data.removesuffix(b"\x1a")  # the end-of-file mark that Windows' copy command adds
    if OTHER_FORMAT.match(data):
        raise InputError("The file holds HTML, XML or JSON. Save it as CSV, xlsx or Parquet.")
    if len(re.findall(rb"[\x01-\x08\x0e-\x1a]", data[:4000])) > len(data[:4000]) / 50:
        raise InputError("The file is not a table of text. Save it as CSV, xlsx or Parquet.")
    data = data.replace(b"\0", b"")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    separator = SEPARATORS.get(options.separator or "")
    if declared := re.match(rb'"?sep=([\t -~])"?[,;\t]*\n', data, re.IGNORECASE):
        data, separator = data[declared.end() :], separator or declared[1].decode()
    head = head_of(data)
    chosen, separator = separator, separator or likeliest_separator(head)
    name = next((word for word, mark in SEPARATORS.items() if mark == separator), separator)
    written_with = separator
    _check_long_lines(data, separator)
    is_spaced = chosen == " " or (not chosen and may_be_spaced(head, separator))
    if is_spaced and (tabbed := _with_tabs(data, insist=bool(chosen))) is not None:
        data, separator, written_with, name = tabbed, "\t", " ", "space"
        head = head_of(data)
    protected = b'="' in data
    if protected:  # ="1,234" holds a separator, so it must become a quoted field first
        edge = re.escape(separator.encode()) + b"\n"
        pattern = rb'=(?<![^%b]=)(?="[^"\n]*%b[^"\n]*"(?![^%b]))' % (edge, edge[:-1], edge)
        data = re.sub(pattern, b"", data)
        head = head_of(data)
    usual, width = widths(head, separator)
    has_quotes = b'"' in data
    lines = data.count(b"\n")
    limits.check_shape(0, width)
    if has_quotes and lines > (most := limits.most_rows(width)):  # some may be breaks within a cell
        rows = sum(1 for _ in islice(split_rows(data, separator), most + 1))
        limits.check_shape(rows, width, counted_all=False)
    elif not has_quotes:
        limits.check_shape(lines, width)

    padded_quotes = has_quotes and re.search(re.escape(separator.encode()) + b' +"', data)
    parsed = None if padded_quotes else _parse_fast(data, separator, usual, width)
    columns, field_counts = parsed or _parse_plainly(data, separator, width)
    limits.check_shape(len(columns[0]), width)
    if has_quotes and len(columns[0]) < lines + (not data.endswith(b"\n")):
        _refuse_open_quotes(columns, separator)
    if protected:
        columns = [pc.replace_substring_regex(c, r'^\s*="([^"]*)"\s*$', r"\1") for c in columns]
    detected = {"Format": "delimited text", "Encoding": encoding, "Separator": name}
    return Grid(columns, detected, notices, field_counts, written_with)


def _with_tabs(data: bytes, insist: bool) -> bytes | None:
    lines = data.count(b"\n")
    too_large = len(data) > MAX_SPACED_BYTES or lines > STANDARD.most_rows(1)
    _check_long_lines(data, " ")
    tabbed = with_tabs((data[:MB] if too_large else data).decode(errors="ignore"), insist)
    if tabbed is not None and too_large:
        raise InputError(
            f"The file is {len(data) / MB:,.0f} MB in {lines:,} lines; the limit for text set "
            f"apart by spaces is {MAX_SPACED_BYTES // MB} MB and {STANDARD.rows:,} lines. Save it "
            "as CSV."
        )
    return None if tabbed is None else tabbed.encode()


def _check_line_length(data: bytes) -> None:
    start = 0
    while len(data) - start > MAX_LINE_BYTES:
        end = start + MAX_LINE_BYTES
        start = 1 + max(data.rfind(b"\n", start, end), data.rfind(b"\r", start, end))
        if not start:
            raise InputError(
                f"A line of the file is over the limit of {MAX_LINE_BYTES // MB} MB. The file must "
                "be a table with a line for each row; leave out long notes and outlines."
            )


def _check_long_lines(data: bytes, separator: str) -> None:
    """One line of millions of fields would fill memory before its width was known."""
    for start in range(0, len(data), LONG_LINE):
        if data.find(b"\n", start, start + LONG_LINE) < 0:
            fields = data.count(separator.encode(), start, start + LONG_LINE)
            if fields > LONG_LINE / 4:
                STANDARD.check_shape(0, fields)


Parsed = tuple[list[pa.Array], Ints | None]  # the columns, and each row's count of fields


def _parse_fast(data: bytes, separator: str, usual: int, width: int) -> Parsed | None:
    """Most rows have the `usual` number of fields. The few others are split one by one."""
    ragged: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        ragged[row.number - 1] = row.text
        return "skip" if len(ragged) <= MAX_RAGGED else "error"

    names = [str(position) for position in range(usual)]
    try:
        chunks = [
            column.chunks
            for column in arrow_csv.read_csv(
                pa.BufferReader(data),
                arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=2**24),
                arrow_csv.ParseOptions(
                    delimiter=separator,
                    newlines_in_values=True,
                    ignore_empty_lines=False,
                    invalid_row_handler=set_aside,
                ),
                arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            ).columns
        ]
    except pa.ArrowInvalid:
        return None
    if not ragged and usual == width:
        return [joined(chunks.pop(0) or [_blank(0)]) for _ in names], None
    even = sum(map(len, chunks[0]))
    chunks += [[_blank(even)]] * (width - usual)
    rows = [next(split_rows(text, separator), []) for text in ragged.values()]
    extra, extra_counts = _even_out(rows, separator, width)
    is_ragged = np.zeros(even + len(ragged), dtype=bool)
    is_ragged[list(ragged)] = True
    order = np.where(is_ragged, even + is_ragged.cumsum(), (~is_ragged).cumsum()) - 1
    columns = [joined([*chunks.pop(0), cells]).take(order) for cells in extra]
    return columns, np.concatenate([np.full(even, usual), extra_counts])[order]


def _parse_plainly(data: bytes, separator: str, width: int) -> Parsed:
    # In batches, so that a large file never stands in memory as Python strings.
    rows = split_rows(data, separator)
    counts: list[Ints] = [np.zeros(0, dtype=np.int64)]
    parts = [[_blank(0)] for _ in range(width)]
    while batch := list(islice(rows, 2_000)):
        columns, batch_counts = _even_out(batch, separator, width)
        counts.append(batch_counts)
        for part, column in zip(parts, columns, strict=True):
            part.append(column)
    return [joined(parts.pop(0)) for _ in range(width)], np.concatenate(counts)


def _even_out(rows: list[list[str]], separator: str, width: int) -> tuple[list[pa.Array], Ints]:
    """Pad short rows. Surplus fields stay in the last cell, so that exports lose nothing."""
    counts = np.fromiter(map(len, rows), np.int64, len(rows))
    for number in np.flatnonzero(counts > width).tolist():
        row = rows[number]
        while len(row) > width and not row[-1].strip():
            row.pop()
        counts[number] = len(row)
        row[width - 1 :] = [separator.join(row[width - 1 :])]
    columns = text_columns(rows)
    return columns + [_blank(len(rows))] * (width - len(columns)), counts


def _blank(length: int) -> pa.Array:
    return pa.repeat("", length)


def _refuse_open_quotes(columns: list[pa.Array], separator: str) -> None:
    """A stray quote swallows the rows after it into one cell."""
    if len(columns) < 2:
        return
    marks = min(len(columns) - 1, 500)
    whole_row = f"\n([^\n]*{re.escape(separator)}){{{marks}}}[^\n]*\n"
    for column in columns:
        row = pc.index(pc.match_substring_regex(column, whole_row), True).as_py()
        if row >= 0:
            raise InputError(
                f'A quote (") opened in row {row + 1} of the file is not closed there, so the rows '
                "after it would be read as one cell. Close or remove that quote."
            )
