"""Names for sites that a travel table knows by their ids."""

from collections import Counter

from kfc_core.model.arrays import Ints
from kfc_core.preparing.guessing.names import words
from kfc_core.reading.reader import Table

NAME = {"name", "title", "label", "nom", "nombre", "nome", "naam"}


def readable_names(table: Table, rows: Ints, ids: list[str]) -> list[str]:
    """From a column headed as names; for ids that are bare numbers, from any that could be."""
    are_numbers = all(one.isdecimal() for one in ids)
    found = [
        column
        for column in table.columns.values()
        if column.numbers is None and column.distinct > len(table) / 2
    ]
    headed = [column for column in found if NAME.intersection(words(column.name))]
    options = [
        [cell.strip() for cell in column.cells(rows)]
        for column in headed or (found if are_numbers else [])
    ]
    if not options or (ids in options and not are_numbers):
        return ids
    cells = max(options, key=lambda cells: len(set(cells)))
    names = [cell or one for cell, one in zip(cells, ids, strict=True)]
    times = Counter(names)
    return [f"{n} ({one})" if times[n] > 1 else n for n, one in zip(names, ids, strict=True)]
