"""How much the reader takes. Imports nothing heavy: the command line reads it at once."""

from dataclasses import dataclass, replace
from typing import Self

from kfc_core.errors import InputError

MB = 2**20
MAX_COLUMNS = 2_000
MAX_COLUMN_BYTES = 2_000 * MB  # Arrow counts the bytes of a column in 32 bits
MAX_LINE_BYTES = 16 * MB  # of a text file; also of a quoted cell that runs over lines
MAX_SPACED_BYTES = 64 * MB  # of spaced or aligned text, which Python must split
MAX_MERGED = 500_000
MAX_NESTED_VALUES = 5_000_000  # in Parquet's lists and records, which Python must spell out
MAX_WORKER_MEMORY = 2_304 * MB  # of the process that reads a workbook, shapefile or GeoPackage
MAX_WORKER_SECONDS = 600
MAX_SHAPES = 200_000
MAX_CORNERS = 6_000_000
MAX_LAYER_CELLS = 15_000_000
MAX_GEOJSON_BYTES = 100 * MB  # parsed JSON takes about ten times its size
# Pairs of an outline's sides whose boxes overlap: in all long outlines, and in those to mend.
MAX_CLOSE_SIDES, MAX_MENDED_CROSSINGS = 100_000_000, 100_000
LONG_TABLE_COLUMNS = 50
SPARE_ROWS = 1_000  # titles and footnotes do not count toward the limit
# Real tables pack up to about this well; a file made to exhaust memory packs far better.
BYTES_PER_BYTE, CELLS_PER_BYTE, ROWS_PER_BYTE = 30, 10, 2


@dataclass(frozen=True)
class FileLimits:
    file_bytes: int  # also of what a gz or zip file holds
    text_bytes: int  # of a workbook's XML, and of any table's cells as text
    rows: int
    cells: int
    way_out: str = ""  # said with a refusal
    matrix_cells: int | None = None  # of a wide travel table, whose every cell is a trip

    def for_file(self, size: int) -> Self:
        """A file may swell past the standard limits only in proportion to its own size."""
        swollen = BYTES_PER_BYTE * size
        return replace(
            self,
            file_bytes=min(self.file_bytes, max(STANDARD.file_bytes, swollen)),
            text_bytes=min(self.text_bytes, max(STANDARD.text_bytes, swollen)),
            rows=min(self.rows, max(STANDARD.rows, ROWS_PER_BYTE * size)),
            cells=min(self.cells, max(STANDARD.cells, CELLS_PER_BYTE * size)),
        )

    def most_rows(self, columns: int) -> int:
        return min(self.rows + SPARE_ROWS, self.cells // max(columns, 1))

    def check_file(self, name: str, size: int) -> None:
        if size > self.file_bytes:
            raise InputError(
                f"{name} is {size / MB:,.0f} MB; the limit is {self.file_bytes // MB:,} MB. "
                f"Keep only the columns you need, or use a sample.{self.way_out}"
            )

    def check_shape(self, rows: int, columns: int, counted_all: bool = True) -> None:
        many = f"{rows:,}" if counted_all else f"at least {rows:,}"
        if rows > self.rows + SPARE_ROWS:
            raise InputError(
                f"The table has {many} rows; the limit is {self.rows:,}. Use a sample."
                + self.way_out
            )
        if columns > MAX_COLUMNS:
            raise InputError(
                f"The table has {columns:,} columns; the limit is {MAX_COLUMNS:,}. Keep those you "
                "need."
            )
        if (
            self.matrix_cells
            and columns > LONG_TABLE_COLUMNS
            and rows * columns > self.matrix_cells
        ):
            raise InputError(
                f"The travel table has {many} rows of {columns:,} columns; the limit is "
                f"{self.matrix_cells:,} cells. Use fewer sites, or larger areas."
            )
        if rows * columns > self.cells:
            raise InputError(
                f"The table has {many} rows of {columns:,} columns; the limit is {self.cells:,} "
                "cells. Keep only the columns you need."
            )

    def check_text(self, size: int) -> None:
        if size > self.text_bytes:
            raise InputError(
                f"The file unpacks to at least {size / MB:,.0f} MB; the limit is "
                f"{self.text_bytes / MB:,.0f} MB. Leave out long notes, or save the sheet or "
                "columns you need as CSV."
            )


LARGE = FileLimits(3_072 * MB, 4_096 * MB, 25_000_000, 250_000_000)  # the command line's
STANDARD = FileLimits(
    300 * MB, 1_024 * MB, 3_000_000, 100_000_000, " The command `kfc cluster` takes larger tables."
)
LAYERS = replace(STANDARD, way_out="")  # of shapefiles and GeoPackages, in every front end
