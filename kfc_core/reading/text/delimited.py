"""Reading a text file as a table: its encoding, its separator, and the limits on its size."""

import re
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.errors import InputError
from kfc_core.reading.grid import Grid
from kfc_core.reading.limits import MAX_LINE_BYTES, MAX_SPACED_BYTES, MB, STANDARD, FileLimits
from kfc_core.reading.options import SEPARATORS, ReadOptions
from kfc_core.reading.text.decoding import to_utf8
from kfc_core.reading.text.separators import head_of, likeliest_separator, may_be_spaced, widths
from kfc_core.reading.text.spaced import with_tabs
from kfc_core.reading.text.splitting import Cells, split_cells, split_rows

LONG_LINE = MB
SNIFFED_BYTES = 4_000  # so much of a file shows whether it is text at all
MOST_SEPARATORS_SOUGHT = 500
# Some systems export a web page, or JSON, under the name .xls or .csv.
MARKUP_OR_JSON = re.compile(
    rb'\s*(<(!doctype|html|\?xml|table)\b|(\[\s*)?\{\s*"[^"]*"\s*:|\[\s*\[\s*")', re.IGNORECASE
)
CONTROL_CHARACTER = re.compile(rb"[\x01-\x08\x0e-\x1a]")
# A first line such as "sep=;" tells Excel the separator.
DECLARED_SEPARATOR = re.compile(rb'"?sep=([\t -~])"?[,;\t]*\n', re.IGNORECASE)
# A cell such as ="007" is a formula, which keeps Excel from reading the text as a number.
TEXT_FORMULA = r'^\s*="([^"]*)"\s*$'


def read_delimited(data: bytes, options: ReadOptions, limits: FileLimits) -> Grid:
    if not MARKUP_OR_JSON.match(data):  # those are often one long line, and have their own refusal
        _check_line_length(data)
    data, encoding, notices = to_utf8(data, options.encoding)
    data = data.removesuffix(b"\x1a")  # the end-of-file mark that Windows' copy command adds
    _check_is_text_table(data)
    data = data.replace(b"\0", b"")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")

    data, given_separator = _take_given_separator(data, options)
    head = head_of(data)
    file_separator = given_separator or likeliest_separator(head)
    _check_fields_in_long_lines(data, file_separator)

    # Text that is set apart by spaces is rewritten with tabs, and then split like any other.
    separator = file_separator
    if given_separator == " " or (not given_separator and may_be_spaced(head, separator)):
        tabbed = _spaced_as_tabs(data, insist=bool(given_separator))
        if tabbed is not None:
            data = tabbed
            head = head_of(data)
            file_separator = " "
            separator = "\t"

    has_formulas = b'="' in data
    if has_formulas:
        data = _with_formulas_as_quoted_fields(data, separator)
        head = head_of(data)
    columns, field_counts = _split_within_limits(data, head, separator, limits)
    if has_formulas:
        columns = [pc.replace_substring_regex(column, TEXT_FORMULA, r"\1") for column in columns]
    detected = {
        "Format": "delimited text",
        "Encoding": encoding,
        "Separator": _name_of(file_separator),
    }
    return Grid(columns, detected, notices, field_counts, file_separator)


def _check_is_text_table(data: bytes) -> None:
    if MARKUP_OR_JSON.match(data):
        raise InputError("The file holds HTML, XML or JSON. Save it as CSV, xlsx or Parquet.")
    start = data[:SNIFFED_BYTES]
    if len(CONTROL_CHARACTER.findall(start)) > len(start) / 50:
        raise InputError("The file is not a table of text. Save it as CSV, xlsx or Parquet.")


def _take_given_separator(data: bytes, options: ReadOptions) -> tuple[bytes, str | None]:
    """The data without a "sep=" line, and the separator that the user, or else that line, gives."""
    chosen = SEPARATORS[options.separator] if options.separator else None
    declared = DECLARED_SEPARATOR.match(data)
    if declared is None:
        return data, chosen
    return data[declared.end() :], chosen or declared[1].decode()


def _name_of(separator: str) -> str:
    return next((name for name, mark in SEPARATORS.items() if mark == separator), separator)


