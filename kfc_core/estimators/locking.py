"""The argument `locked`, as the model's locks."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from kfc_core.errors import InputError
from kfc_core.estimators.alignment import along
from kfc_core.estimators.labels import Axis, listed, places
from kfc_core.model.locks import Locks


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
    return Locks(rows, found, np.array(names, dtype=object), np.array(shown, dtype=object), rows)
