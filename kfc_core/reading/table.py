"""What the reader takes and gives: a `File` of bytes, and a `Table` of named columns."""

import hashlib
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Ints
from kfc_core.model.statements import prefixed
from kfc_core.notices import Notice, listing, quoted
from kfc_core.reading.column_types import type_columns
from kfc_core.reading.columns import Column
from kfc_core.reading.grid import Geometries
from kfc_core.reading.limits import STANDARD, FileLimits

CELL_BYTES = 9  # besides its text, a cell has a number and a flag for a gap
CORNER_BYTES = 24  # the three coordinates of one corner of a shape


@dataclass(frozen=True, eq=False)
class File:
    name: str
    data: bytes = field(repr=False)
    unit: str = ""  # the unit of unscaled distances, where the file's source knows it
    limits: FileLimits = STANDARD

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()


@dataclass(frozen=True, eq=False)
class Table:
    """A file's rows of data, with a record of how they were read."""

    name: str  # the file's name
    digest: str  # the file's SHA-256
    unit: str  # the file's unit of distances
    columns: dict[str, Column]
    overfull: Bools  # which rows have more fields than there are columns
    detected: dict[str, str]  # what was found out about the file, as the Data page lists it
    notices: tuple[Notice, ...]
    sheets: tuple[str, ...]  # all the sheets of a workbook
    geometries: Geometries | None = None  # each row's shape in degrees, if the file has shapes
    layers: tuple[str, ...] = ()  # all the layers of a file that has several
    unplaced: InputError | None = None  # why the shapes in one of the columns cannot be used

    def __len__(self) -> int:
        return len(self.overfull)

    @property
    def nbytes(self) -> int:
        """About how much memory the table takes."""
        size = sum(column.text.nbytes + CELL_BYTES * len(self) for column in self.columns.values())
        if self.geometries is not None:
            size += CORNER_BYTES * int(shapely.get_num_coordinates(self.geometries).sum())
        return size

    def column(self, name: str) -> Column:
        """The column of this name, whatever its case and spacing. An unknown name is refused."""
        if name in self.columns:
            return self.columns[name]
        alike = [known for known in self.columns if fold(known) == fold(name)]
        if len(alike) == 1:
            return self.columns[alike[0]]
        close = get_close_matches(name, self.columns, 1)
        hint = f"Did you mean “{close[0]}”?" if close else "Choose among those."
        if len(self.columns) == 1 or "column_1" in self.columns:
            hint += " If the file was misread, set its separator or header row."
        raise InputError(
            f"{self.name} has no column “{name}”. Its columns are {quoted(self.columns, 12)}. "
            f"{hint}"
        )

    @property
    def notices_with_name(self) -> list[Notice]:
        """The table's own notices, each with the file's name in it."""
        return self.named(self.notices)

    def named(self, notices: Iterable[Notice]) -> list[Notice]:
        """The notices, each with this file's name in it, as a file beside the main one needs."""
        return [self._with_name(notice) for notice in notices]

    def _with_name(self, notice: Notice) -> Notice:
        if self.name in notice.text:
            return notice
        return replace(notice, text=prefixed(f"{self.name}: ", notice.text))

    def check_not_overfull(self) -> None:
        if self.overfull.any():
            raise InputError(
                f"Row {listing(np.flatnonzero(self.overfull) + 1)} of {self.name} has more fields "
                "than there are columns. Put quotes around cells that hold the separator."
            )

    def with_first_row_as_header(self) -> Self:
        """The table with its first row as the header, if it had none and that row could be one."""
        names = [column.cells(np.array([0]))[0] for column in self.columns.values()]
        has_header = self.detected.get("Header row") != "none"
        names_repeat = len(set(names)) < len(names)
        if has_header or len(self) < 2 or names_repeat:
            return self
        cells = {
            name: column.text[1:] for name, column in zip(names, self.columns.values(), strict=True)
        }
        columns = type_columns(cells, decimal=None, separator=",")
        return replace(self, columns=columns, overfull=self.overfull[1:])

    def with_header_as_row(self) -> Self:
        """The table with its header as a first row of data, under column_1, column_2 and so on."""
        cells = {}
        for number, (name, column) in enumerate(self.columns.items(), start=1):
            first_cell = pa.array([name], pa.string())
            cells[f"column_{number}"] = pa.concat_arrays([first_cell, column.text])
        columns = type_columns(cells, decimal=None, separator=",")
        overfull = np.insert(self.overfull, 0, False)
        return replace(self, columns=columns, overfull=overfull, geometries=None)

    def frame(self, rows: Ints) -> pd.DataFrame:
        """These rows as a DataFrame of text."""
        return pd.DataFrame({name: column.cells(rows) for name, column in self.columns.items()})


def tidy(text: str) -> str:
    """A name with single spaces, composed accents and no byte order mark."""
    return " ".join(unicodedata.normalize("NFC", text).replace("\ufeff", "").split())


def fold(text: str) -> str:
    """A name in the form in which names are compared: tidy, and without case."""
    return tidy(text).casefold()
