"""A file's cells as text, before any row is taken for a header."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

import pyarrow as pa

from kfc_core.errors import InputError
from kfc_core.notices import Notice
from kfc_core.reading.options import MAX_COLUMNS, MAX_ROWS

SPARE_ROWS = 1_000  # titles and footnotes do not count toward the limit


@dataclass
class Grid:
    columns: list[pa.Array]
    detected: dict[str, str]  # for the Data page: what was found
    notices: list[Notice] = field(default_factory=list)
    field_counts: dict[int, int] = field(default_factory=dict)  # of rows that are not full width
    separator: str | None = None  # None where numbers were stored as numbers
    names: list[str] | None = None  # where the format itself names the columns
    sheets: tuple[str, ...] = ()

    def rows(self, positions: Sequence[int]) -> list[list[str]]:
        picked = pa.array(positions, pa.int64())
        cells = zip(*(column.take(picked).to_pylist() for column in self.columns), strict=True)
        return [[cell.strip() for cell in row] for row in cells]


def text_columns(rows: Sequence[Sequence[str]]) -> list[pa.Array]:
    return [pa.array(column, pa.string()) for column in zip_longest(*rows, fillvalue="")]


def check_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS + SPARE_ROWS:
        raise InputError(f"The table has {rows:,} rows; the limit is {MAX_ROWS:,}. Use a sample.")
    if columns > MAX_COLUMNS:
        raise InputError(
            f"The table has {columns:,} columns; the limit is {MAX_COLUMNS:,}. Keep those you need."
        )
