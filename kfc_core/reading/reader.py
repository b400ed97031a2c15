"""The one reader: bytes in, a typed table out, with a record of every decision."""

import hashlib
import unicodedata
from collections import Counter
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Ints
from kfc_core.model.statements import prefixed, private, public
from kfc_core.notices import Notice, counted, kept_with_errors, listing, quoted
from kfc_core.reading.columns import Column, type_columns
from kfc_core.reading.formats import read_grid
from kfc_core.reading.geo.in_columns import layer_in
from kfc_core.reading.geo.layers import POLYGONS
from kfc_core.reading.grid import Geometries, Grid
from kfc_core.reading.limits import STANDARD, FileLimits
from kfc_core.reading.margins.footer import count_footer_rows
from kfc_core.reading.margins.header import HEAD_ROWS, Head, Header, find_header
from kfc_core.reading.margins.totals import count_totals_on_top, may_be_total_on_top, subtotal_rows
from kfc_core.reading.merged import fill_merged
from kfc_core.reading.numbers import trim
from kfc_core.reading.options import ReadOptions


@dataclass(frozen=True, eq=False)
class File:
    name: str
    data: bytes = field(repr=False)
    unit: str = ""  # of unscaled distances, where the source knows it
    limits: FileLimits = STANDARD

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    digest: str  # SHA-256 of the file
    unit: str
    columns: dict[str, Column]
    overfull: Bools  # rows with more fields than there are columns
    detected: dict[str, str]
    notices: tuple[Notice, ...]
    sheets: tuple[str, ...]
    geometries: Geometries | None = None  # of each row, in degrees, if the file has shapes
    layers: tuple[str, ...] = ()  # if it has several
    unplaced: InputError | None = None  # why the shapes in one of its columns cannot be used

    def __len__(self) -> int:
        return len(self.overfull)

    @property
    def nbytes(self) -> int:
        corners = 0 if self.geometries is None else shapely.get_num_coordinates(self.geometries)
        cells = sum(column.text.nbytes + 9 * len(self) for column in self.columns.values())
        return cells + 24 * int(np.sum(corners))

    def column(self, name: str) -> Column:
        """By name, forgiving case and padding."""
        if name in self.columns:
            return self.columns[name]
        alike = [known for known in self.columns if fold(known) == fold(name)]
        if len(alike) == 1:
            return self.columns[alike[0]]
        close = get_close_matches(name, self.columns, 1)
        hint = f"Did you mean “{close[0]}”?" if close else "Choose among those."
        if len(self.columns) == 1 or "column_1" in self.columns:
            hint += " If the file was misread, set its separator or header row."
        raise InputError(
            f"{self.name} has no column “{name}”. Its columns are {quoted(self.columns, 12)}. "
            f"{hint}"
        )

    @property
    def notices_with_name(self) -> list[Notice]:
        return self.named(self.notices)

    def named(self, notices: Iterable[Notice]) -> list[Notice]:
        """For a file beside the main one."""
        return [
            notice
            if self.name in notice.text
            else replace(notice, text=prefixed(f"{self.name}: ", notice.text))
            for notice in notices
        ]

    def check_not_overfull(self) -> None:
        if self.overfull.any():
            raise InputError(
                f"Row {listing(np.flatnonzero(self.overfull) + 1)} of {self.name} has more fields "
                "than there are columns. Put quotes around cells that hold the separator."
            )

    def with_first_row_as_header(self) -> "Table":
        """If no header was found, and that row could be one."""
        names = [column.cells(np.array([0]))[0] for column in self.columns.values()]
        if self.detected.get("Header row") != "none" or len(self) < 2 or len({*names}) < len(names):
            return self
        cells = {name: c.text[1:] for name, c in zip(names, self.columns.values(), strict=True)}
        return replace(self, columns=type_columns(cells, None, ","), overfull=self.overfull[1:])

    def with_header_as_row(self) -> "Table":
        cells = {
            f"column_{place}": pa.concat_arrays([pa.array([name], pa.string()), column.text])
            for place, (name, column) in enumerate(self.columns.items(), start=1)
        }
        columns, overfull = type_columns(cells, None, ","), np.r_[False, self.overfull]
        return replace(self, columns=columns, overfull=overfull, geometries=None)

    def frame(self, rows: Ints) -> pd.DataFrame:
        """These rows, as text."""
        return pd.DataFrame({name: column.cells(rows) for name, column in self.columns.items()})


def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).replace("\ufeff", "").split())


def fold(text: str) -> str:
    return tidy(text).casefold()


