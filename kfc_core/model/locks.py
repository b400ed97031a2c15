"""Rows that must go to a given site, with what it takes to name them in a refusal."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from kfc_core.model.arrays import Bools, Ints
from kfc_core.notices import listing, quoted

Setting = tuple[tuple[int, str], ...]  # a row's number and its site; with no site, it is free


@dataclass(frozen=True, eq=False)
class Locks:
    rows: Ints
    sites: Ints  # candidates
    row_names: np.ndarray
    site_names: np.ndarray
    numbers: Ints  # of the rows, as `setting` counts them
    setting: Setting = ()  # those set by hand, which stand above a column's
    freed: str = ""  # in words, those that `without` took away

    def __len__(self) -> int:
        return len(self.rows)

    def words(self, which: Bools) -> str:
        rows, sites = self.row_names[which], self.site_names[which]
        return listing(
            f"{quoted(rows[sites == one])} to {quoted([one])}" for one in dict.fromkeys(sites)
        )

    def without(self, which: Bools) -> Self:
        freed, setting = set(self.numbers[which].tolist()), dict(self.setting)
        setting = {n: site for n, site in setting.items() if n not in freed} | dict.fromkeys(
            sorted(freed - setting.keys()), ""
        )
        kept = {
            name: getattr(self, name)[~which]
            for name in ("rows", "sites", "row_names", "site_names", "numbers")
        }
        return replace(self, **kept, setting=tuple(setting.items()), freed=self.words(which))

    def zones(self, centers: Ints) -> Ints:
        """Of each lock, among these centers; -1 if its site is not one of them."""
        same = self.sites[:, None] == centers
        return np.where(same.any(axis=1), same.argmax(axis=1), -1)
