"""Splitting delimited text into cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from kfc_core.errors import InputError
from kfc_core.reading.decoding import to_utf8
from kfc_core.reading.grid import Grid, check_size, text_columns
from kfc_core.reading.options import SEPARATORS, ReadOptions

HEAD_BYTES = 300_000
MAX_RAGGED = 5_000  # with more uneven rows than this, the csv module is the faster way
# Some systems export a web page under the name .xls or .csv.
OTHER_FORMAT = re.compile(rb'\s*(<(!doctype|html|\?xml|table)\b|(\[\s*)?\{\s*"[^"]*"\s*:)', re.I)
csv.field_size_limit(2**31 - 1)


def read_delimited(data: bytes, options: ReadOptions) -> Grid:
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
    head = data[:HEAD_BYTES].decode(errors="ignore")
    separator = separator or max("\t;|,", key=lambda mark: _fit(head, mark))
    counts = _field_counts(head, separator)
    usual = _usual(counts)
    width = next((count for count in counts if count >= usual), 1)
    has_quotes = b'"' in data
    lines = data.count(b"\n")
    check_size(0 if has_quotes and "\n" in "".join(_cells(head, separator)) else lines, width)

    padded_quotes = has_quotes and re.search(re.escape(separator.encode()) + b' +"', data)
    parsed = None if padded_quotes or width != usual else _parse_fast(data, separator, width)
    columns, field_counts = parsed or _parse_plainly(data, separator, width)
    check_size(len(columns[0]), width)
    if has_quotes and len(columns[0]) <= lines:
        _refuse_open_quotes(columns, separator)
    name = next((word for word, mark in SEPARATORS.items() if mark == separator), separator)
    detected = {"Format": "delimited text", "Encoding": encoding, "Separator": name}
    return Grid(columns, detected, notices, field_counts, separator)


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    if separator in '" ':
        raise InputError(f"The separator is “{separator}”. Use a comma, semicolon, tab or pipe.")
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _cells(head: str, separator: str) -> Iterator[str]:
    return (cell for row in list(_rows(head, separator))[:-1] for cell in row)


def _field_counts(head: str, separator: str) -> list[int]:
    rows = islice(_rows(head, separator), 300)
    return [len(row) for row in rows if "".join(row).strip() and not row[0].startswith("# ")]


def _usual(counts: list[int]) -> int:
    """The commonest width. Lines of one field, such as titles, count for little."""
    votes = Counter(counts)
    return max(votes, key=lambda c: (votes[c] / (1 if c > 1 else 8), c), default=1)


def _fit(head: str, separator: str) -> float:
    """How many rows this separator splits evenly. A split that leaves stray quotes is wrong."""
    counts = _field_counts(head, separator)
    usual = _usual(counts)
    if usual == 1:
        return 0.5 if separator == "," else 0
    strays = any(cell.count('"') % 2 for cell in islice(_cells(head[:20_000], separator), 200))
    return counts.count(usual) - 0.5 * strays


Parsed = tuple[list[pa.Array], dict[int, int]]


def _parse_fast(data: bytes, separator: str, width: int) -> Parsed | None:
    ragged: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        ragged[row.number - 1] = row.text
        return "skip" if len(ragged) <= MAX_RAGGED else "error"

    names = [str(position) for position in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=2**24),
            arrow_csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    columns = [column.combine_chunks() for column in table.columns]
    if not ragged:
        return columns, {}
    rows = [next(_rows(text, separator), []) for text in ragged.values()]
    extra, counts = _even_out(rows, separator, width)
    places = list(ragged)
    is_ragged = np.zeros(len(table) + len(places), dtype=bool)
    is_ragged[places] = True
    order = np.where(is_ragged, len(table) + is_ragged.cumsum(), (~is_ragged).cumsum()) - 1
    columns = [pa.concat_arrays(pair).take(order) for pair in zip(columns, extra, strict=True)]
    return columns, {places[row]: count for row, count in counts.items()}


def _parse_plainly(data: bytes, separator: str, width: int) -> Parsed:
    # In batches, so that a large file never stands in memory as Python strings.
    rows, batches, counts, seen = _rows(data.decode(), separator), [], {}, 0
    while batch := list(islice(rows, 2_000)):
        columns, uneven = _even_out(batch, separator, width)
        batches.append(columns)
        counts.update({seen + row: count for row, count in uneven.items()})
        seen += len(batch)
    if not batches:
        return [pa.array([], pa.string())], {}
    return [pa.concat_arrays(parts) for parts in zip(*batches, strict=True)], counts


def _even_out(rows: list[list[str]], separator: str, width: int) -> Parsed:
    """Pad short rows. Surplus fields stay in the last cell, so that exports lose nothing."""
    counts = {}
    for number, row in enumerate(rows):
        while len(row) > width and not row[-1].strip():
            row.pop()
        if len(row) != width:
            counts[number] = len(row)
            row += [""] * (width - len(row))
            row[width - 1 :] = [separator.join(row[width - 1 :])]
    return text_columns(rows), counts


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
