"""Any layout of a travel table, as one line for each pair of a row and a site."""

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
    rows: Ints  # of the people's table; -1 where it lacks the id
    sites: list[Ids]  # the columns that name the site, all with the same codes
    costs: Floats  # NaN where there is none
    lines: int  # of the travel table; a wide one gives them again for each column
    cost_name: str = ""  # of a long table


def costs_in(column: Column, file: str) -> Floats:
    numbers = np.full(len(column.text), np.nan) if column.numbers is None else column.numbers
    doubtful = np.flatnonzero(~np.isfinite(numbers) & ~column.missing)
    cells = Ids.from_cells("", column.text.take(doubtful))
    for cell in cells.values:
        if fold(cell) not in NO_ROUTE:
            raise InputError(
                f"In {file}, “{column.name}” is {quoted([cell])} in row "
                f"{doubtful[cells.rows_of(cell)[0]] + 1}, but a cost must be a number. Correct it, "
                "or leave it empty to forbid that trip."
            )
    return np.where(np.isfinite(numbers), numbers, np.nan)
