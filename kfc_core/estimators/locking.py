"""The argument `locked`, as the model's locks."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from kfc_core.errors import InputError
from kfc_core.estimators.alignment import along
from kfc_core.estimators.labels import Axis, listed, places
from kfc_core.model.locks import Locks, lock_table
from kfc_core.notices import FixableError


def locks_of(
    given: Any, row_axis: Axis, count: int, labels: Sequence[pd.Index], sites: int
) -> Locks | None:
    if isinstance(given, Mapping):
        rows = places("locked", list(given), row_axis.labellings, count, "row")
        values = listed(list(given.values()))
    else:
        rows = np.arange(count)
        values = listed(along(row_axis, "locked", given))
    if len(values) != len(rows):
        raise InputError(
            f"locked has {len(values):,} values, but needs one for each of the {count:,} rows: a "
            "site, or None for a row that is free. A dict may name only the locked rows."
        )
    is_free = values.isna() | (values == "")
    if not any(-1 in labelling for labelling in labels):  # else -1 is a site's label
        is_free |= values == -1
    if is_free.all():
        return None
    rows, values = rows[~is_free], listed(values[~is_free])
    found = places("locked", values, labels, sites, "site")
    names = row_axis.labellings[0][rows] if row_axis.labellings else [f"row {row}" for row in rows]
    shown = labels[0][found] if labels else [f"site {site}" for site in found]
    row_names, site_names = np.array(names, dtype=object), np.array(shown, dtype=object)
    row_labels = row_axis.labellings
    keys = row_labels[0][rows] if row_labels and row_labels[0].is_unique else rows
    sites_by_row = pd.Series(values.to_numpy(), keys)
    return Locks(
        rows, found, row_names, site_names, rows, (), frozenset(rows.tolist()), sites_by_row
    )


@contextmanager
def listing_locks(locks: Locks | None) -> Iterator[None]:
    """If the block is refused, and releasing locks would help, the error gets the table of them."""
    try:
        yield
    except FixableError as error:
        changes = next((way.changes for way in error.remedies if "locks" in way.changes), None)
        if changes and locks and locks.given is not None:
            is_released = np.isin(locks.numbers, [number for number, _ in changes["locks"]])
            if "lock" in changes:
                is_released[:] = True
            error.locks = lock_table(locks.given, is_released)
            error.add_note(
                "This error's `locks` lists the locks to release. To keep only the others, give "
                'locked=error.locks["site"].to_dict().'
            )
        raise
