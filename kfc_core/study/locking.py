"""The locks of a column and those set by hand, as the model's."""

import numpy as np

from kfc_core.model.locks import Locks, Setting
from kfc_core.model.rules import LOCKS
from kfc_core.notices import FixableError, Remedy, quoted
from kfc_core.preparing.dataset import Dataset

UNLOCK = LOCKS.remedy(None)
DIGITS = 12  # of a table's digest


def wanted_locks(dataset: Dataset, by_hand: Setting) -> dict[int, str]:
    """Each locked row's number, and its site."""
    return {number: site for number, site in {**dataset.locks, **dict(by_hand)}.items() if site}


def table_mark(digest: str) -> str:
    return digest[:DIGITS]


def locks_of(dataset: Dataset, by_hand: Setting, made_on: str | None) -> Locks | None:
    """A lock on a row that is left out waits for it to come back."""
    if by_hand and made_on not in (None, table_mark(dataset.table.digest)):
        raise FixableError(
            f"The settings lock rows by their numbers in another table than {dataset.table.name}, "
            "where those may be other areas. Use that table, or drop the locks.",
            Remedy("Drop those locks", {"locks": ()}, ""),
        )
    wanted = wanted_locks(dataset, by_hand)
    numbers = np.array(sorted(wanted), dtype=int)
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
