"""Asking for one row: by its id where rows have one, or else by its number."""

import numpy as np
import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_core.model.arrays import Ints
from kfc_core.notices import quoted, shorten
from kfc_core.preparing.joining.ids import Ids
from kfc_core.preparing.joining.joins import join
from kfc_core.study.analysis import Analysis


def rows_typed(ids: Ids | None, typed: list[str]) -> Ints:
    """By id, or else by number, which may be past the table's end. -1 for neither."""
    rows = join(ids, Ids.from_texts("", typed)).rows if ids else np.full(len(typed), -1)
    numbers = [int(one) - 1 if one.isdecimal() and len(one) < 10 else -1 for one in typed]
    return np.where(rows >= 0, rows, numbers)


def ask_for_row(analysis: Analysis, usual: int, why: str) -> int | None:
    """A row of the table, from 0; `usual` until one is typed. None if there is no such row."""
    table, column = analysis.dataset.table, analysis.dataset.id_column
    key = f"row_{table.digest[:12]}_{len(table)}"
    if column is None:
        label, hint = "Row number, counted from the first row of data", f"{usual + 1}{why}"
        number = st.number_input(label, 1, len(table), None, width=420, placeholder=hint, key=key)
        return number - 1 if number else usual
    example = column.cells(np.array([usual]))[0]
    label = plain(f"Id ({shorten(column.name, 30)}) or row number")
    typed = st.text_input(label, width=420, placeholder=example + why, key=f"id_{key}").strip()
    if not typed:
        return usual
    if 0 <= (row := int(rows_typed(Ids.of(column), [typed])[0])) < len(table):
        return row
    said = (
        f"No row has the id {quoted([typed])}. Type one such as {quoted([example])}, or a row "
        f"number from 1 to {len(table):,}."
    )
    st.info(plain(said))
    return None
