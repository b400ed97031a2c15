"""The bounds: one slider, or two, and a table of per-group values."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from kfc_app.dashboard.shell.bounds_note import leave_room_for_bounds
from kfc_app.dashboard.shell.display import inert
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import mirror, setting
from kfc_core.errors import InputError, KFCError
from kfc_core.model.bounds import BOUND_NAMES
from kfc_core.model.groups import GroupKey, Groups, group_name
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.request import GroupBound
from kfc_core.study.stating import general_bounds

MODES = {True: "Imbalance (δ)", False: "Shares (α, β)"}  # by `use_delta`
COLUMNS = {"beta": "From %", "alpha": "To %"}  # of the table of single groups' bounds
DELTA_HELP = (
    "At 0, every cluster has the same mix as everyone. A group that is r of all people "
    "must be between r × (1 − δ) and r ÷ (1 − δ) of each cluster. Beside a result, "
    "the line below names the group whose bounds are hardest to meet."
)


def render(dataset: Dataset | None) -> None:
    sliders(dataset)
    options(dataset)


def sliders(dataset: Dataset | None, place: str = "") -> None:
    request = session().settings.request
    if dataset and not dataset.groups.are_protected:
        st.caption("No fairness bounds: choose a protected attribute to set them.")
        return
    if request.use_delta:
        setting(
            st.slider,
            BOUND_NAMES["delta"],
            "delta",
            place,
            min_value=0.0,
            max_value=max(0.99, request.delta),
            step=0.01,
            help=DELTA_HELP,
        )
    else:
        span = {"min_value": 0.0, "max_value": 1.0, "step": 0.01, "format": "%g"}
        for name in ("alpha", "beta"):
            setting(st.slider, BOUND_NAMES[name], name, place, **span)
    leave_room_for_bounds()
    if request.own_bounds:
        st.caption(f"Groups with bounds of their own: {len(request.own_bounds)}.")


def options(dataset: Dataset | None) -> None:
    """The switch between δ and shares, and the bounds of single groups."""
    state = session()
    request = state.settings.request
    if dataset and not dataset.groups.are_protected:
        return
    in_force = general_bounds(dataset.groups, request) if dataset else None

    def switch(use_delta: bool) -> None:
        shares = {}
        are_shares_unset = (request.alpha, request.beta) == (1, 0)
        if in_force and not use_delta and are_shares_unset:  # start from bounds like δ's
            shares["alpha"] = math.ceil(in_force.alpha.max() * 100) / 100
            shares["beta"] = math.floor(in_force.beta.min() * 100) / 100
        state.update(use_delta=use_delta, **shares)

    mirror(
        st.segmented_control,
        "Set the bounds by",
        "use_delta",
        request.use_delta,
        switch,
        options=list(MODES),
        format_func=MODES.get,
        required=True,
        width="stretch",
    )
    if dataset:
        _per_group(dataset.groups)


def _per_group(groups: Groups) -> None:
    state = session()
    fold = st.expander("Bounds for single groups", key="per_group_open", on_change="rerun")
    if not fold.open:
        return
    own_bounds = state.settings.request.own_bounds
    keys = groups.keys  # the callback outlives the data, so it must not hold `groups`
    widget_key = f"per_group_{hash((state.settings.request.group_bounds, keys, state.refusals))}"

    def store() -> None:
        edited_rows = st.session_state[widget_key]["edited_rows"]
        try:
            state.update(group_bounds=edited(keys, own_bounds, edited_rows))
        except KFCError as error:
            state.refuse(str(error))

    config = {
        "Group": st.column_config.TextColumn(width=100),
        "% of all": st.column_config.NumberColumn(format="%.1f"),
    }
    for title in COLUMNS.values():
        config[title] = st.column_config.NumberColumn(format="%.4g", width=58)
    fold.caption("Each group's share of a cluster, in percent. An empty cell follows the slider.")
    fold.data_editor(
        inert(_bounds_table(groups, own_bounds)),
        hide_index=True,
        disabled=["Group", "% of all"],
        key=widget_key,
        on_change=store,
        placeholder="",
        column_config=config,
    )


def _bounds_table(groups: Groups, own_bounds: Mapping[Any, GroupBound]) -> pd.DataFrame:
    table = pd.DataFrame({"Group": groups.names})
    for side, title in COLUMNS.items():
        shares = [getattr(own_bounds.get(key), side, None) for key in groups.keys]
        table[title] = 100 * pd.Series(shares, dtype=float)
    table["% of all"] = 100 * groups.shares
    return table


def edited(
    keys: Sequence[GroupKey],
    own_bounds: Mapping[Any, GroupBound],
    rows: Mapping[Any, Mapping[str, float | None]],
) -> tuple[GroupBound, ...]:
    """The groups' own bounds, after these cells were typed in percent."""
    bounds = [own_bounds.get(key) or GroupBound(str(key[0]), str(key[1])) for key in keys]
    for row, cells in rows.items():
        for side, title in COLUMNS.items():
            if title not in cells:
                continue
            typed = cells[title]
            if typed is not None and not 0 <= typed <= 100:
                raise InputError(
                    f"“{title}” for “{group_name(keys[int(row)])}” is {typed:g}, but must be a "
                    "percentage from 0 to 100, such as 25. It was not applied."
                )
            change: dict[str, Any] = {side: None if typed is None else round(typed / 100, 10)}
            bounds[int(row)] = replace(bounds[int(row)], **change)
    return tuple(bound for bound in bounds if (bound.alpha, bound.beta) != (None, None))


def also_bounds() -> None:
    """The switch that turns the share bounds on under a goal that needs none."""
    setting(st.toggle, "Also bound each site's shares", "also_bounds")
