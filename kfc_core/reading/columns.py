"""One column of a table: its cells as they were written, and as numbers if it holds those."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.notices import Notice
from kfc_core.reading.numbers import trim


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    text: pa.Array  # the cells as they are in the file
    missing: Bools  # which cells are gaps
    numbers: Floats | None = None  # NaN where missing or unreadable; None for a column of text
    how: str = "text"  # how the column was read, in words for the user
    doubts: tuple[Notice, ...] = ()  # shown whenever the column is used as numbers
    gaps: tuple[Notice, ...] = ()  # those doubts that are also shown when it is used as groups

    @cached_property
    def distinct(self) -> int:
        """How many different values the column has, not counting gaps."""
        present = self.text.filter(pa.array(~self.missing)) if self.missing.any() else self.text
        return pc.count_distinct(trim(present)).as_py()

    @property
    def unreadable(self) -> Bools:
        """Which cells of a column of numbers are neither a finite number nor a gap."""
        if self.numbers is None:
            return np.zeros(len(self.text), dtype=bool)
        return ~np.isfinite(self.numbers) & ~self.missing

    def without(self, rows: Bools, *why: Notice) -> Self:
        """This column with gaps in these rows, and with notices that say why."""
        numbers = None if self.numbers is None else np.where(rows, np.nan, self.numbers)
        return replace(
            self,
            missing=self.missing | rows,
            numbers=numbers,
            doubts=(*self.doubts, *why),
            gaps=(*self.gaps, *why),
        )

    def cells(self, rows: Ints) -> list[str]:
        """The text of these rows, without the spaces around it."""
        return trim(self.text.take(rows)).to_pylist()