def read_table(file: File, options: ReadOptions | None = None, wanted: str = POLYGONS) -> Table:
    """`wanted` is the kind of layer to read from a file with several."""
    name, data, options = file.name, file.data, options or ReadOptions()
    file.limits.check_file(name, len(data))
    limits = file.limits.for_file(len(data))
    try:
        grid = read_grid(name, data, options, limits, wanted)
        pa.default_memory_pool().release_unused()  # the pieces that columns were joined from
        with kept_with_errors(grid.notices):
            return _with_shapes(_table(file, grid, options, limits), options.crs)
    except MemoryError:
        raise InputError(
            f"The computer ran out of memory while reading {name}. Keep only the columns you "
            "need, or use a sample."
        ) from None


def _table(file: File, grid: Grid, options: ReadOptions, limits: FileLimits) -> Table:
    rows = _rows_with_content(grid)
    if not len(rows):
        raise InputError(f"{file.name} is empty. Export it again, with a row for each person.")
    if grid.names is None:
        names, rows, skipped = _take_header(grid, rows, options)
        rows = _drop_footer(grid, rows, options.footer_rows)
        rows = _drop_totals(grid, rows, skipped, options)
    else:
        names, rows = grid.names, np.arange(len(grid.columns[0]))
    if not len(rows):
        raise InputError(
            f"{file.name} has a header but no rows of data. It needs a row for each person."
        )
    fill_merged(grid, rows, limits)
    columns = type_columns(_named_cells(grid, names, rows), options.decimal, grid.separator)
    overfull = _uneven_rows(grid, rows)
    found = grid.detected, tuple(grid.notices), grid.sheets, grid.geometries, grid.layers
    return Table(file.name, file.digest, file.unit, columns, overfull, *found)


def _with_shapes(table: Table, crs: str | None) -> Table:
    """Those in its columns. If they cannot be used, the rest of the table still can."""
    try:
        layer = layer_in(table.columns, table.name, bool(crs)) if table.geometries is None else None
        if layer is None:
            return table
        grid = layer.placed(table.name, crs)
    except InputError as error:
        return replace(table, unplaced=copy(error))  # without its traceback
    named = zip(grid.names or (), grid.columns, strict=True)
    added = {name: cells for name, cells in named if name not in table.columns}
    return replace(
        table,
        columns=table.columns | type_columns(added, None, None),
        detected=grid.detected | table.detected | {"Shapes": layer.format},
        notices=(*table.notices, *grid.notices),
        geometries=grid.geometries,
    )


def _rows_with_content(grid: Grid) -> Ints:
    length = len(grid.columns[0]) if grid.columns else 0
    blank = np.arange(length)
    for column in grid.columns:
        blank = blank[pc.equal(trim(column.take(blank)), "").to_numpy(zero_copy_only=False)]
    if len(blank) and grid.names is None:
        grid.detected["Empty rows skipped"] = f"{len(blank):,}"
    return np.delete(np.arange(length), blank)


def _take_header(grid: Grid, rows: Ints, options: ReadOptions) -> tuple[list[str], Ints, int]:
    """The names, the rows of data, and how many rows were skipped between the two."""
    if options.header_row is None:
        header = find_header(Head(grid.rows(rows[:HEAD_ROWS].tolist())))
    elif options.header_row == 0:
        header = Header(None, 0)
    elif options.header_row - 1 in rows:
        position = int(np.searchsorted(rows, options.header_row - 1))
        header = Header(position, position + 1)
    else:
        raise InputError(
            f"The header row is set to {options.header_row}, which is empty. Change it."
        )
    below = 0 if header.row is None else header.row + 1
    first = header.data if options.skip_after_header is None else below + options.skip_after_header
    skipped = [
        row for row in rows[:first].tolist() if header.row is None or row != rows[header.row]
    ]
    if skipped:
        _say_skipped(grid, skipped, "above the data", "a title or second header", "--header-row")
    if header.row is None:
        grid.detected["Header row"] = "none"
        if options.header_row is None:
            said = "No header was found, so the columns are named column_1, column_2 and so on."
            grid.notices.append(
                Notice(f"{said} If there is one, set it (Data page, or --header-row).")
            )
        return [""] * len(grid.columns), rows[first:], first
    line = int(rows[header.row])
    grid.detected["Header row"] = str(line + 1)
    names = grid.rows([line])[0]
    for upper in grid.rows(rows[list(header.upper)].tolist()):
        names = _under_group_names(upper, names)
    one_short = grid.field_counts is not None and grid.field_counts[line] == len(names) - 1
    if one_short and _has_row_names(grid, rows[first:]):
        said = "The header is one name short, so the first column was taken for row names."
        grid.notices.append(Notice(f"{said} Check the columns in the preview."))
        names = ["", *names[:-1]]
    return names, rows[first:], first - below


