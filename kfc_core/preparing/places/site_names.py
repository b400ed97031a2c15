"""What to call the sites of a file."""

from collections import Counter
from collections.abc import Collection, Iterable

from kfc_core.model.arrays import Ints
from kfc_core.preparing.guessing.names import says
from kfc_core.reading.reader import Table

NAME = {"name", "title", "label", "nom", "nombre", "nome", "naam"}


def names_of_sites(table: Table, rows: Ints, columns_in_use: Collection[str]) -> list[str]:
    """The names of the sites in these rows, from the spare column that best tells them apart."""
    spare = [column for column in table.columns.values() if column.name not in columns_in_use]
    best = max(
        spare,
        key=lambda column: (column.distinct == len(table), column.numbers is None),
        default=None,
    )
    has_names = best is not None and best.distinct > len(table) / 2
    cells = best.cells(rows) if best and has_names else [""] * len(rows)
    names = [cell or f"site {row + 1}" for cell, row in zip(cells, rows, strict=True)]
    return _told_apart(names, (f"row {row + 1}" for row in rows))


def names_for_ids(table: Table, rows: Ints, ids: list[str]) -> list[str]:
    """Readable names for the sites in these rows, which a travel table knows by `ids`.

    They come from a column headed as names. If the ids are bare numbers, any varied text will do.
    """
    ids_are_numbers = all(site_id.isdecimal() for site_id in ids)
    varied_texts = [
        column
        for column in table.columns.values()
        if column.numbers is None and column.distinct > len(table) / 2
    ]
    columns = [column for column in varied_texts if says(column, NAME)]
    if not columns and ids_are_numbers:
        columns = varied_texts
    options = [[cell.strip() for cell in column.cells(rows)] for column in columns]
    if not options or (ids in options and not ids_are_numbers):
        return ids
    most_varied = max(options, key=lambda cells: len(set(cells)))
    names = [cell or site_id for cell, site_id in zip(most_varied, ids, strict=True)]
    return _told_apart(names, ids)


def _told_apart(names: list[str], tags: Iterable[str]) -> list[str]:
    """The names, with its tag in brackets after each one that several sites share."""
    uses = Counter(names)
    return [
        f"{name} ({tag})" if uses[name] > 1 else name for name, tag in zip(names, tags, strict=True)
    ]
