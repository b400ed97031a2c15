"""Taking a grid's header, and skipping its titles, totals and footnotes, with a notice for each.

The other modules here find those rows. This one applies what they find, or what the user set.
"""

from collections import Counter

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.model.statements import public
from kfc_core.notices import Notice, counted, quoted
from kfc_core.reading.arrow import pick
from kfc_core.reading.grid import Grid
from kfc_core.reading.margins.footer import count_footer_rows
from kfc_core.reading.margins.head import HEAD_ROWS, Head
from kfc_core.reading.margins.header import Header, find_header
from kfc_core.reading.margins.subtotals import subtotal_rows
from kfc_core.reading.margins.totals import count_totals_on_top, may_be_total_on_top
from kfc_core.reading.options import ReadOptions

QUOTED_ROWS = 3  # a notice quotes this many of the rows that were skipped


def names_and_data_rows(grid: Grid, rows: Ints, options: ReadOptions) -> tuple[list[str], Ints]:
    """The names of the columns, and which of the grid's non-empty `rows` hold data.

    A column without a name gets "". What is decided is added to the grid's `detected` and
    `notices`.
    """
    header = _header(grid, rows, options.header_row)
    below_header = 0 if header.row is None else header.row + 1
    if options.skip_after_header is None:
        first_data = header.first_data_row
    else:
        first_data = below_header + options.skip_after_header

    above_data = rows[:first_data].tolist()
    titles = [row for position, row in enumerate(above_data) if position != header.row]
    if titles:
        _note_skipped(grid, titles, "above the data", "a title or second header", "--header-row")

    data_rows = rows[first_data:]
    if header.row is None:
        names = _no_names(grid, options)
    else:
        names = _names(grid, int(rows[header.row]), rows[list(header.group_rows)], data_rows)
    data_rows = _without_footer(grid, data_rows, options.footer_rows)
    if options.skip_after_header is None and len(data_rows):
        data_rows = _without_totals(grid, data_rows, first_data - below_header, options)
    return names, data_rows


def _header(grid: Grid, rows: Ints, header_row: int | None) -> Header:
    """Where the header is. `header_row` is the user's choice: counted from 1, and 0 for none."""
    if header_row is None:
        return find_header(Head(grid.rows(rows[:HEAD_ROWS].tolist())))
    if header_row == 0:
        return Header(row=None, first_data_row=0)
    if header_row - 1 not in rows:
        raise InputError(f"The header row is set to {header_row}, which is empty. Change it.")
    position = int(np.searchsorted(rows, header_row - 1))
    return Header(row=position, first_data_row=position + 1)


def _no_names(grid: Grid, options: ReadOptions) -> list[str]:
    grid.detected["Header row"] = "none"
    if options.header_row is None:
        grid.notices.append(
            Notice(
                "No header was found, so the columns are named column_1, column_2 and so on. If "
                "there is one, set it (Data page, or --header-row)."
            )
        )
    return [""] * len(grid.columns)


def _names(grid: Grid, header_row: int, group_rows: Ints, data_rows: Ints) -> list[str]:
    """The names in the header's row, completed from the rows of group names above it."""
    grid.detected["Header row"] = str(header_row + 1)
    names = grid.rows([header_row])[0]
    for group_names in grid.rows(group_rows.tolist()):
        names = _under_group_names(group_names, names)
    counts = grid.field_counts
    is_one_short = counts is not None and counts[header_row] == len(names) - 1
    if is_one_short and _has_row_names(grid, data_rows):
        grid.notices.append(
            Notice(
                "The header is one name short, so the first column was taken for row names. Check "
                "the columns in the preview."
            )
        )
        names = ["", *names[:-1]]
    return names


def _under_group_names(group_names: list[str], names: list[str]) -> list[str]:
    """The names, with its group's name before each that repeats.

    A group's name spans the empty cells to its right. A column without a name takes the cell above.
    """
    uses = Counter(names)
    full_names = []
    group = ""
    for cell_above, name in zip(group_names, names, strict=True):
        group = cell_above or group
        if not name:
            full_names.append(cell_above)
        elif uses[name] > 1:
            full_names.append(f"{group} {name}".strip())
        else:
            full_names.append(name)
    return full_names


def _has_row_names(grid: Grid, rows: Ints) -> bool:
    """Whether the first column could name the rows, as R writes them, and the last is in use."""
    sample = grid.rows(rows[:HEAD_ROWS].tolist())
    first_cells_differ = len({row[0] for row in sample}) == len(sample)
    return first_cells_differ and any(row[-1] for row in sample)


def _without_footer(grid: Grid, rows: Ints, footer_rows: int | None) -> Ints:
    """The rows without the last `footer_rows`, which are detected if the user set no number."""
    if footer_rows is None:
        footer_rows = count_footer_rows([pick(column, rows) for column in grid.columns])
    end = max(0, len(rows) - footer_rows)
    footer = rows[end:].tolist()
    grid.detected["Rows skipped at the end"] = str(len(footer))
    if footer:
        _note_skipped(grid, footer, "at the end", "totals or footnotes", "--footer-rows")
    return rows[:end]


def _without_totals(
    grid: Grid, rows: Ints, skipped_after_header: int, options: ReadOptions
) -> Ints:
    """The rows without the totals above and among them."""
    columns = [pick(column, rows) for column in grid.columns]
    on_top = count_totals_on_top(columns)
    subtotals = on_top + subtotal_rows([column[on_top:] for column in columns])
    totals = np.concatenate([np.arange(on_top), subtotals])
    if not on_top and may_be_total_on_top(columns):
        text = (
            "The first row is about the sum of other rows, but was kept. If it is a total, skip it "
            f"(Data page, or --skip-after-header {skipped_after_header + 1})."
        )
        grid.notices.append(Notice(public(text), _quoted_rows(grid, [rows[0]])))
    if options.footer_rows is not None:  # the user has said where the data ends
        totals = totals[totals < len(rows) - 1]
    if len(totals):
        where = "above the data" if len(totals) == on_top else "among the data"
        _note_skipped(grid, rows[totals].tolist(), where, "totals", "--skip-after-header")
    return np.delete(rows, totals)


def _note_skipped(grid: Grid, rows: list[int], where: str, taken_for: str, flag: str) -> None:
    text = (
        f"Skipped {counted(len(rows), 'row')} {where}, taken for {taken_for}. To change that, say "
        f"how to read it (Data page, or {flag})."
    )
    grid.notices.append(Notice(public(text), _quoted_rows(grid, rows[:QUOTED_ROWS])))


def _quoted_rows(grid: Grid, rows: list[int]) -> str:
    """The filled cells of each row, as one quotation for each."""
    return quoted(" ".join(filter(None, cells)) for cells in grid.rows(rows))
