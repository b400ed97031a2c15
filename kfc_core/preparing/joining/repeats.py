"""Ids that are in several rows, and what to tell the user of them."""

import re

from kfc_core.errors import InputError
from kfc_core.notices import listing, quoted
from kfc_core.preparing.joining.headings import is_named_as_id
from kfc_core.preparing.joining.ids import Ids
from kfc_core.preparing.joining.sides import JoinSide
from kfc_core.reading.reader import Table

LARGER_AREA = re.compile(r"county|cnty|state|province|municip|geo_?id|fips", re.IGNORECASE)
ANOTHER_COLUMN = "name another column (Data page, or --match)"


def check_unique(ids: Ids, side: JoinSide) -> None:
    if not ids.repeated:
        return
    advice = advice_on_partial_ids(ids, ids.repeated, side.table)
    advice = advice or f"Merge those rows, or {ANOTHER_COLUMN}."
    raise InputError(
        f"{where_repeated(ids, ids.repeated, side.file)}, but an id must belong to one row. "
        f"{advice}"
    )


def where_repeated(ids: Ids, repeated: list[str], file: str) -> str:
    """A sentence, without its full stop, that gives the rows of the first repeated id."""
    first, *others = repeated
    rows = listing(ids.rows_of(first) + 1)
    likewise = f" (likewise {quoted(others, 3)})" if others else ""
    return f"In {file}, “{ids.name}” has {quoted([first])} in rows {rows}{likewise}"


def advice_on_partial_ids(ids: Ids, repeated: list[str], table: Table | None) -> str:
    """What to do if a repeated code stands for places in different counties; else nothing."""
    if table is None or len(table) != len(ids.codes):
        return ""
    if not (ids.is_code or is_named_as_id(ids.name)):
        return ""
    rows = ids.rows_of(repeated[0])
    for name, column in table.columns.items():
        if not LARGER_AREA.search(name):
            continue
        larger_areas = dict.fromkeys(column.cells(rows))
        if len(larger_areas) > 1:
            return (
                f"Those rows differ in “{name}” ({quoted(larger_areas)}), so the code is unique "
                "only within a county or the like. Give both files the full id, or "
                f"{ANOTHER_COLUMN}."
            )
    return ""
