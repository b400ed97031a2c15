"""Turns the locks of a column, and those set by hand, into the model's `Locks`.

A lock names its row by its number in the table, counted from 1.
"""

import numpy as np

from kfc_core.model.locks import Locks, Setting
from kfc_core.model.rules import LOCKS
from kfc_core.notices import FixableError, Remedy, quoted
from kfc_core.preparing.dataset import Dataset

UNLOCK = LOCKS.remedy(None)
MARK_DIGITS = 12  # of a table's digest


def wanted_locks(dataset: Dataset, by_hand: Setting) -> dict[int, str]:
    """Each locked row's number, and its site. A blank site set by hand lifts the column's lock."""
    locks = {**dataset.locks, **dict(by_hand)}
    return {number: site for number, site in locks.items() if site}


def table_mark(digest: str) -> str:
    """What the settings keep of a table, to tell whether their locks were set on it."""
    return digest[:MARK_DIGITS]


def locks_of(dataset: Dataset, by_hand: Setting, made_on: str | None) -> Locks | None:
    """The locks on the rows in use, or None. `made_on` is the mark of the table of `by_hand`.

    A lock on a row that is left out does nothing until that row is back.
    """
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
    sites = dataset.sites
    if not sites:
        raise FixableError(
            "A lock (--lock) sends a row to a site, but there are no sites. Add their file "
            "(--facilities), or the plan in force (--current).",
            UNLOCK,
        )
    rows = np.searchsorted(dataset.rows, numbers - 1)
    wanted_names = [wanted[number] for number in numbers.tolist()]
    locked_to = sites.find(wanted_names)
    unknown = np.flatnonzero(locked_to < 0)
    if len(unknown):
        unknown_names = dict.fromkeys(wanted_names[lock] for lock in unknown)
        raise FixableError(
            f"{quoted(dataset.row_names(rows[unknown]))} is locked (--lock) to "
            f"{quoted(unknown_names)}, but the sites are {quoted(sites.names, 8)}. Mend the name, "
            "or leave it blank.",
            UNLOCK,
        )
    row_names = np.array(dataset.row_names(rows), dtype=object)
    site_names = np.array(sites.names, dtype=object)[locked_to]
    return Locks(rows, locked_to, row_names, site_names, numbers, by_hand)
