"""Finding the header among titles, comments and rows of units."""

import re
from dataclasses import dataclass

import numpy as np

from kfc_core.reading.margins.head import Head, are_years

MAX_TITLE_ROWS = 60
MAX_HEADER_ROWS = 4
MAX_GROUP_ROWS = 2  # rows of group names that are sought above the first row of names
# Such as "3", "(3)", "col. 3" or "3=1+2".
COLUMN_NUMBER = re.compile(r"(?:[(\[-]|col\.? ?)?(\d{1,4})[)\].]?(?: ?=.*)?", re.IGNORECASE)
UNIT_OR_DASHES = re.compile(r"[(\[].*[)\]]|-+")


@dataclass(frozen=True)
class Header:
    """Where the header is. Each row is given as its position among the non-empty rows."""

    row: int | None  # the row of names; None if the file has no header
    first_data_row: int
    group_rows: tuple[int, ...] = ()  # rows of group names that complete the names, nearest first


def find_header(head: Head) -> Header:
    candidates = _candidate_rows(head)
    series_header = _header_of_series(head, candidates[0])
    if series_header is not None:
        return Header(series_header, series_header + 1)
    if not head.is_numeric_column.any():  # then only its width tells a header from a title
        widest = max(candidates[:5], key=lambda row: head.filled_cells[row])
        return Header(widest, widest + 1)
    first = _first_row_of_names(head, candidates)
    if not head.looks_like_names(first):
        return Header(None, _start_of_numbers(head, first))

    block = _header_block(head, first)
    names_row = max(block, key=lambda row: _count_names(head.rows[row]))
    while names_row + 1 in block and _names_the_gaps(head, names_row + 1):
        names_row += 1
    first_data_row = block.stop
    if _numbers_the_columns(head, first_data_row):
        first_data_row += 1
    group_rows = tuple(reversed(range(block.start, names_row)))
    return Header(names_row, first_data_row, group_rows)


def _candidate_rows(head: Head) -> list[int]:
    """The first rows that are wide enough to be the header, and are no comments."""
    wide_rows = np.flatnonzero(head.is_wide).tolist()
    candidates = [row for row in wide_rows if not _is_comment(head, row)]
    return candidates[:MAX_TITLE_ROWS] or [0]


def _is_comment(head: Head, row: int) -> bool:
    """Whether the row starts with "# ", and is not as wide as a header such as "# of pupils"."""
    return head.rows[row][0].startswith("# ") and head.filled_cells[row] < head.filled_cells.max()


def _first_row_of_names(head: Head, candidates: list[int]) -> int:
    """The candidate that starts the header, or else the first one.

    Lines such as "Exported,2024" look like names too, but are narrower than the header that
    follows them.
    """
    best = candidates[0]
    for row in candidates:
        is_widest_so_far = (head.filled_cells[candidates[0] : row] < head.filled_cells[row]).all()
        may_replace_best = (
            row == best or head.words_over_numbers(row).any() or not head.looks_like_names(best)
        )
        if is_widest_so_far and may_replace_best and head.looks_like_names(row):
            best = row
            if head.filled_cells[row] >= np.median(head.filled_cells):
                break
    return best


def _header_block(head: Head, first: int) -> range:
    """The rows of a header that has several, around its `first` row of names."""
    end = first + 1
    while end - first < MAX_HEADER_ROWS and _continues_header(head, end):
        end += 1
    start = first
    while start > max(0, first - MAX_GROUP_ROWS) and _holds_group_names(head, start - 1):
        start -= 1
    return range(start, end)


def _header_of_series(head: Head, first_wide: int) -> int | None:
    """The row of a header such as ",pupils", over a column of ids and a column of values.

    pandas and R leave the ids unnamed, so such a header is as narrow as a title.
    """
    above = [row for row in range(first_wide) if not head.rows[row][0] and head.rows[row][1]]
    if head.filled_cells.max() != 2 or not above:
        return None
    row = above[-1]
    name = head.rows[row][1]
    # A name can be a year, and pandas calls a series without a name 0.
    if head.is_number[row, 1] and name != "0" and not are_years(head.values[row, 1:2]):
        return None
    if head.is_numeric_column.any():
        return None if head.looks_like_names(first_wide) else row
    next_cell_recurs = head.occurrences[1][head.rows[first_wide][1]] > 1
    return row if " " not in name or next_cell_recurs else None


