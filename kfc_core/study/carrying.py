"""Finding a table's rows again in a corrected copy, so that plans and locks can follow them."""

import numpy as np
import pandas as pd

from kfc_core.model.arrays import Ints
from kfc_core.preparing.joining.evidence import is_own_numbering
from kfc_core.preparing.joining.ids import Ids
from kfc_core.preparing.joining.joins import join
from kfc_core.reading.columns import Column
from kfc_core.reading.numbers import trim
from kfc_core.reading.reader import Table

ALIKE = 0.6  # the share of equal cells from which two sets of rows are taken for the same people
ENOUGH_FOUND = 0.5  # of the shorter table; with less, it is a table of other people


def find_rows(old: Table, new: Table, id_name: str | None) -> Ints:
    """For each row of the old table, its place in the new one, or -1 if it is gone.

    They are found by the column of ids if both tables have it, and else by what they hold.
    """
    new_rows = _by_id(old, new, id_name) if id_name else None
    if new_rows is None:
        new_rows = _by_contents(old, new)
    if (new_rows >= 0).sum() < ENOUGH_FOUND * min(len(old), len(new)):
        return np.full(len(old), -1)
    return new_rows


def _by_id(old: Table, new: Table, name: str) -> Ints | None:
    """The rows as a column of ids pairs them. None if that column cannot be trusted to."""
    if name not in old.columns or name not in new.columns:
        return None
    old_ids = Ids.of(old.columns[name])
    new_ids = Ids.of(new.columns[name])
    if old_ids.repeated or new_ids.repeated or is_own_numbering(old_ids):
        return None
    new_rows = join(new_ids, old_ids).rows
    if old_ids.is_code or new_ids.is_code:
        return new_rows
    # Any two tables may number their rows 1, 2, 3, so the other cells must agree too.
    found = np.flatnonzero(new_rows >= 0)
    old_cells, new_cells = _shared_cells(old, new, without=name)
    return new_rows if _are_alike(old_cells[found], new_cells[new_rows[found]]) else None


def _by_contents(old: Table, new: Table) -> Ints:
    """The rows as their cells pair them. Equal rows, called twins, are paired in their order."""
    old_cells, new_cells = _shared_cells(old, new)
    new_rows = np.full(len(old), -1)
    if not old_cells.shape[1]:
        return new_rows
    is_same_length = len(old) == len(new)
    if is_same_length:  # first, so that a corrected row does not take the place of its twin
        unchanged = np.flatnonzero((old_cells == new_cells).all(axis=1))
        new_rows[unchanged] = unchanged

    unpaired_old = _numbered_twins(old_cells, np.flatnonzero(new_rows < 0))
    unpaired_new = _numbered_twins(new_cells, np.setdiff1d(np.arange(len(new)), new_rows))
    pairs = unpaired_old.merge(unpaired_new, on=["cells", "twin"], suffixes=("_old", "_new"))
    new_rows[pairs["row_old"]] = pairs["row_new"]

    if is_same_length:  # a place that is left over in both may be a row that was corrected there
        corrected = np.setdiff1d(np.flatnonzero(new_rows < 0), new_rows)
        is_mostly_in_place = (new_rows == np.arange(len(old))).mean() >= ENOUGH_FOUND
        if is_mostly_in_place or _are_alike(old_cells[corrected], new_cells[corrected]):
            new_rows[corrected] = corrected
    return new_rows


def _numbered_twins(cells: Ints, rows: Ints) -> pd.DataFrame:
    """Each row with a hash of its cells, and its place among the rows of the same hash."""
    hashes = pd.util.hash_pandas_object(pd.DataFrame(cells[rows]), index=False)
    twin = hashes.groupby(hashes).cumcount()
    return pd.DataFrame({"row": rows, "cells": hashes, "twin": twin})


def _are_alike(old_cells: Ints, new_cells: Ints) -> bool:
    return bool(old_cells.size and (old_cells == new_cells).mean() >= ALIKE)


def _shared_cells(old: Table, new: Table, without: str | None = None) -> tuple[Ints, Ints]:
    """Each table's rows x the columns that both have, as codes that are equal for equal cells."""
    names = [
        name
        for name, column in old.columns.items()
        if name in new.columns and name != without and not is_own_numbering(Ids.of(column))
    ]
    codes = np.empty((len(old) + len(new), len(names)), dtype=np.int32)
    for place, name in enumerate(names):
        codes[:, place] = _codes(old.columns[name], new.columns[name])
    return codes[: len(old)], codes[len(old) :]


def _codes(old: Column, new: Column) -> Ints:
    """A code for each cell of the old column, and then of the new one.

    Numbers go by their value, since a spreadsheet saves 1.50 as 1.5.
    """
    if old.numbers is not None and new.numbers is not None:
        cells = np.concatenate([old.numbers, new.numbers])
    else:
        cells = pd.concat([trim(old.text).to_pandas(), trim(new.text).to_pandas()])
    codes, _ = pd.factorize(cells)
    return codes
