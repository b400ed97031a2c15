"""The table of the Edit tab, in which single rows are given to a zone or locked."""

import numpy as np
import pandas as pd
import streamlit as st

from kfc_app.dashboard.shell.display import inert
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views.picking import pick_by_typing
from kfc_app.dashboard.work import editing
from kfc_core.model.arrays import Bools, Ints
from kfc_core.model.rules import LOCKS
from kfc_core.study.analysis import Analysis

LISTED_ROWS = 200


def render(analysis: Analysis, picked: Bools, locked: Bools) -> None:
    dataset, result = analysis.dataset, analysis.result
    st.subheader("The same, in a table", anchor=False)
    pick_by_typing()
    kind, rows = _rows_to_list(picked, locked)
    limit = f", up to {LISTED_ROWS}" if len(rows) > LISTED_ROWS else ""
    st.caption(f"The {kind} rows{limit}.")
    rows = rows[:LISTED_ROWS]
    zone_names = inert(pd.DataFrame({"Zone": analysis.cluster_names}))["Zone"].tolist()
    zone_keys = dict(zip(zone_names, dataset.cluster_keys(result), strict=True))
    # With a new key, the table forgets the cells that were edited.
    contents = rows.tobytes(), result.labels[rows].tobytes(), locked.tobytes()
    key = f"edit_rows_{hash((contents, session().refusals))}"

    def edited() -> None:
        for place, cells in st.session_state[key]["edited_rows"].items():
            row = rows[[place]]
            if "Zone" in cells:
                session().do(editing.give(row, zone_keys[cells["Zone"]]))
            elif "Locked" in cells:
                session().do(editing.lock(row) if cells["Locked"] else editing.unlock(row))

    zone_column = st.column_config.SelectboxColumn(options=zone_names, required=True)
    st.data_editor(
        _table(analysis, rows, zone_names, locked),
        hide_index=True,
        disabled=["Id", "People", "Today", "Locked to"],
        column_config={"Zone": zone_column},
        key=key,
        on_change=edited,
        height=min(280, 38 + 35 * len(rows)),
    )


def _rows_to_list(picked: Bools, locked: Bools) -> tuple[str, Ints]:
    """A word for the rows that the table lists, and those rows."""
    if picked.any():
        return "picked", np.flatnonzero(picked)
    if locked.any():
        return "locked", np.flatnonzero(locked)
    return "first", np.arange(len(picked))


def _table(analysis: Analysis, rows: Ints, zone_names: list[str], locked: Bools) -> pd.DataFrame:
    dataset, result = analysis.dataset, analysis.result
    column = dataset.id_column or dataset.key_column
    ids = column.cells(dataset.rows[rows]) if column else dataset.row_names(rows)
    table = pd.DataFrame({"Id": ids, "People": result.people[rows]})
    if dataset.today:
        table["Today"] = np.array(dataset.zone_names)[dataset.today.labels[rows]]
    table = inert(table).assign(Zone=np.array(zone_names)[result.labels[rows]])
    if dataset.sites:
        table["Locked"] = locked[rows]
    locks = result.problem.limits.locked
    if locks and LOCKS in result.broken_rules:
        site_of = dict(zip(locks.rows.tolist(), locks.site_names.tolist(), strict=True))
        locked_to = pd.DataFrame({"Locked to": [site_of.get(row, "") for row in rows.tolist()]})
        table = table.join(inert(locked_to))
    return table
