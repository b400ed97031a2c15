"""A file's cells as text, before any row is taken for a header."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from kfc_core.model.arrays import Ints
from kfc_core.notices import Notice

Geometries = NDArray[np.object_]  # a shapely geometry for each row, or None where a row has none


@dataclass
class Grid:
    """What the reader of each format returns. Later steps add to `detected` and `notices`."""

    columns: list[pa.Array]
    detected: dict[str, str]  # what was found out about the file, as the Data page lists it
    notices: list[Notice] = field(default_factory=list)
    field_counts: Ints | None = None  # the fields in each row; None if every row is full
    separator: str | None = None  # None for a format that stores numbers as numbers
    names: list[str] | None = None  # the columns' names, where the format itself gives them
    sheets: tuple[str, ...] = ()  # all the sheets of a workbook
    # Each merged cell of a sheet: its first row, first column, last row and last column.
    merged: Sequence[Sequence[int]] = ()
    geometries: Geometries | None = None
    layers: tuple[str, ...] = ()  # all the layers of a file that has several

    def rows(self, positions: Sequence[int]) -> list[list[str]]:
        """The cells of these rows, without the spaces around them."""
        picked = pa.array(positions, pa.int64())
        columns = [column.take(picked).to_pylist() for column in self.columns]
        return [[cell.strip() for cell in row] for row in zip(*columns, strict=True)]