def _holds_group_names(head: Head, row: int) -> bool:
    """Whether a row above the names has cells past the first, and no numbers but several years."""
    numbers = head.numbers_in(row)
    return any(head.rows[row][1:]) and len(numbers) != 1 and are_years(numbers)


def _names_the_gaps(head: Head, row: int) -> bool:
    """Whether the row names columns that the row above leaves to a merged cell, or names alike."""
    above, cells = head.rows[row - 1], head.rows[row]
    for column in range(1, len(cells)):
        is_spanned_above = above[column] in ("", above[column - 1]) and any(above[:column])
        differs_from_left = cells[column] and cells[column - 1] not in ("", cells[column])
        if is_spanned_above and differs_from_left:
            return _count_names(cells) > 1
    return False


def _numbers_the_columns(head: Head, row: int) -> bool:
    """Whether the row only numbers the columns, as (1), (2), (3) or A, B, 1, 2 does."""
    if row >= len(head.rows) - 1:
        return False
    cells = head.rows[row]
    number_by_column = _column_numbers(cells)
    if not number_by_column or head.has_recurring_words(row):
        return False
    columns = list(number_by_column)
    if all(not cells[column][0].isdigit() and cells[column][0] != "-" for column in columns):
        return True  # no data is written as (1) or as "col. 1"
    if (head.is_word[row + 1 :, columns].mean(axis=0) > 0.8).any():
        return True  # a number over a column of words
    return _stands_apart_from_data(head, row, number_by_column)


def _column_numbers(cells: list[str]) -> dict[int, int]:
    """The number in each column, if they count up and the other cells are letters; else nothing."""
    number_by_column = {}
    for column, cell in enumerate(cells):
        if match := COLUMN_NUMBER.fullmatch(cell):
            number_by_column[column] = int(match[1])
        elif len(cell.strip("()[]")) > 1:
            return {}
    if len(number_by_column) < 2:
        return {}
    first_column = min(number_by_column)
    numbers = list(number_by_column.values())
    count_up = numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    return number_by_column if count_up and numbers[0] <= first_column + 1 else {}


def _stands_apart_from_data(head: Head, row: int, number_by_column: dict[int, int]) -> bool:
    """Whether a row that counts up is too long, or too far below the numbers under it, for data."""
    columns = list(number_by_column)
    sizes_below = np.abs(head.values[row + 1 :, columns])
    sizes_below = np.where(head.is_number[row + 1 :, columns], sizes_below, np.inf)
    if len(sizes_below) < 8:
        return False
    is_far_smaller = sizes_below.min(axis=0) > 3 * np.array(list(number_by_column.values()))
    return len(columns) >= 6 or (len(columns) >= 3 and is_far_smaller.mean() >= 0.5)


def _start_of_numbers(head: Head, row: int) -> int:
    """In a file without a header, the first of the unbroken rows with numbers up to this one."""
    while row > 0 and head.is_number[row - 1].any():
        row -= 1
    return row


def _continues_header(head: Head, row: int) -> bool:
    """Whether a row under the names is more of the header: units, dashes, or further names."""
    if row >= len(head.rows) - 1 or head.has_recurring_words(row):
        return False
    if _has_years_under_merged_name(head, row):
        return True
    has_only_dashes = not "".join(head.rows[row]).strip("-–—")
    return has_only_dashes or (head.names_a_numeric_column(row) and not head.is_number[row].any())


def _has_years_under_merged_name(head: Head, row: int) -> bool:
    numbers = head.numbers_in(row)
    if len(numbers) < 2 or not are_years(numbers) or not _names_the_gaps(head, row):
        return False
    numbers_below = head.values[row + 1][head.is_number[row]]
    return not are_years(numbers_below)


def _count_names(cells: list[str]) -> int:
    """How many different names a row has. Units such as "(km)" and dashes are no names."""
    return len({cell for cell in cells if cell and not UNIT_OR_DASHES.fullmatch(cell)})