def _spaced_as_tabs(data: bytes, insist: bool) -> bytes | None:
    """Spaced text with tabs between its cells. None if it is no table, unless the user insists."""
    lines = data.count(b"\n")
    is_too_large = len(data) > MAX_SPACED_BYTES or lines > STANDARD.most_rows(1)
    _check_fields_in_long_lines(data, " ")
    # The start of a file that is too large shows whether it is spaced, and so must be refused.
    text = data[:MB] if is_too_large else data
    tabbed = with_tabs(text.decode(errors="ignore"), insist)
    if tabbed is None:
        return None
    if is_too_large:
        raise InputError(
            f"The file is {len(data) / MB:,.0f} MB in {lines:,} lines; the limit for text set "
            f"apart by spaces is {MAX_SPACED_BYTES // MB} MB and {STANDARD.rows:,} lines. Save it "
            "as CSV."
        )
    return tabbed.encode()


def _with_formulas_as_quoted_fields(data: bytes, separator: str) -> bytes:
    """Drop the = of each cell such as ="1,234", so that the separator in it does not split it."""
    mark = re.escape(separator.encode())
    edge = mark + b"\n"
    starts_a_cell = rb"(?<![^%b]=)" % edge
    quoted_rest_of_cell = rb'(?="[^"\n]*%b[^"\n]*"(?![^%b]))' % (mark, edge)
    return re.sub(b"=" + starts_a_cell + quoted_rest_of_cell, b"", data)


def _split_within_limits(data: bytes, head: str, separator: str, limits: FileLimits) -> Cells:
    """Split the text into cells, with the table's size checked before and after."""
    usual_width, width = widths(head, separator)
    has_quotes = b'"' in data
    line_breaks = data.count(b"\n")
    limits.check_shape(0, width)
    if not has_quotes:
        limits.check_shape(line_breaks, width)
    elif line_breaks > limits.most_rows(width):  # some of them may be within a quoted cell
        first_rows = islice(split_rows(data, separator), limits.most_rows(width) + 1)
        limits.check_shape(sum(1 for _ in first_rows), width, counted_all=False)

    cells = split_cells(data, separator, usual_width, width)
    rows = len(cells.columns[0])
    limits.check_shape(rows, width)
    lines = line_breaks if data.endswith(b"\n") else line_breaks + 1
    if has_quotes and rows < lines:
        _check_quotes_are_closed(cells.columns, separator)
    return cells


def _check_line_length(data: bytes) -> None:
    line_start = 0
    while len(data) - line_start > MAX_LINE_BYTES:
        end = line_start + MAX_LINE_BYTES
        last_break = max(data.rfind(b"\n", line_start, end), data.rfind(b"\r", line_start, end))
        if last_break < 0:
            raise InputError(
                f"A line of the file is over the limit of {MAX_LINE_BYTES // MB} MB. The file must "
                "be a table with a line for each row; leave out long notes and outlines."
            )
        line_start = last_break + 1


def _check_fields_in_long_lines(data: bytes, separator: str) -> None:
    """Refuse a line of millions of fields, which would fill memory before its width was known."""
    for start in range(0, len(data), LONG_LINE):
        if data.find(b"\n", start, start + LONG_LINE) < 0:
            fields = data.count(separator.encode(), start, start + LONG_LINE)
            if fields > LONG_LINE / 4:
                STANDARD.check_shape(0, fields)


def _check_quotes_are_closed(columns: list[pa.Array], separator: str) -> None:
    """Refuse a cell that holds a whole row: a stray quote swallows the rows after it."""
    if len(columns) < 2:
        return
    separators = min(len(columns) - 1, MOST_SEPARATORS_SOUGHT)
    whole_row = f"\n([^\n]*{re.escape(separator)}){{{separators}}}[^\n]*\n"
    for column in columns:
        row = pc.index(pc.match_substring_regex(column, whole_row), True).as_py()
        if row >= 0:
            raise InputError(
                f'A quote (") opened in row {row + 1} of the file is not closed there, so the rows '
                "after it would be read as one cell. Close or remove that quote."
            )
