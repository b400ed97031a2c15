"""On the Data page: the options that override what the reader detected."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from kfc_app.dashboard.shell.next_step import projection_input
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import mirror
from kfc_core.errors import KFCError
from kfc_core.preparing.inputs import SHAPES_FILE
from kfc_core.reading.options import DECIMALS, MAX_ROWS, SEPARATORS
from kfc_core.reading.reader import Table

ENCODINGS = (
    *("utf-8", "utf-16", "cp1252", "latin-1", "iso8859-15", "cp1250", "iso8859-2", "cp1251"),
    *("cp1253", "cp1254", "cp1257", "cp850", "mac-roman", "gbk", "cp932", "cp949"),
    *("cp950", "euc-jp", "koi8-r", "cp866", "cp1255", "cp1256", "cp874"),
)


def render(table: Table | None) -> None:
    """`table` is None where the file could not be read, and the options are then in view."""
    reading = session().settings.reading
    has_margins = table is None or "Header row" in table.detected  # lines around its rows
    with (
        st.expander("Change how the file is read", expanded=table is None),
        st.container(horizontal=True),
    ):
        if reading.sheet or (table and table.sheets):
            _menu("Sheet", "sheet", table.sheets if table else [])
        else:
            _menu("Encoding", "encoding", ENCODINGS)
            if has_margins:
                _menu("Separator", "separator", SEPARATORS)
        _menu("Decimal mark", "decimal", DECIMALS)
        if has_margins:
            _row_count("Header row (0 for none)", "header_row")
            _row_count("Rows to skip after it", "skip_after_header")
            _row_count("Rows to skip at the end", "footer_rows")
        _layers()
        projection_input("read_crs")


def _layers() -> None:
    """A menu for each file that has several layers."""
    state = session()
    study = state.study
    for label, name, read in (
        ("Layer", "layer", study.own_table),
        ("Layer of the shapes", "shapes_layer", partial(study.side_table, SHAPES_FILE)),
        ("Layer of the sites", "sites_layer", study.site_table),
    ):
        with suppress(KFCError):  # its message offers the layers
            table = read(state.settings)
            if table and table.layers:
                _menu(label, name, table.layers)


def _menu(label: str, name: str, usual_options: Iterable[str]) -> None:
    options = list(dict.fromkeys(usual_options))
    chosen = getattr(session().settings.reading, name)
    if chosen and chosen not in options:
        options.append(chosen)
    _override(st.selectbox, label, name, options=options, index=None)


def _row_count(label: str, name: str) -> None:
    _override(st.number_input, label, name, value=None, min_value=0, max_value=MAX_ROWS, step=1)


def _override(widget: Callable[..., Any], label: str, name: str, **options: Any) -> None:
    """A widget for one of the reader's options. While it is empty, that is detected."""
    state = session()
    mirror(
        widget,
        label,
        f"read_{name}",
        getattr(state.settings.reading, name),
        lambda value: state.update(**{name: value}),
        placeholder="detected",
        width=190,
        **options,
    )
