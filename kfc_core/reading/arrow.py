"""Small operations on Arrow arrays of text, which is how the reader holds a column's cells."""

from collections.abc import Sequence
from itertools import zip_longest

import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Ints
from kfc_core.reading.limits import MAX_COLUMN_BYTES, MB


def to_mask(flags: pa.Array) -> Bools:
    """Arrow's booleans as NumPy's."""
    return flags.to_numpy(zero_copy_only=False)


def matches(cells: pa.Array, pattern: str) -> Bools:
    """Which cells have a match for a regular expression, in the syntax of RE2."""
    return to_mask(pc.match_substring_regex(cells, pattern))


def any_contains(cells: pa.Array, piece: str) -> bool:
    return bool(pc.any(pc.match_substring(cells, piece)).as_py())


def any_equals(cells: pa.Array, value: str) -> bool:
    return bool(pc.any(pc.equal(cells, value)).as_py())


def pick(column: pa.Array, rows: Ints) -> pa.Array:
    """The cells of these rows, which ascend. An unbroken run of rows needs no copy."""
    is_unbroken = len(rows) > 0 and rows[-1] - rows[0] + 1 == len(rows)
    return column.slice(rows[0], len(rows)) if is_unbroken else column.take(rows)


def text_columns(rows: Sequence[Sequence[str]]) -> list[pa.Array]:
    """Rows of cells as columns. Short rows are padded with empty cells."""
    return [pa.array(column, pa.string()) for column in zip_longest(*rows, fillvalue="")]


def as_text(column: pa.Array) -> pa.Array:
    """Stored values of any type, as a text file would have them. A null becomes an empty cell."""
    if pa.types.is_dictionary(column.type):
        return as_text(column.dictionary).take(column.indices).fill_null("")
    if pa.types.is_boolean(column.type):
        column = pc.if_else(column, "True", "False")
    elif pa.types.is_duration(column.type):  # a bare count would pass for a number
        column = pa.array(column.to_pandas().astype(str), pa.string())
    try:
        text = column.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # lists, records and raw bytes
        cells = [None if value is None else str(value) for value in column.to_pylist()]
        text = pa.array(cells, pa.string())
    if pa.types.is_timestamp(column.type):  # a date needs no time of midnight
        text = pc.replace_substring_regex(text, r"( 00:00:00)?(\.0+)?$", "")
    return text.fill_null("")


def concatenated(parts: Sequence[pa.Array]) -> pa.Array:
    """One column from its consecutive parts. It is refused if Arrow could not hold it."""
    size = sum(part.nbytes for part in parts)
    if size > MAX_COLUMN_BYTES:
        raise InputError(
            f"One column holds {size / MB:,.0f} MB of text; the limit is "
            f"{MAX_COLUMN_BYTES // MB:,} MB. Leave out long notes."
        )
    filled = [part for part in parts if len(part)]
    if len(filled) == 1:  # it needs no copy
        return filled[0]
    return pa.concat_arrays(parts)
