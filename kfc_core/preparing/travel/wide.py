"""The pairs of a wide travel table, which has its sites either across the top or down the side."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats
from kfc_core.notices import Notice, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.joining.headings import HEADER, OWN_NUMBERING
from kfc_core.preparing.joining.ids import FIRST_COLUMNS, Ids
from kfc_core.preparing.joining.joins import Join
from kfc_core.preparing.places.coordinates import find_coordinates
from kfc_core.preparing.travel.pairs import Pairs, costs_in
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table, fold

MOST_DOUBTS = 2  # every column of costs tends to have the same ones


def columns_about_trips(table: Table, origins: Join, people: Table) -> list[Column]:
    """The travel table's columns, without those that describe the row or only number the lines."""
    about_the_row = {fold(name) for name in (*people.columns, origins.other.name)}
    coordinates = find_coordinates(table.columns.values()) or ()
    return [
        column
        for column in table.columns.values()
        if fold(column.name) not in about_the_row
        and column not in coordinates
        and not _numbers_the_lines(column)
    ]


def read_sites_across(table: Table, origins: Join, people: Table, notices: list[Notice]) -> Pairs:
    """Reads a table with a line for each row, and a column for each site."""
    cost_columns = [
        column
        for column in columns_about_trips(table, origins, people)
        if column.numbers is not None or column.missing.all()
    ]
    if not cost_columns:
        raise InputError(
            f"{table.name} has no column of costs beside “{origins.other.name}”. Give it a column "
            "of numbers for each site, or a line for each pair of a row and a site."
        )
    site_names = [column.name for column in cost_columns]
    used = {origins.other.name, *site_names}
    unused = [name for name in table.columns if name not in used]
    site_of_pair = np.repeat(np.arange(len(cost_columns)), len(table))
    return Pairs(
        rows=np.tile(origins.rows, len(cost_columns)),
        sites=[Ids(HEADER, pa.array(site_names), site_of_pair)],
        costs=_costs(table, cost_columns, unused, notices),
        lines=len(table),
    )


def read_sites_down(
    table: Table, origins: Join, sites: Table | None, choices: Preparation, notices: list[Notice]
) -> Pairs:
    """Reads a table with a line for each site, and a column for each row."""
    columns = list(table.columns.values())
    of_rows = np.flatnonzero(origins.rows >= 0)  # the positions of the columns that are for a row
    if named := choices.match("sites").other:
        of_sites = [table.column(named)]
    else:
        of_sites = [column for column, row in zip(columns, origins.rows, strict=True) if row < 0]
    if not of_sites:
        raise InputError(
            f"{table.name} has a column for each row but none that names the sites. Add one."
        )
    site_ids = _site_ids(of_sites[:FIRST_COLUMNS], has_site_table=bool(sites))
    unused = [column.name for column in of_sites if column.name != site_ids[0].name]
    return Pairs(
        rows=np.repeat(origins.rows[of_rows], len(table)),
        sites=[replace(ids, codes=np.tile(ids.codes, len(of_rows))) for ids in site_ids],
        costs=_costs(table, [columns[position] for position in of_rows], unused, notices),
        lines=len(table),
    )


def _site_ids(columns: list[Column], has_site_table: bool) -> list[Ids]:
    """The first column of text, or else the first; then others that the sites' table may match."""
    likeliest = next((column for column in columns if column.numbers is None), columns[0])
    if not has_site_table:
        return [Ids.of(likeliest)]
    others = [Ids.of(column) for column in columns if column is not likeliest]
    return [Ids.of(likeliest), *(ids for ids in others if not ids.repeated)]


def _numbers_the_lines(column: Column) -> bool:
    if not (column.name == "column_1" or OWN_NUMBERING.fullmatch(column.name)):
        return False
    ids = Ids.of(column)
    return ids.is_numbering and not ids.repeated


def _costs(table: Table, columns: list[Column], unused: list[str], notices: list[Notice]) -> Floats:
    """The costs of these columns, end to end."""
    notices += [doubt for column in columns for doubt in column.doubts][:MOST_DOUBTS]
    if unused:
        notices.append(Notice(f"In {table.name}, no costs were read from {quoted(unused)}."))
    return np.concatenate([costs_in(column, table.name) for column in columns])