def _under_group_names(upper: list[str], names: list[str]) -> list[str]:
    """A name is enough where it is unique; a group's name spans the empty cells to its right."""
    spans = pd.Series([cell or None for cell in upper], dtype=object).ffill().fillna("")
    counts = Counter(names)
    return [
        (f"{span} {name}".strip() if counts[name] > 1 else name) if name else own
        for span, own, name in zip(spans, upper, names, strict=True)
    ]


def _has_row_names(grid: Grid, rows: Ints) -> bool:
    sample = grid.rows(rows[:HEAD_ROWS].tolist())
    return len({row[0] for row in sample}) == len(sample) and any(row[-1] for row in sample)


def _drop_footer(grid: Grid, rows: Ints, count: int | None) -> Ints:
    if count is None:
        count = count_footer_rows([_pick(column, rows) for column in grid.columns])
    keep = max(0, len(rows) - count)
    grid.detected["Rows skipped at the end"] = str(len(rows) - keep)
    if keep < len(rows):
        skipped = rows[keep:].tolist()
        _say_skipped(grid, skipped, "at the end", "totals or footnotes", "--footer-rows")
    return rows[:keep]


def _drop_totals(grid: Grid, rows: Ints, skipped: int, options: ReadOptions) -> Ints:
    """Setting the rows to skip, after the header or at the end, turns this off there."""
    if options.skip_after_header is not None or not len(rows):
        return rows
    columns = [_pick(column, rows) for column in grid.columns]
    top = count_totals_on_top(columns)
    totals = np.concatenate([np.arange(top), top + subtotal_rows([c[top:] for c in columns])])
    if not top and may_be_total_on_top(columns):
        said = "The first row is about the sum of other rows, but was kept. If it is a total, skip"
        first = quoted([" ".join(filter(None, grid.rows([rows[0]])[0]))])
        said += f" it (Data page, or --skip-after-header {skipped + 1})."
        grid.notices.append(Notice(public(said), first))
    if options.footer_rows is not None:
        totals = totals[totals < len(rows) - 1]
    if len(totals):
        where = "above the data" if len(totals) == top else "among the data"
        _say_skipped(grid, rows[totals].tolist(), where, "totals", "--skip-after-header")
    return np.delete(rows, totals)


def _say_skipped(grid: Grid, rows: list[int], where: str, taken_for: str, flag: str) -> None:
    texts = [" ".join(filter(None, row)) for row in grid.rows(rows[:3])]
    said = f"Skipped {counted(len(rows), 'row')} {where}, taken for {taken_for}."
    said += f" To change that, say how to read it (Data page, or {flag})."
    grid.notices.append(Notice(public(said), quoted(texts)))


def _pick(column: pa.Array, rows: Ints) -> pa.Array:
    unbroken = len(rows) and rows[-1] - rows[0] + 1 == len(rows)
    return column.slice(rows[0], len(rows)) if unbroken else column.take(rows)


def _named_cells(grid: Grid, names: list[str], rows: Ints) -> dict[str, pa.Array]:
    cells: dict[str, pa.Array] = {}
    given, renamed = [tidy(name) for name in names], []
    for position, (name, column) in enumerate(zip(given, grid.columns, strict=True), start=1):
        text = _pick(column, rows)
        if not name and pc.all(pc.equal(trim(text), "")).as_py():
            continue  # left by a separator at the end of each line
        unique, copy = name or f"column_{position}", 1
        while unique in cells or (unique != name and unique in given):
            copy += 1
            unique = f"{name or f'column_{position}'}_{copy}"
        if name and unique != name:
            renamed.append(unique)
        cells[unique] = text
    if renamed:
        grid.notices.append(
            Notice(f"Column names repeat; the later ones are now {quoted(renamed)}.")
        )
    return cells


def _uneven_rows(grid: Grid, rows: Ints) -> Bools:
    if (counts := grid.field_counts) is None:
        return np.zeros(len(rows), dtype=bool)
    short = np.flatnonzero(counts[rows] < len(grid.columns))
    if 0 < len(short) < len(rows):
        said = "Fields are lacking in {}; the last cells were read as empty."
        said = private(said.format(counted(len(short), "row")), said.format("some rows"))
        grid.notices.append(Notice(said, f"See row {listing(short + 1)}."))
    return counts[rows] > len(grid.columns)
