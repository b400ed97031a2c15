"""Rows that must go to a given site, with what it takes to name them in a refusal."""

from dataclasses import dataclass

import numpy as np

from kfc_core.model.arrays import Bools, Ints, places_among
from kfc_core.notices import listing, quoted

# The locks set by hand, as the settings hold them: a row's number and its site. With no site, the
# row is free even if a column locks it.
Setting = tuple[tuple[int, str], ...]


@dataclass(frozen=True, eq=False)
class Locks:
    rows: Ints  # among the problem's rows; each of these arrays has an entry for each lock
    sites: Ints  # among the candidates
    row_names: np.ndarray
    site_names: np.ndarray
    numbers: Ints  # the rows' numbers in their table, as `setting` counts them
    setting: Setting = ()  # the locks set by hand, which stand above a column's
    freed: str = ""  # the locks that `without` took away, in words

    def __len__(self) -> int:
        return len(self.rows)

    def words(self, which: Bools) -> str:
        """Some of the locks, as in: “a” and “b” to “North”."""
        rows = self.row_names[which]
        sites = self.site_names[which]
        return listing(
            f"{quoted(rows[sites == site])} to {quoted([site])}" for site in dict.fromkeys(sites)
        )

    def without(self, which: Bools) -> "Locks":
        """The other locks, with the setting that would leave only them."""
        freed = set(self.numbers[which].tolist())
        setting = {number: site for number, site in self.setting if number not in freed}
        for number in sorted(freed - dict(self.setting).keys()):  # those of a column
            setting[number] = ""
        kept = ~which
        return Locks(
            self.rows[kept],
            self.sites[kept],
            self.row_names[kept],
            self.site_names[kept],
            self.numbers[kept],
            tuple(setting.items()),
            freed=self.words(which),
        )

    def zones(self, centers: Ints) -> Ints:
        """The place of each lock's site among these centers, or -1 if it is not one of them."""
        return places_among(self.sites, centers)
