"""Was my file read correctly, and who is in it?"""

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
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import mirror
from kfc_app.dashboard.views import joins, reading_options
from kfc_app.figures.groups import group_size_chart, intersection_chart
from kfc_core.audit.composition import intersection_sizes
from kfc_core.errors import KFCError
from kfc_core.notices import figure, first_rows
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.guessing.row_names import looks_like_id
from kfc_core.preparing.joining.record import Joined, joins_among
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table

PREVIEW_ROWS = 200
PREVIEW = "Preview and columns"


def render() -> None:
    example = session().example
    if example:
        explanation = f"{example.about} Source: {example.source}"
    else:
        explanation = "Your file stays in this server's memory, and is never written to its disk."
    heading("Was the file read correctly, and who is in it?", explanation)
    table, dataset, joins_made = _read()
    if table:
        _describe(table, dataset)
    if not example:
        reading_options.render(table)
    if not table:
        return
    st.session_state.data_checked = table.digest
    name, tab = open_tab(_tab_names(dataset, joins_made), "data_tab")
    with tab:
        if name == PREVIEW:
            _preview(table)
        elif name == "Joins":
            joins.joins(joins_made)
        elif dataset is None:
            st.info("Fix the error above to see this.")
        elif name == "Groups":
            _groups(dataset)
        elif name == "Neighbours":
            joins.neighbours(dataset)
        else:
            _left_out(dataset)


def _read() -> tuple[Table | None, Dataset | None, tuple[Joined, ...]]:
    """The table, the dataset and the joins, as far as they can be made. Any error is shown."""
    state = session()
    table = dataset = None
    joins_made: tuple[Joined, ...] = ()
    with st.container(), reporting_errors(links_to_joins=False):
        try:
            table = state.study.own_table(state.settings)  # this one stays if a join fails
            table = state.study.table(state.settings)
            dataset = state.study.dataset(state.settings)
        except KFCError as error:
            joins_made = joins_among(error.notices)
            raise
        joins_made = dataset.joins
        show_notices(dataset.notices)
    return table, dataset, joins_made


def _describe(table: Table, dataset: Dataset | None) -> None:
    name = table.name
    if session().study.joined:
        name += ", with what is joined to it,"
    used = f"; {len(dataset.rows):,} are used" if dataset else ""
    st.markdown(plain(f"{name} has {len(table.columns)} columns and {len(table):,} rows{used}."))
    st.caption(plain(" · ".join(f"{what}: {value}" for what, value in table.detected.items())))


def _tab_names(dataset: Dataset | None, joins_made: tuple[Joined, ...]) -> list[str]:
    names = [PREVIEW, "Groups", "Rows left out"]
    if joins_made and session().example:
        names.append("Joins")
    elif joins_made:  # those of the visitor's own files are the first thing to check
        names.insert(0, "Joins")
    if dataset and dataset.groups.are_areas and dataset.terrain.can_find_neighbours:
        names.append("Neighbours")
    return names


def _preview(table: Table) -> None:
    shown = min(len(table), PREVIEW_ROWS)
    st.subheader(f"{first_rows(shown, len(table))}, as written", anchor=False)
    show_cells(
        table.frame(np.arange(shown)).set_axis(np.arange(shown) + 1),
        height=min(250, 38 + 35 * shown),
    )
    st.subheader("How each column was read", anchor=False)
    show_table(pd.DataFrame([_column_line(name, column) for name, column in table.columns.items()]))
    _gap_codes()


def _column_line(name: str, column: Column) -> dict[str, Any]:
    is_id = looks_like_id(column)
    return {
        "Column": name,
        "Read as": f"{column.how} (looks like an ID)" if is_id else column.how,
        "Used as": " and ".join(_uses(name)),
        "Range": "" if is_id else _range(column),
        "Different values": column.distinct,
        "Empty": int(column.missing.sum()),
        "Unreadable": int(column.unreadable.sum()),
    }


def _uses(name: str) -> list[str]:
    preparing = session().settings.preparing
    is_used_as = {
        "feature": name in preparing.features,
        "categories": name in preparing.categorical,
        "protected": name in preparing.protected,
        "count of a group": any(name in names for names in preparing.counts),
        "people in the row": name == preparing.weight,
        "site today": name == preparing.current,
        "id": name == preparing.id,
    }
    return [use for use in is_used_as if is_used_as[use]]


def _range(column: Column) -> str:
    if column.numbers is None:
        return ""
    numbers = column.numbers[np.isfinite(column.numbers)]
    return f"{figure(numbers.min())} to {figure(numbers.max())}" if len(numbers) else ""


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
