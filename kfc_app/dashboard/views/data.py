"""Was my file read correctly, and who is in it?"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from kfc_app.dashboard.shell.display import (
    heading,
    open_tab,
    plain,
    show_cells,
    show_chart,
    show_notices,
    show_table,
)
from kfc_app.dashboard.shell.errors import reporting_errors
from kfc_app.dashboard.shell.next_step import projection_input
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import mirror
from kfc_app.dashboard.views import joins
from kfc_app.figures.groups import group_size_chart, intersection_chart
from kfc_core.audit.composition import intersection_sizes
from kfc_core.errors import KFCError
from kfc_core.notices import figure, first_rows
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.guessing.row_names import looks_like_id
from kfc_core.preparing.inputs import SHAPES_FILE
from kfc_core.preparing.joining.record import Joined, joins_among
from kfc_core.reading.options import DECIMALS, MAX_ROWS, SEPARATORS
from kfc_core.reading.reader import Table

PREVIEW_ROWS = 200
ENCODINGS = (
    *("utf-8", "utf-16", "cp1252", "latin-1", "iso8859-15", "cp1250", "iso8859-2", "cp1251"),
    *("cp1253", "cp1254", "cp1257", "cp850", "mac-roman", "gbk", "cp932", "cp949"),
    *("cp950", "euc-jp", "koi8-r", "cp866", "cp1255", "cp1256", "cp874"),
)


def render() -> None:
    state = session()
    example = state.example
    about = (
        f"{example.about} Source: {example.source}"
        if example
        else "Your file stays in this server's memory, and is never written to its disk."
    )
    heading("Was the file read correctly, and who is in it?", about)
    table = dataset = None
    made: tuple[Joined, ...] = ()
    with st.container(), reporting_errors(links_to_joins=False):
        try:
            table = state.study.own_table(state.settings)
            table = state.study.table(state.settings)
            dataset = state.study.dataset(state.settings)
        except KFCError as error:
            made = joins_among(error.notices)
            raise
        made = dataset.joins
        show_notices(dataset.notices)
    if table:
        used = f"; {len(dataset.rows):,} are used" if dataset else ""
        name = table.name + ", with what is joined to it," * bool(state.study.joined)
        found = " · ".join(f"{what}: {value}" for what, value in table.detected.items())
        st.markdown(
            plain(f"{name} has {len(table.columns)} columns and {len(table):,} rows{used}.")
        )
        st.caption(plain(found))
    if not example:
        _overrides(table)
    if not table:
        return
    st.session_state.data_checked = table.digest
    names = ["Preview and columns", "Groups", "Rows left out"]
    if made:
        names.insert(len(names) if example else 0, "Joins")
    if dataset and dataset.groups.are_areas and dataset.terrain.can_find_neighbours:
        names.append("Neighbours")
    name, tab = open_tab(names, "data_tab")
    with tab:
        if name == "Preview and columns":
            _preview(table)
        elif name == "Joins":
            joins.joins(made)
        elif dataset is None:
            st.info("Fix the error above to see this.")
        else:
            {"Groups": _groups, "Neighbours": joins.neighbours}.get(name, _left_out)(dataset)


def _overrides(table: Table | None) -> None:
    state = session()
    reading, has_margins = state.settings.reading, table is None or "Header row" in table.detected

    def override(widget: Callable[..., Any], label: str, name: str, **options: Any) -> None:
        def store(value: Any) -> None:
            state.update(**{name: value})

        value = getattr(reading, name)
        if "options" in options:
            options |= {
                "index": None,
                "options": list(dict.fromkeys([*options["options"], *filter(None, [value])])),
            }
        else:
            options |= {"value": None, "min_value": 0, "max_value": MAX_ROWS, "step": 1}
        mirror(
            widget,
            label,
            f"read_{name}",
            value,
            store,
            placeholder="detected",
            width=190,
            **options,
        )

    with (
        st.expander("Change how the file is read", expanded=table is None),
        st.container(horizontal=True),
    ):
        if reading.sheet or (table and table.sheets):
            override(st.selectbox, "Sheet", "sheet", options=table.sheets if table else [])
        else:
            override(st.selectbox, "Encoding", "encoding", options=ENCODINGS)
            if has_margins:
                override(st.selectbox, "Separator", "separator", options=SEPARATORS)
        override(st.selectbox, "Decimal mark", "decimal", options=DECIMALS)
        if has_margins:
            override(st.number_input, "Header row (0 for none)", "header_row")
            override(st.number_input, "Rows to skip after it", "skip_after_header")
            override(st.number_input, "Rows to skip at the end", "footer_rows")
        study = state.study
        for label, name, read in (
            ("Layer", "layer", study.own_table),
            ("Layer of the shapes", "shapes_layer", partial(study.side_table, SHAPES_FILE)),
            ("Layer of the sites", "sites_layer", study.site_table),
        ):
            with suppress(KFCError):  # its message offers the layers
                if (file := read(state.settings)) and file.layers:
                    override(st.selectbox, label, name, options=file.layers)
        projection_input("read_crs")


def _preview(table: Table) -> None:
    settings = session().settings
    shown = min(len(table), PREVIEW_ROWS)
    st.subheader(f"{first_rows(shown, len(table))}, as written", anchor=False)
    show_cells(
        table.frame(np.arange(shown)).set_axis(np.arange(shown) + 1),
        height=min(250, 38 + 35 * shown),
    )
    st.subheader("How each column was read", anchor=False)
    records = []
    for name, column in table.columns.items():
        numbers = (
            np.empty(0) if column.numbers is None else column.numbers[np.isfinite(column.numbers)]
        )
        uses = {
            "feature": name in settings.preparing.features,
            "categories": name in settings.preparing.categorical,
            "protected": name in settings.preparing.protected,
            "count of a group": any(name in names for names in settings.preparing.counts),
            "people in the row": name == settings.preparing.weight,
            "site today": name == settings.preparing.current,
            "id": name == settings.preparing.id,
        }
        records.append(
            {
                "Column": name,
                "Read as": column.how + (" (looks like an ID)" if looks_like_id(column) else ""),
                "Used as": " and ".join(use for use, chosen in uses.items() if chosen),
                "Range": f"{figure(numbers.min())} to {figure(numbers.max())}"
                if len(numbers) and not looks_like_id(column)
                else "",
                "Different values": column.distinct,
                "Empty": int(column.missing.sum()),
                "Unreadable": int(column.unreadable.sum()),
            }
        )
    show_table(pd.DataFrame(records))
    _gap_codes()


def _gap_codes() -> None:
    state = session()
    codes = list(state.settings.preparing.missing)
    mirror(
        st.multiselect,
        "Codes that mean “no value”",
        "gap_codes",
        codes,
        lambda chosen: state.update(missing=tuple(chosen)),
        options=codes,
        accept_new_options=True,
        select_all=False,
        placeholder="Type a column and its code, such as age=999",
        help="A cell with such a code counts as empty, so its row is left out where it is needed.",
        width=520,
    )


def _groups(dataset: Dataset) -> None:
    if not dataset.groups.are_protected:
        st.info("Choose a protected attribute in the sidebar to see its groups.")
        return
    if len(dataset.attributes) < 2:
        show_chart(group_size_chart(dataset.groups), "group_sizes")
        st.caption("Choose a second protected attribute to see how the groups intersect.")
        return
    left, right = st.columns(2)
    with left:
        show_chart(group_size_chart(dataset.groups), "group_sizes")
    with right:
        show_chart(intersection_chart(intersection_sizes(dataset)), "intersections")


def _left_out(dataset: Dataset) -> None:
    omissions = dataset.omissions
    rows = np.flatnonzero(omissions.left_out)
    if not len(rows):
        st.success("No row was left out.")
        return
    st.caption(
        "These rows are in no chart or figure, but stay in the exports. A row can have several "
        "reasons."
    )
    left, right = st.columns(2)
    with left:
        show_table(omissions.by_reason())
    with right:
        show_table(omissions.by_group())
    shown = rows[:PREVIEW_ROWS]
    st.subheader(f"{first_rows(len(shown), len(rows))} left out", anchor=False)
    index = pd.MultiIndex.from_arrays(
        [shown + 1, omissions.by_row()[shown]], names=["Row", "Left out for"]
    )
    show_cells(dataset.table.frame(shown).set_axis(index))
