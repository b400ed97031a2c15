"""Candidate facilities, matched to the people's features by column name."""

from dataclasses import dataclass

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats
from kfc_core.notices import Notice, counted, listing
from kfc_core.preparing.coordinates import find_coordinates
from kfc_core.preparing.gap_codes import without_failed_geocodes
from kfc_core.reading.reader import Table


@dataclass(frozen=True, eq=False)
class Sites:
    table: Table
    values: Floats  # in the original units
    names: list[str]
    notices: tuple[Notice, ...]


def read_sites(table: Table, features: tuple[str, ...], on_globe: bool = False) -> Sites:
    """On the globe, the features are latitude and longitude, which the sites may name otherwise."""
    try:
        columns = [table.column(name) for name in features]
    except InputError as error:
        columns = list(find_coordinates(table.columns.values()) or ()) if on_globe else []
        if not columns:
            raise InputError(f"Candidate sites need every feature. {error}") from error
    columns = without_failed_geocodes(columns, on_globe)
    numbers = [np.full(len(table), np.nan) if c.numbers is None else c.numbers for c in columns]
    values = np.column_stack(numbers)
    complete = np.isfinite(values).all(axis=1) & ~table.overfull
    if not complete.any():
        raise InputError(f"No site in {table.name} has a number for every feature. Fill them in.")
    notices = [*table.notices, *(doubt for column in columns for doubt in column.doubts)]
    if len(gaps := np.flatnonzero(~complete)):
        said = f"Left out {counted(len(gaps), 'site')} without a number for every feature"
        notices.append(Notice(f"{said}: row {listing(gaps + 1)}."))
    rows = np.flatnonzero(complete)
    used = {column.name for column in columns}
    others = [column for column in table.columns.values() if column.name not in used]
    label = max(others, key=lambda c: (c.distinct == len(table), c.numbers is None), default=None)
    cells = label.cells(rows) if label and label.distinct > len(table) / 2 else [""] * len(rows)
    names = [cell or f"site {row + 1}" for cell, row in zip(cells, rows, strict=True)]
    named = tuple(Notice(f"{table.name}: {notice.text}", notice.detail) for notice in notices)
    return Sites(table, values[rows], names, named)
