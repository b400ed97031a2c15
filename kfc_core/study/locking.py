"""The locks of a column and those set by hand, as the model's."""

import numpy as np

from kfc_core.model.locks import Locks, Setting
from kfc_core.notices import FixableError, Remedy, quoted
from kfc_core.preparing.dataset import Dataset

UNLOCK = Remedy("Unlock every row", {"locks": (), "lock": None}, "")


def locks_of(dataset: Dataset, by_hand: Setting) -> Locks | None:
    """A lock on a row that is left out waits for it to come back."""
    wanted = {**dataset.locks, **dict(by_hand)}
    numbers = np.array(sorted(number for number, site in wanted.items() if site), dtype=int)
    numbers = numbers[np.isin(numbers - 1, dataset.rows)]
    if not len(numbers):
        return None
    if not (sites := dataset.sites):
        raise FixableError(
            "A lock (--lock) sends a row to a site, but there are no sites. Add their file "
            "(--facilities), or the plan in force (--current).",
            UNLOCK,
        )
    rows, named = np.searchsorted(dataset.rows, numbers - 1), [wanted[n] for n in numbers.tolist()]
    found = sites.find(named)
    if len(unknown := np.flatnonzero(found < 0)):
        raise FixableError(
            f"{quoted(dataset.row_names(rows[unknown]))} is locked (--lock) to "
            f"{quoted(dict.fromkeys(named[one] for one in unknown))}, but the sites are "
            f"{quoted(sites.names, 8)}. Mend the name, or leave it blank.",
            UNLOCK,
        )
    names = np.array(dataset.row_names(rows), dtype=object), np.array(sites.names, object)[found]
    return Locks(rows, found, *names, numbers, by_hand)
