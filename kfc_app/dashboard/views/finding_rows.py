"""Asking for one row: by its id where rows have one, or else by its number."""

import numpy as np
import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_core.model.arrays import Ints
from kfc_core.notices import quoted, shorten
from kfc_core.preparing.joining.ids import Ids
from kfc_core.preparing.joining.joins import join
from kfc_core.study.analysis import Analysis

MOST_DIGITS = 9


def rows_typed(ids: Ids | None, typed: list[str]) -> Ints:
    """The row, from 0, that each text names by its id or else by its number. -1 if it is neither.

    A number may be past the table's end.
    """
    by_id = join(ids, Ids.from_texts("", typed)).rows if ids else np.full(len(typed), -1)
    return np.where(by_id >= 0, by_id, [_row_numbered(text) for text in typed])


def _row_numbered(text: str) -> int:
    return int(text) - 1 if text.isdecimal() and len(text) <= MOST_DIGITS else -1


def ask_for_row(analysis: Analysis, usual: int, why_usual: str) -> int | None:
    """A row of the table, from 0; `usual` until one is typed. None if there is no such row."""
    table, column = analysis.dataset.table, analysis.dataset.id_column
    key = f"row_{table.digest[:12]}_{len(table)}"
    if column is None:
        number = st.number_input(
            "Row number, counted from the first row of data",
            min_value=1,
            max_value=len(table),
            value=None,
            width=420,
            placeholder=f"{usual + 1}{why_usual}",
            key=key,
        )
        return number - 1 if number else usual
    usual_id = column.cells(np.array([usual]))[0]
    label = plain(f"Id ({shorten(column.name, 30)}) or row number")
    typed = st.text_input(label, width=420, placeholder=usual_id + why_usual, key=f"id_{key}")
    typed = typed.strip()
    if not typed:
        return usual
    row = int(rows_typed(Ids.of(column), [typed])[0])
    if 0 <= row < len(table):
        return row
    message = (
        f"No row has the id {quoted([typed])}. Type one such as {quoted([usual_id])}, or a row "
        f"number from 1 to {len(table):,}."
    )
    st.info(plain(message))
    return None
