"""The largest files and tables that the reader accepts.

This imports nothing heavy, as the command line loads it at its start.
"""

from dataclasses import dataclass, replace
from typing import Self

from kfc_core.errors import InputError

MB = 2**20

# Tables
MAX_COLUMNS = 2_000
MAX_COLUMN_BYTES = 2_000 * MB  # Arrow counts the bytes of a column in 32 bits
MAX_LINE_BYTES = 16 * MB  # for a line of a text file, or a quoted cell that runs over lines
MAX_SPACED_BYTES = 64 * MB  # for spaced or aligned text, which Python must split
MAX_MERGED = 500_000  # merged cells in a sheet
MAX_NESTED_VALUES = 5_000_000  # in Parquet's lists and records, which Python must spell out
LONG_TABLE_COLUMNS = 50  # a travel table with more is taken to have a column for each site
SPARE_ROWS = 1_000  # allowed beyond the limit, as titles and footnotes do not count toward it

# The process that reads a workbook, a shapefile or a GeoPackage
MAX_WORKER_MEMORY = 2_304 * MB
MAX_WORKER_SECONDS = 600

# Layers of shapes
MAX_SHAPES = 200_000
MAX_CORNERS = 6_000_000
MAX_LAYER_CELLS = 15_000_000
MAX_GEOJSON_BYTES = 100 * MB  # parsed JSON takes about ten times its size
# These two count the pairs of an outline's sides whose bounding boxes overlap.
MAX_CLOSE_SIDES = 100_000_000  # in all the long outlines
MAX_MENDED_CROSSINGS = 100_000  # in the outlines that must be mended

# What one byte of a file may unpack to. Real tables pack up to about this well; a file that was
# made to exhaust memory packs far better.
BYTES_PER_BYTE = 30
CELLS_PER_BYTE = 10
ROWS_PER_BYTE = 2


@dataclass(frozen=True)
class FileLimits:
    """The limits that differ between front ends. Each check raises an `InputError`."""

    file_bytes: int  # for the file, and for what a gz or zip file holds
    text_bytes: int  # for a workbook's XML, and for any table's cells as text
    rows: int
    cells: int
    way_out: str = ""  # a sentence that is added to a refusal
    matrix_cells: int | None = None  # for a wide travel table, whose every cell is a trip

    def for_file(self, size: int) -> Self:
        """The limits for a file of `size` bytes.

        A file may swell past the standard limits only in proportion to its own size.
        """
        swollen = BYTES_PER_BYTE * size
        return replace(
            self,
            file_bytes=min(self.file_bytes, max(STANDARD.file_bytes, swollen)),
            text_bytes=min(self.text_bytes, max(STANDARD.text_bytes, swollen)),
            rows=min(self.rows, max(STANDARD.rows, ROWS_PER_BYTE * size)),
            cells=min(self.cells, max(STANDARD.cells, CELLS_PER_BYTE * size)),
        )

    def most_rows(self, columns: int) -> int:
        """The most rows that a table with this many columns may have."""
        return min(self.rows + SPARE_ROWS, self.cells // max(columns, 1))

    def check_file(self, name: str, size: int) -> None:
        if size > self.file_bytes:
            raise InputError(
                f"{name} is {size / MB:,.0f} MB; the limit is {self.file_bytes // MB:,} MB. "
                f"Keep only the columns you need, or use a sample.{self.way_out}"
            )

    def check_shape(self, rows: int, columns: int, counted_all: bool = True) -> None:
        """Refuse too many rows, columns or cells. Unless `counted_all`, there may be more rows."""
        row_count = f"{rows:,}" if counted_all else f"at least {rows:,}"
        if rows > self.rows + SPARE_ROWS:
            raise InputError(
                f"The table has {row_count} rows; the limit is {self.rows:,}. Use a sample."
                + self.way_out
            )
        if columns > MAX_COLUMNS:
            raise InputError(
                f"The table has {columns:,} columns; the limit is {MAX_COLUMNS:,}. Keep those you "
                "need."
            )
        is_wide = columns > LONG_TABLE_COLUMNS
        if self.matrix_cells and is_wide and rows * columns > self.matrix_cells:
            raise InputError(
                f"The travel table has {row_count} rows of {columns:,} columns; the limit is "
                f"{self.matrix_cells:,} cells. Use fewer sites, or larger areas."
            )
        if rows * columns > self.cells:
            raise InputError(
                f"The table has {row_count} rows of {columns:,} columns; the limit is "
                f"{self.cells:,} cells. Keep only the columns you need."
            )

    def check_text(self, size: int) -> None:
        """Refuse a file whose cells, or whose XML, take at least `size` bytes when unpacked."""
        if size > self.text_bytes:
            raise InputError(
                f"The file unpacks to at least {size / MB:,.0f} MB; the limit is "
                f"{self.text_bytes / MB:,.0f} MB. Leave out long notes, or save the sheet or "
                "columns you need as CSV."
            )


# The command line's limits.
LARGE = FileLimits(file_bytes=3_072 * MB, text_bytes=4_096 * MB, rows=25_000_000, cells=250_000_000)
# The dashboard's limits, which any small file also gets.
STANDARD = FileLimits(
    file_bytes=300 * MB,
    text_bytes=1_024 * MB,
    rows=3_000_000,
    cells=100_000_000,
    way_out=" The command `kfc cluster` takes larger tables.",
)
# The limits for shapefiles and GeoPackages, in every front end.
LAYERS = replace(STANDARD, way_out="")
