"""Guessing which columns tell the rows apart: ids, and the names of areas or of people."""

import numpy as np

from kfc_core.model.arrays import Floats
from kfc_core.preparing.guessing.names import says, words
from kfc_core.preparing.guessing.vocabulary import (
    AREA,
    AREA_KINDS,
    FIRST_NAME,
    IDENTIFIER,
    LAST_NAME,
    NAME,
    NUMBER_WORDS,
)
from kfc_core.preparing.joining.headings import OWN_NUMBERING
from kfc_core.preparing.joining.ids import searched_columns
from kfc_core.preparing.places.coordinates import find_coordinates
from kfc_core.reading.columns import Column
from kfc_core.reading.geo.in_columns import is_wkt
from kfc_core.reading.reader import Table


def looks_like_id(column: Column) -> bool:
    """Whether a column seems to identify its rows, by its name or by its values."""
    name_words = words(column.name)
    row_count = len(column.text)
    starts_or_ends_as_id = not IDENTIFIER.isdisjoint([*name_words[:1], *name_words[-1:]])
    if starts_or_ends_as_id and (column.distinct > 12 or row_count < 50):
        return True
    if column.distinct < 0.98 * row_count:
        return False
    if column.numbers is None:
        return row_count > 3
    values = column.numbers[np.isfinite(column.numbers)]
    if len(values) < 4 or (values % 1).any():
        return False
    if not NUMBER_WORDS.isdisjoint(name_words[-1:]) or column.name.lower().endswith("id"):
        return True
    return _are_serial_numbers(values)


def naming_column(table: Table, least_distinct: float = 1) -> Column | None:
    """The column that a reader would know a row by. `least_distinct` is a share of the rows."""
    coordinates = find_coordinates(table.columns.values()) or ()
    candidates = [
        column
        for column in searched_columns(table)
        if column.distinct >= least_distinct * len(table)
        and column not in coordinates
        and not is_wkt(column)
        and (says(column, AREA | IDENTIFIER) or looks_like_id(column))
    ]

    def drawbacks(column: Column) -> tuple[bool, int, bool]:
        is_a_programs_numbering = bool(OWN_NUMBERING.fullmatch(column.name))
        return is_a_programs_numbering, -column.distinct, column.numbers is not None

    return min(candidates, key=drawbacks, default=None)


def rows_are_named_as_areas(table: Table) -> bool:
    """Whether the column that names the rows is called "tract", "ward" or the like."""
    column = naming_column(table)
    return column is not None and says(column, AREA_KINDS)


def name_columns(table: Table) -> list[Column]:
    """What a roster calls people by: one column, a first and a last name, or nothing."""
    texts = [column for column in table.columns.values() if column.numbers is None]
    names = [column for column in texts if says(column, NAME)]
    first_names = [column for column in texts if _is_part_of_name(column, FIRST_NAME)]
    last_names = [column for column in texts if _is_part_of_name(column, LAST_NAME)]
    if first_names:  # beside a first name, a bare "name" is the last name
        last_names += [column for column in names if words(column.name) in (["name"], ["nom"])]
    if first_names and last_names:
        return [first_names[0], last_names[0]]
    varied = [
        column for column in (*names, *first_names, *last_names) if column.distinct > len(table) / 2
    ]
    varied.sort(key=lambda column: (says(column, IDENTIFIER), not says(column, {"name"})))
    return varied[:1]


def _are_serial_numbers(values: Floats) -> bool:
    """Whether these different whole numbers lie close, rise, or are long and of one length."""
    if np.ptp(values) < 1.5 * len(values):
        return True
    if len(values) <= 20:
        return False
    have_one_length = values.min() >= 1e6 and np.ptp(np.floor(np.log10(values))) == 0
    return bool(have_one_length or (np.diff(values) > 0).all())


def _is_part_of_name(column: Column, part: set[str]) -> bool:
    """As "first_name" and "given" are, but not "first_language"."""
    return says(column, part) and set(words(column.name)) <= part | NAME
