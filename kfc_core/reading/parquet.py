"""Parquet files, turned into the same cells as a text file.

A small Parquet file can swell to many gigabytes, so sizes are checked before each step.
"""

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import parquet

from kfc_core.errors import InputError
from kfc_core.reading.arrow import as_text, concatenated
from kfc_core.reading.grid import Grid
from kfc_core.reading.limits import MAX_NESTED_VALUES, STANDARD, FileLimits

BATCH_CELLS = 4_000_000
SMALLEST_BATCH = 16  # rows
OFFSET_BYTES = 4  # what Arrow keeps for each cell besides its text
# What Arrow raises for a damaged file.
DAMAGED = pa.ArrowException, OSError, ValueError, OverflowError, KeyError, TypeError

# A column as it is stored: its description, and its chunk in each row group.
StoredColumn = tuple[parquet.ColumnSchema, list[parquet.ColumnChunkMetaData]]


def read_parquet(data: bytes, limits: FileLimits) -> Grid:
    try:
        metadata = parquet.read_metadata(pa.BufferReader(data))
        limits.check_shape(metadata.num_rows, metadata.num_columns)
        stored = _stored_columns(metadata)
        _check_declared_size(stored, limits)
        schema, batches = _open(data, stored)
        columns = _text_columns(schema, batches, limits)
        return Grid(columns, {"Format": "Parquet"}, names=schema.names)
    except (InputError, MemoryError):
        raise
    except DAMAGED as error:
        raise InputError(f"The Parquet file is damaged ({error}). Export it again.") from error


def _stored_columns(metadata: parquet.FileMetaData) -> list[StoredColumn]:
    groups = [metadata.row_group(number) for number in range(metadata.num_row_groups)]
    return [
        (metadata.schema.column(position), [group.column(position) for group in groups])
        for position in range(metadata.num_columns)
    ]


def _check_declared_size(stored: list[StoredColumn], limits: FileLimits) -> None:
    size = 0
    nested_values = 0
    for column, chunks in stored:
        values = sum(chunk.num_values for chunk in chunks)
        declared_bytes = sum(chunk.total_uncompressed_size for chunk in chunks)
        fixed_length = column.length or 0
        size += max(declared_bytes, values * fixed_length)
        is_nested = column.max_repetition_level > 0 or column.path != column.name
        if is_nested:
            nested_values += values
    limits.check_text(size)
    if nested_values > MAX_NESTED_VALUES:
        raise InputError(
            f"The file has {nested_values:,} values inside lists or records; the limit is "
            f"{MAX_NESTED_VALUES:,}. Export it without those columns."
        )


def _open(data: bytes, stored: list[StoredColumn]) -> tuple[pa.Schema, Iterator[pa.RecordBatch]]:
    """The file's schema, and its rows in batches that are safe to hold in memory.

    The declared size counts a text once, however often it is used. So text is read as
    dictionaries, or in short batches where its encoding allows no dictionary.
    """
    as_dictionaries = []
    batch_rows = BATCH_CELLS // max(1, len(stored))
    for column, chunks in stored:
        if column.physical_type != "BYTE_ARRAY":
            continue
        encodings = [encoding for chunk in chunks for encoding in chunk.encodings]
        if any(encoding.startswith("DELTA") for encoding in encodings):
            # No value is longer than its chunk.
            longest_value = max(chunk.total_uncompressed_size for chunk in chunks)
            batch_rows = min(batch_rows, STANDARD.text_bytes // max(1, longest_value))
        else:
            as_dictionaries.append(column.path)
    file = parquet.ParquetFile(
        pa.BufferReader(data), read_dictionary=as_dictionaries, arrow_extensions_enabled=False
    )
    return file.schema_arrow, _batches(file, max(batch_rows, SMALLEST_BATCH))


def _batches(file: parquet.ParquetFile, batch_rows: int) -> Iterator[pa.RecordBatch]:
    # A batch must not span row groups, whose dictionaries differ.
    for group in range(file.num_row_groups):
        yield from file.iter_batches(batch_rows, [group])


def _text_columns(
    schema: pa.Schema, batches: Iterator[pa.RecordBatch], limits: FileLimits
) -> list[pa.Array]:
    parts_by_column: list[list[pa.Array]] = [[pa.array([], pa.string())] for _ in schema]
    text_bytes = 0
    rows = 0
    for batch in batches:
        batch.validate(full=True)
        rows += len(batch)
        limits.check_shape(rows, len(schema))
        for parts, column, field in zip(parts_by_column, batch.columns, schema, strict=True):
            limits.check_text(text_bytes + _bytes_spelled_out(column))
            parts.append(_as_cells(column, field))
            text_bytes += parts[-1].nbytes - OFFSET_BYTES * len(column)
    # Each column's parts are freed as soon as they are joined.
    return [concatenated(parts_by_column.pop(0)) for _ in schema]


def _bytes_spelled_out(column: pa.Array) -> int:
    """The bytes that a column will take once each cell has its own copy of its text."""
    if pa.types.is_dictionary(column.type):
        lengths = pc.binary_length(_as_cells(column.dictionary)).take(column.indices)
        return pc.sum(lengths).as_py() or 0
    if pa.types.is_struct(column.type):
        return sum(map(_bytes_spelled_out, column.flatten()))
    if pa.types.is_nested(column.type):
        return _bytes_spelled_out(column.values)
    return column.nbytes


def _as_cells(column: pa.Array, field: pa.Field | None = None) -> pa.Array:
    """A stored column as text, with pandas' periods written out, as "2024-03" for a month."""
    unit = _unit_of_periods(column, field)
    if isinstance(column, pa.ExtensionArray):
        column = column.storage
    if unit:
        not_a_time = np.iinfo(np.int64).min  # how pandas stores a missing period
        periods = pd.PeriodIndex.from_ordinals(column.fill_null(not_a_time).to_numpy(), freq=unit)
        column = pa.array(periods.astype(str), pa.string())
    return as_text(column)


def _unit_of_periods(column: pa.Array, field: pa.Field | None) -> str | None:
    """The unit, such as "M", if the column holds periods. They are stored as counts of it."""
    notes = field.metadata if field is not None else None
    if notes and notes.get(b"ARROW:extension:name") == b"pandas.period":
        return json.loads(notes[b"ARROW:extension:metadata"])["freq"]
    # Once pandas has registered its types with Arrow, the unit moves from the notes to the type.
    return getattr(column.type, "freq", None)
