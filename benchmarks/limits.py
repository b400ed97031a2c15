"""The reader at its limits: small files that swell, and twenty million rows. All synthetic."""

import gzip
import io
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import xlsxwriter
from pyarrow import csv, parquet

from benchmarks.measuring import afresh, print_table
from kfc_core.reading.limits import LARGE, MB, STANDARD, FileLimits
from kfc_core.reading.reader import File, read_table

NOTE, NOTE_ROWS = "a long note " * 2_667, 120_000
NAMES = ",".join(f"c{number}" for number in range(1_900)).encode() + b"\n"


def workbook_with_note(rows: int = NOTE_ROWS) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["x", "note"])
        sheet.write_column(1, 0, range(rows))
        for row in range(rows):
            sheet.write_string(row + 1, 1, NOTE)
    return buffer.getvalue()


def parquet_with_note() -> bytes:
    note = pa.DictionaryArray.from_arrays(np.zeros(NOTE_ROWS, np.int32), [NOTE])
    return _parquet(pa.table({"x": np.arange(NOTE_ROWS), "note": note}))


def _parquet(table: pa.Table) -> bytes:
    parquet.write_table(table, buffer := io.BytesIO(), store_schema=False)
    return buffer.getvalue()


def _zipped_rows(megabytes: int) -> bytes:
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("rows.csv", "w") as stream,
    ):
        for _ in range(megabytes):
            stream.write(b"1,2\n" * (MB // 4))
    return buffer.getvalue()


SWELLING: dict[str, Callable[[], bytes]] = {
    "xlsx, one 32,000-character note in 120,000 rows": workbook_with_note,
    "The same as Parquet": parquet_with_note,
    "CSV, 1,900 names over 2,000,000 rows of two fields": lambda: NAMES + b"1,2\n" * 2_000_000,
    "The same over 52,000 rows, just inside the limit": lambda: NAMES + b"1,2\n" * 52_000,
    "CSV, a quoted line break and 60,000,000 rows": lambda: (
        b'x,y\n1,"a\nb"\n' + b"1,2\n" * 60_000_000
    ),
    "gz of 8 GB": lambda: gzip.compress(b"1,2\n" * (4 * MB)) * 512,
    "zip of 1 GB": lambda: _zipped_rows(1_024),
    "gz of 99 million cells, just inside the limit": lambda: (
        gzip.compress(NAMES) + gzip.compress((b"1," * 1_899 + b"2\n") * 1_000) * 52
    ),
}


def swelling() -> None:
    def row(name: str, data: bytes) -> list[str]:
        return [
            f"{name} ({len(data) / MB:.1f} MB)",
            *(_measure(data, limits) for limits in (STANDARD, LARGE)),
        ]

    rows = (row(name, make()) for name, make in SWELLING.items())
    print_table("Files that swell", ["File", "Dashboard", "Command line"], rows)


def many_rows(rows: int = 20_000_000) -> None:
    rng = np.random.default_rng(0)
    columns = {name: rng.normal(size=rows).round(6) for name in "abcde"}
    table = pa.table(
        columns | {"group": pa.array(["F", "M", "X"]).take(rng.integers(3, size=rows))}
    )

    def as_csv(table: pa.Table) -> bytes:
        csv.write_csv(table, buffer := io.BytesIO())
        return buffer.getvalue()

    def row(name: str, data: bytes) -> list[str]:
        return [f"{name} ({len(data) / MB:,.0f} MB)", _measure(data, LARGE)]

    lines = (row(name, write(table)) for name, write in (("CSV", as_csv), ("Parquet", _parquet)))
    print_table(f"Reading {rows:,} rows of 6 columns", ["File", "Command line"], lines)


def _measure(data: bytes, limits: FileLimits) -> str:
    return afresh(partial(_read, limits), {"synthetic": data})


def _read(limits: FileLimits, folder: Path) -> str:
    read_table(File("synthetic", (folder / "synthetic").read_bytes(), limits=limits))
    return "read"
