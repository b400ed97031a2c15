"""Editing the plan: pick areas on the map or in a table, and give them to a zone or lock them."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd
import streamlit as st

from kfc_app.dashboard.shell.display import inert, plain, show_breaches, show_metric
from kfc_app.dashboard.shell.keeping import undo_button
from kfc_app.dashboard.shell.running import improve_button
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views import zones
from kfc_app.dashboard.views.finding_rows import rows_typed
from kfc_app.dashboard.work import editing
from kfc_app.dashboard.work.value import Action
from kfc_app.figures.chart import CONFIG
from kfc_app.figures.edit_map import edit_map
from kfc_app.figures.plan_maps import can_be_drawn
from kfc_app.jobs import job_of_result
from kfc_core.audit.cautions import findings, wrong_question
from kfc_core.model.arrays import Bools, Ints
from kfc_core.model.rules import LOCKS
from kfc_core.notices import counted, people_text, quoted
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.joining.ids import Ids
from kfc_core.study.analysis import Analysis

LISTED_ROWS = 200


def render(analysis: Analysis) -> None:
    picked, locked = _picked(analysis.dataset), _locked(analysis)
    if can_be_drawn(analysis.dataset):
        left, right = st.columns([5, 3])
        with left:
            _map(analysis, picked, locked)
        with right:
            _actions(analysis, picked, locked)
            _figures(analysis, 2)
    else:
        _figures(analysis, 4)
        _actions(analysis, picked, locked)
    _table(analysis, picked, locked)
    zones.render(analysis)


def _picked(dataset: Dataset) -> Bools:
    return np.isin(dataset.rows, session().picked)


def _locked(analysis: Analysis) -> Bools:
    is_locked = np.zeros(len(analysis.dataset.rows), dtype=bool)
    if locks := analysis.result.problem.limits.locked:
        is_locked[locks.rows] = True
    return is_locked


def _dataset() -> Dataset:
    """For callbacks, which outlive their run and so must not hold its data."""
    return session().study.dataset(session().settings)


def _pick(rows: Ints | Bools) -> None:
    session().picked = _dataset().rows[rows]


def _map(analysis: Analysis, picked: Bools, locked: Bools) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        tool = st.segmented_control(
            "Pick areas by",
            ["click", "lasso"],
            default="lasso",
            format_func=str.capitalize,
            key="edit_tool",
            required=True,
            label_visibility="collapsed",
            persist_state="session",
        )
        has_today = analysis.dataset.today is not None
        borders = has_today and st.toggle(
            "Today's borders", key="edit_borders", persist_state="session"
        )

    def selected() -> None:
        selection = st.session_state.edit_map.selection
        rows = [int(np.ravel(p["customdata"])[0]) for p in selection.points if "customdata" in p]
        now = _picked(_dataset())
        now[rows] = True if selection.lasso or selection.box else ~now[rows]
        _pick(now)

    st.plotly_chart(
        edit_map(analysis, picked, locked, tool == "lasso", borders),
        config=CONFIG | {"scrollZoom": True},
        key="edit_map",
        on_select=selected,
        selection_mode=("points", "lasso"),
        alt="The plan, with the areas that are picked and locked",
    )
    st.caption("Picked areas are yellow. Locked ones, and those that you moved, are cross-hatched.")


def _actions(analysis: Analysis, picked: Bools, locked: Bools) -> None:
    dataset, rows = analysis.dataset, np.flatnonzero(picked)
    what = "area" if dataset.groups.are_areas else "row"
    said = f"Pick {what}s{' on the map, or' * can_be_drawn(dataset)} in the table below."
    if len(rows):
        who = f", with {people_text(dataset.groups.people_in(picked))}" * dataset.groups.are_areas
        said = f"**{counted(len(rows), what)} picked**{who}."
    st.markdown(said + f" {locked.sum():,} locked." * bool(locked.any()))

    def button(label: str, act: Callable[[Ints], Action] | None, is_on: object, about: str) -> None:
        def clicked() -> None:
            if act and len(some := np.flatnonzero(_picked(_dataset()))):
                session().do(act(some))
            if not session().message:
                _pick(np.empty(0, dtype=int))

        st.button(label, f"edit_{label}", about or None, clicked, disabled=not is_on)

    names = dict(zip(dataset.cluster_keys(analysis.result), analysis.cluster_names, strict=True))
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        key = "edit_zone" + str(hash(analysis.settings.names)) * bool(analysis.settings.names)
        st.selectbox("Give them to", list(names), format_func=names.__getitem__, key=key)
        about = "They are locked there too." * bool(dataset.sites)
        button("Move", lambda some: editing.give(some, st.session_state[key]), len(rows), about)
    with st.container(horizontal=True, gap="xsmall"):
        if dataset.sites:
            button("Lock", editing.lock, (picked & ~locked).any(), "They stay where they are now.")
            button("Unlock", editing.unlock, (picked & locked).any(), "")
        button("Clear", None, len(rows), "Pick nothing.")
        undo_button("edit_undo")
    improve_button("edit", bool(dataset.sites))
    if not dataset.sites:
        st.caption("Locks, and improving around them, need sites or a plan in force.")


def _figures(analysis: Analysis, across: int) -> None:
    result = analysis.result
    is_good = result.is_valid and not wrong_question(analysis)
    icon = ":green[:material/check_circle:]" if is_good else ":orange[:material/warning:]"
    st.markdown(f"{icon} **{plain(findings(analysis)[0])}**")
    cells = [cell for _ in range(4 // across) for cell in st.columns(across)]
    for cell, item in zip(cells, job_of_result(result).tiles(analysis), strict=True):
        show_metric(item, cell)
    show_breaches(analysis)


def _table(analysis: Analysis, picked: Bools, locked: Bools) -> None:
    dataset, result, names = analysis.dataset, analysis.result, analysis.cluster_names
    st.subheader("The same, in a table", anchor=False)
    label = "Pick by id or row number; put commas between several"
    st.text_input(label, key="edit_find", on_change=_find, width=420)
    if unknown := st.session_state.pop("edit_unknown", ""):
        st.error(plain(f"No row in use has the id or number {unknown}."), icon=":material/error:")
    rows = np.flatnonzero(picked if picked.any() else locked if locked.any() else ~picked)
    kind = "picked" if picked.any() else "locked" if locked.any() else "first"
    st.caption(f"The {kind} rows{f', up to {LISTED_ROWS}' * (len(rows) > LISTED_ROWS)}.")
    rows = rows[:LISTED_ROWS]
    column = dataset.id_column or dataset.key_column
    ids = column.cells(dataset.rows[rows]) if column else dataset.row_names(rows)
    table = pd.DataFrame({"Id": ids, "People": result.people[rows]})
    if dataset.today:
        table["Today"] = np.array(dataset.zone_names)[dataset.today.labels[rows]]
    options = inert(pd.DataFrame({"Zone": names}))["Zone"].tolist()
    table = inert(table).assign(Zone=np.array(options)[result.labels[rows]])
    table = table.assign(Locked=locked[rows]) if dataset.sites else table
    if (locks := result.problem.limits.locked) and LOCKS in result.broken_rules:
        sites = dict(zip(locks.rows.tolist(), locks.site_names.tolist(), strict=True))
        named = pd.DataFrame({"Locked to": [sites.get(row, "") for row in rows.tolist()]})
        table = table.join(inert(named))
    keys = dict(zip(options, dataset.cluster_keys(result), strict=True))
    shown = rows.tobytes(), result.labels[rows].tobytes(), locked.tobytes()
    key = f"edit_rows_{hash((shown, session().refusals))}"

    def edited() -> None:
        for place, cells in st.session_state[key]["edited_rows"].items():
            if "Zone" in cells:
                session().do(editing.give(rows[[place]], keys[cells["Zone"]]))
            elif "Locked" in cells:
                act = editing.lock if cells["Locked"] else editing.unlock
                session().do(act(rows[[place]]))

    st.data_editor(
        table,
        hide_index=True,
        disabled=["Id", "People", "Today", "Locked to"],
        column_config={"Zone": st.column_config.SelectboxColumn(options=options, required=True)},
        key=key,
        on_change=edited,
        height=min(280, 38 + 35 * len(rows)),
    )


def _find() -> None:
    state, dataset = session(), _dataset()
    whole = st.session_state.edit_find.strip()
    ids = Ids.of(column) if (column := dataset.id_column or dataset.key_column) else None
    is_one = ids and whole in ids.values
    typed = [whole] if is_one else [one for one in re.split(r"\s*[,;]\s*", whole) if one]
    if not typed:
        return
    rows = rows_typed(ids, typed)
    is_used = np.isin(rows, dataset.rows)
    if not is_used.all():
        st.session_state.edit_unknown = quoted(np.array(typed)[~is_used])
    state.picked, st.session_state.edit_find = rows[is_used], ""
