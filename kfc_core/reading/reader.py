"""The one reader: bytes in, a typed table out, with a record of every decision."""

from copy import copy
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Ints
from kfc_core.model.statements import private
from kfc_core.notices import Notice, counted, kept_with_errors, listing, quoted
from kfc_core.reading.arrow import pick, to_mask
from kfc_core.reading.column_types import type_columns
from kfc_core.reading.formats import read_grid
from kfc_core.reading.geo.in_columns import layer_in
from kfc_core.reading.geo.layers import POLYGONS
from kfc_core.reading.grid import Grid
from kfc_core.reading.limits import FileLimits
from kfc_core.reading.margins.skipping import names_and_data_rows
from kfc_core.reading.merged import fill_merged
from kfc_core.reading.numbers import trim
from kfc_core.reading.options import ReadOptions
from kfc_core.reading.table import File, Table, fold, tidy

# Later stages import all that they need of a table from here.
__all__ = ["File", "Table", "fold", "read_table", "tidy"]


def read_table(file: File, options: ReadOptions | None = None, wanted: str = POLYGONS) -> Table:
    """Read a file of any format. Of several layers, that of the `wanted` kind is read."""
    options = options or ReadOptions()
    file.limits.check_file(file.name, len(file.data))
    limits = file.limits.for_file(len(file.data))
    try:
        grid = read_grid(file.name, file.data, options, limits, wanted)
        pa.default_memory_pool().release_unused()  # the pieces that columns were joined from
        with kept_with_errors(grid.notices):
            table = _table_from_grid(file, grid, options, limits)
            return _with_shapes_from_columns(table, options.crs)
    except MemoryError:
        raise InputError(
            f"The computer ran out of memory while reading {file.name}. Keep only the columns you "
            "need, or use a sample."
        ) from None


def _table_from_grid(file: File, grid: Grid, options: ReadOptions, limits: FileLimits) -> Table:
    rows = _rows_with_content(grid)
    if not len(rows):
        raise InputError(f"{file.name} is empty. Export it again, with a row for each person.")
    if grid.names is None:
        names, rows = names_and_data_rows(grid, rows, options)
    else:  # a format that names its columns has no titles or footnotes
        names = grid.names
        rows = np.arange(len(grid.columns[0]))
    if not len(rows):
        raise InputError(
            f"{file.name} has a header but no rows of data. It needs a row for each person."
        )
    fill_merged(grid, rows, limits)
    columns = type_columns(_cells_by_name(grid, names, rows), options.decimal, grid.separator)
    _note_short_rows(grid, rows)
    return Table(
        name=file.name,
        digest=file.digest,
        unit=file.unit,
        columns=columns,
        overfull=_overfull_rows(grid, rows),
        detected=grid.detected,
        notices=tuple(grid.notices),
        sheets=grid.sheets,
        geometries=grid.geometries,
        layers=grid.layers,
    )


def _with_shapes_from_columns(table: Table, crs: str | None) -> Table:
    """The table with the shapes that its columns hold, as WKT or as projected x and y.

    If those shapes cannot be used, the rest of the table still can, and `unplaced` says why.
    """
    if table.geometries is not None:
        return table
    try:
        layer = layer_in(table.columns, table.name, has_crs=bool(crs))
        if layer is None:
            return table
        grid = layer.as_grid(table.name, crs)
    except InputError as error:
        return replace(table, unplaced=copy(error))  # a copy has no traceback to hold the data
    all_cells = zip(grid.names or (), grid.columns, strict=True)
    added_cells = {name: cells for name, cells in all_cells if name not in table.columns}
    return replace(
        table,
        columns=table.columns | type_columns(added_cells, decimal=None, separator=None),
        detected=grid.detected | table.detected | {"Shapes": layer.format},
        notices=(*table.notices, *grid.notices),
        geometries=grid.geometries,
    )


def _rows_with_content(grid: Grid) -> Ints:
    length = len(grid.columns[0]) if grid.columns else 0
    empty_rows = np.arange(length)
    for column in grid.columns:  # each column looks only at the rows that are empty so far
        is_empty = to_mask(pc.equal(trim(column.take(empty_rows)), ""))
        empty_rows = empty_rows[is_empty]
    if len(empty_rows) and grid.names is None:
        grid.detected["Empty rows skipped"] = f"{len(empty_rows):,}"
    return np.delete(np.arange(length), empty_rows)


def _cells_by_name(grid: Grid, names: list[str], rows: Ints) -> dict[str, pa.Array]:
    """Each column's cells in these rows, under a name that no other column has."""
    names = [tidy(name) for name in names]
    cells: dict[str, pa.Array] = {}
    renamed = []
    for number, (name, column) in enumerate(zip(names, grid.columns, strict=True), start=1):
        text = pick(column, rows)
        if not name and pc.all(pc.equal(trim(text), "")).as_py():
            continue  # left by a separator at the end of each line
        if name and name not in cells:
            cells[name] = text
            continue
        new_name = _unused_name(name or f"column_{number}", taken={*cells, *names})
        cells[new_name] = text
        if name:
            renamed.append(new_name)
    if renamed:
        grid.notices.append(
            Notice(f"Column names repeat; the later ones are now {quoted(renamed)}.")
        )
    return cells


def _unused_name(wanted: str, taken: set[str]) -> str:
    """The first of "age", "age_2", "age_3" and so on that is not taken."""
    name = wanted
    number = 1
    while name in taken:
        number += 1
        name = f"{wanted}_{number}"
    return name


def _note_short_rows(grid: Grid, rows: Ints) -> None:
    """Add a notice if some of these rows, but not all, have fewer fields than there are columns."""
    if grid.field_counts is None:
        return
    short_rows = np.flatnonzero(grid.field_counts[rows] < len(grid.columns))
    if 0 < len(short_rows) < len(rows):
        sentence = "Fields are lacking in {}; the last cells were read as empty."
        text = private(
            sentence.format(counted(len(short_rows), "row")), instead=sentence.format("some rows")
        )
        grid.notices.append(Notice(text, f"See row {listing(short_rows + 1)}."))


def _overfull_rows(grid: Grid, rows: Ints) -> Bools:
    """Which of these rows have more fields than there are columns."""
    if grid.field_counts is None:
        return np.zeros(len(rows), dtype=bool)
    return grid.field_counts[rows] > len(grid.columns)
