"""Values that stand for "no value": those the user names, failed geocodes, and likely codes."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools
from kfc_core.notices import FixableError, Notice, Remedy, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.reading.columns import Column
from kfc_core.reading.numbers import read_numbers, trim
from kfc_core.reading.reader import Table, fold


def with_gaps(table: Table, choices: Preparation) -> Table:
    """The table with these choices' gaps marked in its columns. The text stays as written."""
    columns, notices = dict(table.columns), []
    for entry in choices.missing:
        name, code = _split(entry, table, choices)
        rows = _holding(table.columns[name], code)
        if not rows.any():
            notices.append(Notice(f"No cell of “{name}” holds the gap code {quoted([code])}."))
        columns[name] = columns[name].without(rows)
    return replace(table, columns=columns, notices=(*table.notices, *notices))


def _split(entry: str, table: Table, choices: Preparation) -> tuple[str, str]:
    """Either side may hold an equals sign of its own."""
    problem = "It must be a column, an equals sign and a code, such as age=999."
    for position in reversed([place for place, sign in enumerate(entry) if sign == "="]):
        try:
            return table.column(entry[:position]).name, entry[position + 1 :].strip()
        except InputError as error:
            problem = str(error)
    rest = tuple(other for other in choices.missing if other != entry)
    raise FixableError(
        f"The gap code {quoted([entry])} cannot be used. {problem}",
        Remedy("Remove that code", {"missing": rest}, ""),
    )


def _holding(column: Column, code: str) -> Bools:
    coded = trim(column.text).dictionary_encode()
    alike = np.array([fold(cell) == fold(code) for cell in coded.dictionary.to_pylist()])
    rows = alike[coded.indices.to_numpy()]
    if column.numbers is not None:
        read = read_numbers(pa.array([code]))
        rows |= column.numbers == (read.comma if np.isnan(read.point[0]) else read.point)[0]
    return rows
