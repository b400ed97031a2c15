"""Rows that must go to a given site, with what it takes to name them in a refusal."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from kfc_core.model.arrays import Bools, Ints, places_among
from kfc_core.notices import counted, listing, quoted

if TYPE_CHECKING:
    import pandas as pd

# The locks set by hand, as the settings hold them: a row's number and its site. With no site, the
# row is free even if a column locks it.
Setting = tuple[tuple[int, str], ...]
SITE, RELEASED = "site", "released_from"  # the columns of a `lock_table`
EVERY = slice(None)
MOST_NAMED = 3  # locks in a sentence


@dataclass(frozen=True, eq=False)
class Locks:
    rows: Ints  # among the problem's rows; each of these arrays has an entry for each lock
    sites: Ints  # among the candidates
    row_names: np.ndarray
    site_names: np.ndarray
    numbers: Ints  # the rows' numbers in their table, as `setting` counts them
    setting: Setting = ()  # the locks set by hand, which stand above a column's
    in_column: frozenset[int] = frozenset()  # the numbers of the rows that a column locks
    given: "pd.Series | None" = None  # from `fit`: all locks, as the caller names rows and sites
    freed: "Locks | None" = None  # the locks that `without` took away

    def __len__(self) -> int:
        return len(self.rows)

    def words(self, which: Bools | slice = EVERY) -> str:
        """Some of the locks, as in: “a” and “b” to “North”. Of many, the rest are counted."""
        rows = self.row_names[which][:MOST_NAMED]
        sites = self.site_names[which][:MOST_NAMED]
        phrases = [
            f"{quoted(rows[sites == site])} to {quoted([site])}" for site in dict.fromkeys(sites)
        ]
        if more := len(self.rows[which]) - len(rows):
            phrases.append(counted(more, "more row to its site", "more rows to their sites"))
        return listing(phrases)

    def without(self, which: Bools) -> "Locks":
        """The other locks, with the setting that would leave only them."""
        freed = set(self.numbers[which].tolist())
        setting = {number: site for number, site in self.setting if number not in freed}
        for number in sorted(freed & self.in_column):
            setting[number] = ""
        return replace(self._only(~which), setting=tuple(setting.items()), freed=self._only(which))

    def _only(self, which: Bools) -> "Locks":
        return replace(
            self,
            rows=self.rows[which],
            sites=self.sites[which],
            row_names=self.row_names[which],
            site_names=self.site_names[which],
            numbers=self.numbers[which],
        )

    def zones(self, centers: Ints) -> Ints:
        """The place of each lock's site among these centers, or -1 if it is not one of them."""
        return places_among(self.sites, centers)


def lock_table(sites: "pd.Series", is_released: Bools) -> "pd.DataFrame":
    """Every lock, with those that are released first. Its site is under SITE or under RELEASED."""
    names = sites.astype(object)
    table = names.where(~is_released, None).to_frame(SITE)
    table[RELEASED] = names.where(is_released, None)
    return table.iloc[np.argsort(~is_released, kind="stable")]
