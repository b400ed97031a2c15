"""Parquet files, turned into the same cells as a text file."""

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import parquet

from kfc_core.errors import InputError
from kfc_core.reading.grid import Grid, as_text, joined
from kfc_core.reading.limits import MAX_NESTED_VALUES, STANDARD, FileLimits

BATCH_CELLS = 4_000_000
SMALLEST_BATCH = 16
DAMAGED = pa.ArrowException, OSError, ValueError, OverflowError, KeyError, TypeError


def read_parquet(data: bytes, limits: FileLimits) -> Grid:
    try:
        meta = parquet.read_metadata(pa.BufferReader(data))
        limits.check_shape(meta.num_rows, meta.num_columns)
        schema, batches = _open(data, meta, limits)
        parts: list[list[pa.Array]] = [[pa.array([], pa.string())] for _ in schema]
        size = rows = 0
        for batch in batches:
            batch.validate(full=True)
            limits.check_shape(rows := rows + len(batch), len(schema))
            for part, column, field in zip(parts, batch.columns, schema, strict=True):
                limits.check_text(size + _spelled_out(column))
                part.append(_text(column, field))
                size += part[-1].nbytes - 4 * len(column)
        columns = [joined(parts.pop(0)) for _ in schema]
        return Grid(columns, {"Format": "Parquet"}, names=schema.names)
    except (InputError, MemoryError):
        raise
    except DAMAGED as error:
        raise InputError(f"The Parquet file is damaged ({error}). Export it again.") from error


def _open(
    data: bytes, meta: parquet.FileMetaData, limits: FileLimits
) -> tuple[pa.Schema, Iterator[pa.RecordBatch]]:
    """Text stays in dictionaries: the declared size counts a value once, however often used."""
    size = nested = 0
    coded, rows = [], BATCH_CELLS // max(1, meta.num_columns)
    groups = [meta.row_group(group) for group in range(meta.num_row_groups)]
    for position in range(meta.num_columns):
        leaf, chunks = meta.schema.column(position), [group.column(position) for group in groups]
        values = sum(chunk.num_values for chunk in chunks)
        stored = [chunk.total_uncompressed_size for chunk in chunks]
        size += max(sum(stored), values * (leaf.length or 0))
        nested += values if leaf.max_repetition_level or leaf.path != leaf.name else 0
        if any(name.startswith("DELTA") for chunk in chunks for name in chunk.encodings):
            if leaf.physical_type == "BYTE_ARRAY":  # no value is longer than its chunk
                rows = min(rows, STANDARD.text_bytes // max(1, *stored))
        elif leaf.physical_type == "BYTE_ARRAY":
            coded.append(leaf.path)
    limits.check_text(size)
    if nested > MAX_NESTED_VALUES:
        raise InputError(
            f"The file has {nested:,} values inside lists or records; the limit is "
            f"{MAX_NESTED_VALUES:,}. Export it without those columns."
        )
    file = parquet.ParquetFile(
        pa.BufferReader(data), read_dictionary=coded, arrow_extensions_enabled=False
    )
    # A batch must not span row groups, whose dictionaries differ.
    batches = (
        batch
        for group in range(len(groups))
        for batch in file.iter_batches(max(rows, SMALLEST_BATCH), [group])
    )
    return file.schema_arrow, batches


def _spelled_out(column: pa.Array) -> int:
    """Its bytes once each cell has its own copy of its text."""
    if pa.types.is_dictionary(column.type):
        lengths = pc.binary_length(_text(column.dictionary)).take(column.indices)
        return pc.sum(lengths).as_py() or 0
    if pa.types.is_struct(column.type):
        return sum(map(_spelled_out, column.flatten()))
    if pa.types.is_nested(column.type):
        return _spelled_out(column.values)
    return column.nbytes


def _text(column: pa.Array, field: pa.Field | None = None) -> pa.Array:
    """Periods are stored as counts of their unit, which only the field's notes name."""
    notes = (field and field.metadata) or {}
    unit = getattr(column.type, "freq", None)
    if notes.get(b"ARROW:extension:name") == b"pandas.period":
        unit = json.loads(notes[b"ARROW:extension:metadata"])["freq"]
    if isinstance(column, pa.ExtensionArray):
        column = column.storage
    if unit:
        counts = column.fill_null(np.iinfo(np.int64).min).to_numpy()
        column = pa.array(pd.PeriodIndex.from_ordinals(counts, freq=unit).astype(str), pa.string())
    return as_text(column)
