"""Editing the plan: pick areas on the map or in a table, and give them to a zone or lock them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import streamlit as st

from kfc_app.dashboard.shell.display import plain, show_breaches, show_metric
from kfc_app.dashboard.shell.keeping import undo_button
from kfc_app.dashboard.shell.running import improve_button
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.views import edit_table, first_screen, picking, zones
from kfc_app.dashboard.work import editing
from kfc_app.dashboard.work.value import Action
from kfc_app.figures.chart import CONFIG
from kfc_app.figures.edit_map import edit_map
from kfc_app.figures.plan_maps import can_be_drawn
from kfc_app.figures.scene import Scene
from kfc_app.figures.site_marks import marks_key
from kfc_app.jobs import job_of_result
from kfc_core.audit.cautions import findings
from kfc_core.audit.closures import sites_sentence
from kfc_core.model.arrays import Bools, Ints
from kfc_core.notices import counted, people_text
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.analysis import Analysis

PICKED_AND_LOCKED = (
    "Picked areas are yellow. Locked ones, and those that you moved, are cross-hatched."
)


def render(analysis: Analysis) -> None:
    picked = picking.picked_rows(analysis.dataset)
    locked = _locked_rows(analysis)
    if can_be_drawn(analysis.dataset):
        left, right = st.columns([5, 3])
        with left:
            _map(analysis, picked, locked)
        with right:
            _actions(analysis, picked, locked)
            _figures(analysis, tiles_across=2)
    else:
        _figures(analysis, tiles_across=4)
        _actions(analysis, picked, locked)
    edit_table.render(analysis, picked, locked)
    zones.render(analysis)


def _locked_rows(analysis: Analysis) -> Bools:
    is_locked = np.zeros(len(analysis.dataset.rows), dtype=bool)
    if locks := analysis.result.problem.limits.locked:
        is_locked[locks.rows] = True
    return is_locked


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
        has_borders = False
        if analysis.dataset.today is not None:
            has_borders = st.toggle("Today's borders", key="edit_borders", persist_state="session")
    st.plotly_chart(
        edit_map(analysis, picked, locked, tool == "lasso", has_borders),
        config=CONFIG | {"scrollZoom": True},
        key="edit_map",
        on_select=picking.pick_on_map,
        selection_mode=("points", "lasso"),
        alt="The plan, with the areas that are picked and locked",
    )
    st.caption(
        f"{PICKED_AND_LOCKED} {marks_key(Scene.of(analysis).marks(analysis.result))}".strip()
    )


def _actions(analysis: Analysis, picked: Bools, locked: Bools) -> None:
    dataset = analysis.dataset
    st.markdown(_status(dataset, picked, locked))
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        key = _zone_menu(analysis)
        _button(
            "Move",
            lambda rows: editing.give(rows, st.session_state[key]),
            picked,
            "They are locked there too." if dataset.sites else None,
        )
    with st.container(horizontal=True, gap="xsmall"):
        if dataset.sites:
            _button("Lock", editing.lock, picked & ~locked, "They stay where they are now.")
            _button("Unlock", editing.unlock, picked & locked)
        _button("Clear", None, picked, "Pick nothing.")
        undo_button("edit_undo")
    improve_button("edit", bool(dataset.sites))
    if not dataset.sites:
        st.caption("Locks, and improving around them, need sites or a plan in force.")


def _status(dataset: Dataset, picked: Bools, locked: Bools) -> str:
    """What is picked and locked, or how to pick."""
    noun = "area" if dataset.groups.are_areas else "row"
    if picked.any():
        status = f"**{counted(int(picked.sum()), noun)} picked**"
        if dataset.groups.are_areas:
            status += f", with {people_text(dataset.groups.people_in(picked))}"
        status += "."
    elif can_be_drawn(dataset):
        status = f"Pick {noun}s on the map, or in the table below."
    else:
        status = f"Pick {noun}s in the table below."
    if locked.any():
        status += f" {locked.sum():,} locked."
    return status


def _zone_menu(analysis: Analysis) -> str:
    """The menu of zones to give rows to. Returns the key under which its choice is kept."""
    zone_keys = analysis.dataset.cluster_keys(analysis.result)
    names = dict(zip(zone_keys, analysis.cluster_names, strict=True))
    key = "edit_zone"
    if analysis.settings.names:  # a new widget, so that it shows the new names
        key += str(hash(analysis.settings.names))
    st.selectbox("Give them to", list(names), format_func=names.__getitem__, key=key)
    return key


def _button(
    label: str,
    action_on: Callable[[Ints], Action] | None,
    affected: Bools,
    help_text: str | None = None,
) -> None:
    """A button that acts on the picked rows and lets them go. It is off if it would affect none."""

    def clicked() -> None:
        rows = np.flatnonzero(picking.picked_rows(picking.dataset_on_screen()))
        if action_on and len(rows):
            session().do(action_on(rows))
        if not session().message:  # after a refusal they stay picked
            picking.pick(np.empty(0, dtype=int))

    st.button(
        label, key=f"edit_{label}", help=help_text, on_click=clicked, disabled=not affected.any()
    )


def _figures(analysis: Analysis, tiles_across: int) -> None:
    result = analysis.result
    verdict_line, _ = findings(analysis)
    with st.container():
        if sites := sites_sentence(analysis.dataset, result):
            st.markdown(f"**{plain(sites)}**")
    st.markdown(f"{first_screen.icon(analysis)} **{plain(verdict_line)}**")
    tiles = job_of_result(result).tiles(analysis)
    cells: list[Any] = []
    while len(cells) < len(tiles):
        cells += st.columns(tiles_across)
    for cell, tile in zip(cells, tiles, strict=True):
        show_metric(tile, cell)
    show_breaches(analysis)
