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
from kfc_core.model.arrays import Ints
from kfc_core.reading.decoding import to_utf8
from kfc_core.reading.grid import Grid, joined, text_columns
from kfc_core.reading.limits import STANDARD, Limits
from kfc_core.reading.options import SEPARATORS, ReadOptions
from kfc_core.reading.spaced import with_tabs

HEAD_BYTES = 300_000
HEAD_LINES = 300
LONG_LINE = 2**20
PROSE = re.compile(r"(?<!\S)([^\W\d]{1,30} ){3}[^\W\d]")
MAX_RAGGED = 5_000  # with more uneven rows than this, the csv module is the faster way
# Some systems export a web page under the name .xls or .csv.
OTHER_FORMAT = re.compile(rb'\s*(<(!doctype|html|\?xml|table)\b|(\[\s*)?\{\s*"[^"]*"\s*:)', re.I)
csv.field_size_limit(2**31 - 1)


def read_delimited(data: bytes, options: ReadOptions, limits: Limits) -> Grid:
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
    head = _without_notes(data[:HEAD_BYTES].decode(errors="ignore"))
    chosen, separator = separator, separator or max("\t;|,", key=lambda mark: _fit(head, mark))
    name = next((word for word, mark in SEPARATORS.items() if mark == separator), separator)
    written_with = separator
    _check_long_lines(data, separator)
    if chosen == " " or (not chosen and _may_be_spaced(head, separator)):
        limits.check_shape(data.count(b"\n"), 1)
        _check_long_lines(data, " ")
        if (tabbed := with_tabs(data.decode(), insist=bool(chosen))) is not None:
            data, separator, written_with, name = tabbed.encode(), "\t", " ", "space"
            head = _without_notes(tabbed[:HEAD_BYTES])
            del tabbed
    protected = b'="' in data
    if protected:  # ="1,234" holds a separator, so it must become a quoted field first
        edge = re.escape(separator.encode()) + b"\n"
        pattern = rb'=(?<![^%b]=)(?="[^"\n]*%b[^"\n]*"(?![^%b]))' % (edge, edge[:-1], edge)
        data = re.sub(pattern, b"", data)
        head = _without_notes(data[:HEAD_BYTES].decode(errors="ignore"))
    counts = _field_counts(head, separator)
    usual = _usual(counts)
    width = next((count for count in counts if count >= usual), 1)
    has_quotes = b'"' in data
    lines = data.count(b"\n")
    limits.check_shape(0, width)
    if has_quotes and lines > (most := limits.most_rows(width)):  # some may be breaks within a cell
        rows = sum(1 for _ in islice(_rows(data, separator), most + 1))
        limits.check_shape(rows, width, counted_all=False)
    elif not has_quotes:
        limits.check_shape(lines, width)

    padded_quotes = has_quotes and re.search(re.escape(separator.encode()) + b' +"', data)
    parsed = None if padded_quotes else _parse_fast(data, separator, usual, width)
    columns, field_counts = parsed or _parse_plainly(data, separator, width)
    limits.check_shape(len(columns[0]), width)
    if has_quotes and len(columns[0]) <= lines:
        _refuse_open_quotes(columns, separator)
    if protected:
        columns = [pc.replace_substring_regex(c, r'^\s*="([^"]*)"\s*$', r"\1") for c in columns]
    detected = {"Format": "delimited text", "Encoding": encoding, "Separator": name}
    return Grid(columns, detected, notices, field_counts, written_with)


def _rows(text: str | bytes, separator: str) -> Iterator[list[str]]:
    if separator == '"':
        raise InputError("The separator is a quote. Use a comma, semicolon, tab, pipe or space.")
    lines = (
        io.StringIO(text)
        if isinstance(text, str)
        else io.TextIOWrapper(io.BytesIO(text), "utf-8", newline="\n")
    )
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _without_notes(head: str) -> str:
    """The first lines, less a long run of notes at their end, which would outvote the table."""
    lines = head.split("\n", HEAD_LINES)[:HEAD_LINES]
    end = len(lines)
    while end and _is_note(lines[end - 1]):
        end -= 1
    is_table = sum(not _is_note(line) for line in lines[:end]) >= max(3, 0.6 * end)
    return "\n".join([*lines[:end], ""]) if is_table and len(lines) - end > 3 else head


def _is_note(line: str) -> bool:
    if re.search(r"[\t|]|;\S|  \d", line):
        return False
    return bool(PROSE.search(line)) or not re.search(r"[,;]| \d|\d ", line)


def _may_be_spaced(head: str, separator: str) -> bool:
    counts = _field_counts(head, separator)
    if " " not in head or _usual(counts) == 1:
        return " " in head
    lines = [line for line in head.split("\n", HEAD_LINES)[:HEAD_LINES] if line.strip()]
    padded = sum(bool(re.search(r"\S  +[-\d]", line)) for line in lines) > len(lines) / 2
    if separator == "\t":
        return padded and sum(bool(re.search(r"\d  +\d", line)) for line in lines) > len(lines) / 2
    # Commas that belong to numbers or names do not split the header.
    in_numbers = not re.search(r"\D,|,\D", "\n".join(lines[len(lines) // 4 : -1 - len(lines) // 4]))
    return (
        separator == ","
        and min(counts[:3]) == 1
        and (
            (in_numbers and " " in lines[len(lines) // 2].strip())
            or (padded and not re.search(r",\s\s|\s,", head))
        )
    )


def _check_long_lines(data: bytes, separator: str) -> None:
    """One line of millions of fields would fill memory before its width was known."""
    for start in range(0, len(data), LONG_LINE):
        if data.find(b"\n", start, start + LONG_LINE) < 0:
            fields = data.count(separator.encode(), start, start + LONG_LINE)
            if fields > LONG_LINE / 4:
                STANDARD.check_shape(0, fields)


def _cells(head: str, separator: str) -> Iterator[str]:
    return (cell for row in list(_rows(head, separator))[:-1] for cell in row)


def _field_counts(head: str, separator: str) -> list[int]:
    rows = islice(_rows(head, separator), HEAD_LINES)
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
    rows = [next(_rows(text, separator), []) for text in ragged.values()]
    extra, extra_counts = _even_out(rows, separator, width)
    is_ragged = np.zeros(even + len(ragged), dtype=bool)
    is_ragged[list(ragged)] = True
    order = np.where(is_ragged, even + is_ragged.cumsum(), (~is_ragged).cumsum()) - 1
    columns = [joined([*chunks.pop(0), cells]).take(order) for cells in extra]
    return columns, np.concatenate([np.full(even, usual), extra_counts])[order]


def _parse_plainly(data: bytes, separator: str, width: int) -> Parsed:
    # In batches, so that a large file never stands in memory as Python strings.
    rows = _rows(data, separator)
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
