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
    if name not in old.columns or name not in new.columns:
        return None
    then, now = Ids.of(old.columns[name]), Ids.of(new.columns[name])
    if then.repeated or now.repeated or is_own_numbering(then):
        return None
    new_rows = join(now, then).rows
    if then.is_code or now.is_code:
        return new_rows
    # Any two tables may number their rows 1, 2, 3, so the other cells must agree too.
    found = np.flatnonzero(new_rows >= 0)
    before, after = _shared_cells(old, new, without=name)
    return new_rows if _are_alike(before[found], after[new_rows[found]]) else None


def _by_contents(old: Table, new: Table) -> Ints:
    before, after = _shared_cells(old, new)
    new_rows = np.full(len(old), -1)
    if not before.shape[1]:
        return new_rows
    is_same_length = len(old) == len(new)
    if is_same_length:  # first, so that a corrected row does not take the place of its twin
        unchanged = np.flatnonzero((before == after).all(axis=1))
        new_rows[unchanged] = unchanged
    left, free = np.flatnonzero(new_rows < 0), np.setdiff1d(np.arange(len(new)), new_rows)
    twins = _numbered_twins(before, left).merge(_numbered_twins(after, free), on=["cells", "twin"])
    new_rows[twins["row_x"]] = twins["row_y"]
    if is_same_length:  # a row that was corrected where it stands
        corrected = np.setdiff1d(np.flatnonzero(new_rows < 0), new_rows)
        is_mostly_in_place = (new_rows == np.arange(len(old))).mean() >= ENOUGH_FOUND
        if is_mostly_in_place or _are_alike(before[corrected], after[corrected]):
            new_rows[corrected] = corrected
    return new_rows


def _numbered_twins(cells: Ints, rows: Ints) -> pd.DataFrame:
    """Each row with a hash of its cells, and its place among the rows of the same hash."""
    hashes = pd.util.hash_pandas_object(pd.DataFrame(cells[rows]), index=False)
    twin = hashes.groupby(hashes).cumcount()
    return pd.DataFrame({"row": rows, "cells": hashes, "twin": twin})


def _are_alike(before: Ints, after: Ints) -> bool:
    return bool(before.size and (before == after).mean() >= ALIKE)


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


def _codes(then: Column, now: Column) -> Ints:
    """Numbers go by their value, since a spreadsheet saves 1.50 as 1.5."""
    if then.numbers is not None and now.numbers is not None:
        return pd.factorize(np.concatenate([then.numbers, now.numbers]))[0]
    return pd.factorize(pd.concat([trim(then.text).to_pandas(), trim(now.text).to_pandas()]))[0]
