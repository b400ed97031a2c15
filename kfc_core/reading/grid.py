"""A file's cells as text, before any row is taken for a header."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.notices import Notice
from kfc_core.reading.limits import MAX_COLUMN_BYTES, MB

Geometries = NDArray[np.object_]  # of shapely; None where there is none


@dataclass
class Grid:
    columns: list[pa.Array]
    detected: dict[str, str]  # for the Data page: what was found
    notices: list[Notice] = field(default_factory=list)
    field_counts: Ints | None = None  # of each row; None if all are full
    separator: str | None = None  # None where numbers were stored as numbers
    names: list[str] | None = None  # where the format itself names the columns
    sheets: tuple[str, ...] = ()
    merged: Sequence[Sequence[int]] = ()  # first row, first column, last row, last column
    geometries: Geometries | None = None
    layers: tuple[str, ...] = ()  # if the file has several

    def rows(self, positions: Sequence[int]) -> list[list[str]]:
        picked = pa.array(positions, pa.int64())
        cells = zip(*(column.take(picked).to_pylist() for column in self.columns), strict=True)
        return [[cell.strip() for cell in row] for row in cells]


def text_columns(rows: Sequence[Sequence[str]]) -> list[pa.Array]:
    return [pa.array(column, pa.string()) for column in zip_longest(*rows, fillvalue="")]


def as_text(column: pa.Array) -> pa.Array:
    """Stored values as a text file would have them."""
    if pa.types.is_dictionary(column.type):
        return as_text(column.dictionary).take(column.indices).fill_null("")
    if pa.types.is_boolean(column.type):
        column = pc.if_else(column, "True", "False")
    elif pa.types.is_duration(column.type):  # a bare count would pass for a number
        column = pa.array(column.to_pandas().astype(str), pa.string())
    try:
        text = column.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # lists, records and raw bytes
        text = pa.array([None if v is None else str(v) for v in column.to_pylist()], pa.string())
    if pa.types.is_timestamp(column.type):
        text = pc.replace_substring_regex(text, r"( 00:00:00)?(\.0+)?$", "")
    return text.fill_null("")


def joined(parts: Sequence[pa.Array]) -> pa.Array:
    if (size := sum(part.nbytes for part in parts)) > MAX_COLUMN_BYTES:
        raise InputError(
            f"One column holds {size / MB:,.0f} MB of text; the limit is "
            f"{MAX_COLUMN_BYTES // MB:,} MB. Leave out long notes."
        )
    filled = [part for part in parts if len(part)]
    return filled[0] if len(filled) == 1 else pa.concat_arrays(parts)
