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


def are_for_this_table(dataset: Dataset, by_hand: Setting, made_on: str | None) -> bool:
    return not by_hand or made_on in (None, table_mark(dataset.table.digest))


def locks_of(dataset: Dataset, by_hand: Setting, made_on: str | None) -> Locks | None:
    """The locks on the rows in use, or None. `made_on` is the mark of the table of `by_hand`.

    A lock on a row that is left out does nothing until that row is back.
    """
    if not are_for_this_table(dataset, by_hand, made_on):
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
    is_unknown = locked_to < 0
    row_names = np.array(dataset.row_names(rows), dtype=object)
    site_names = np.where(is_unknown, wanted_names, np.array(sites.names, dtype=object)[locked_to])
    in_column = frozenset(dataset.locks)
    locks = Locks(rows, locked_to, row_names, site_names, numbers, by_hand, in_column)
    if is_unknown.any():
        raise FixableError(
            f"{quoted(row_names[is_unknown])} is locked (--lock) to "
            f"{quoted(dict.fromkeys(site_names[is_unknown]))}, but the sites are "
            f"{quoted(sites.names, 8)}. Mend the name, or leave it blank.",
            LOCKS.remedy(locks.without(is_unknown)),
        )
    return locks
