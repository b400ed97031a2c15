"""Any layout of a travel table, as one entry for each pair of a row and a site.

In this package a *row* is one of the main table, and a *line* is one of the travel table.
"""

from dataclasses import dataclass

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats, Ints
from kfc_core.notices import quoted
from kfc_core.preparing.joining.ids import Ids
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import fold

NO_ROUTE = {"inf", "+inf", "infinity", "∞", "unreachable"}


@dataclass(frozen=True, eq=False)
class Pairs:
    """The trips of a travel table. Pair number i comes from line i % `lines`."""

    rows: Ints  # each pair's row; -1 where the main table lacks the id
    sites: list[Ids]  # the columns that name each pair's site, all with the same codes
    costs: Floats  # NaN where a pair has no cost
    lines: int  # how many the travel table has
    cost_name: str = ""  # the column of costs, if the table is long


def costs_in(column: Column, file: str) -> Floats:
    """A column's costs, with NaN for a gap or a word for "no route". Other text is refused."""
    numbers = np.full(len(column.text), np.nan) if column.numbers is None else column.numbers
    lines_with_text = np.flatnonzero(~np.isfinite(numbers) & ~column.missing)
    texts = Ids.from_cells("", column.text.take(lines_with_text))
    for text in texts.values:
        if fold(text) not in NO_ROUTE:
            line = lines_with_text[texts.rows_of(text)[0]]
            raise InputError(
                f"In {file}, “{column.name}” is {quoted([text])} in row {line + 1}, but a cost "
                "must be a number. Correct it, or leave it empty to forbid that trip."
            )
    return np.where(np.isfinite(numbers), numbers, np.nan)
