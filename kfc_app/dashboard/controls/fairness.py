"""The bounds: one slider, or two, and a table of per-group values."""

import math

import pandas as pd
import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import mirror, setting
from kfc_core.model.groups import Groups
from kfc_core.notices import percent, shorten
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.rules import GroupBound, general_bounds

MODES = {True: "One slider (δ)", False: "Shares (α, β)"}
COLUMNS = {"beta": "β", "alpha": "α"}


def render(dataset: Dataset | None) -> None:
    state, groups = session(), dataset.groups if dataset else None
    settings = state.settings

    def switch(use_delta: bool) -> None:
        if groups and not use_delta and (settings.rules.alpha, settings.rules.beta) == (1, 0):
            now = general_bounds(groups, settings.rules)  # start from bounds like those in force
            state.update(
                alpha=math.ceil(now.alpha.max() * 100) / 100,
                beta=math.floor(now.beta.min() * 100) / 100,
            )
        state.update(use_delta=use_delta)

    mirror(
        st.segmented_control,
        "Fairness",
        "use_delta",
        settings.rules.use_delta,
        switch,
        options=list(MODES),
        format_func=MODES.get,
        required=True,
        width="stretch",
    )
    if settings.rules.use_delta:
        setting(
            st.slider,
            "Allowed departure (δ): 0 is strictest",
            "delta",
            min_value=0.0,
            max_value=max(0.99, settings.rules.delta),
            step=0.01,
            help=(
                "A group that is r of all people must be between r × (1 − δ) and r ÷ (1 − δ) of "
                "each cluster."
            ),
        )
    else:
        for name, label in (
            ("alpha", "Largest share allowed (α)"),
            ("beta", "Smallest share allowed (β)"),
        ):
            setting(st.slider, label, name, min_value=0.0, max_value=1.0, step=0.01, format="%g")
    if groups:
        bounds, largest = general_bounds(groups, settings.rules), int(groups.shares.argmax())
        if not settings.rules.group_bounds:
            st.caption(
                plain(
                    f"So “{shorten(groups.names[largest], 40)}”, {percent(groups.shares[largest])} "
                    f"of all, may be {percent(bounds.beta[largest])} to "
                    f"{percent(bounds.alpha[largest])} of a cluster."
                )
            )
        _per_group(groups)


def _per_group(groups: Groups) -> None:
    state = session()
    own = state.settings.rules.own_bounds
    box = st.expander("Bounds for single groups", key="per_group_open", on_change="rerun")
    if own:
        st.caption(f"Groups with bounds of their own: {len(own)}.")
    if not box.open:
        return
    table = pd.DataFrame({"Group": groups.names})
    for name, title in COLUMNS.items():
        table[title] = pd.Series(
            [getattr(own.get(key), name, None) for key in groups.keys], dtype=float
        )
    table["Share"] = groups.shares
    key = f"per_group_{hash((state.settings.rules.group_bounds, groups.keys))}"

    def store() -> None:
        for row, edits in st.session_state[key]["edited_rows"].items():
            for title, value in edits.items():
                table.loc[int(row), title] = math.nan if value is None else value
        bounds = [
            GroupBound(
                str(column), str(value), *(None if math.isnan(v) else v for v in (alpha, beta))
            )
            for (column, value), alpha, beta in zip(
                groups.keys, table["α"], table["β"], strict=True
            )
        ]
        state.update(group_bounds=tuple(b for b in bounds if (b.alpha, b.beta) != (None, None)))

    share = st.column_config.NumberColumn(min_value=0.0, max_value=1.0, step=0.001, width=55)
    config = {
        "Group": st.column_config.TextColumn(width=105),
        "Share": st.column_config.NumberColumn(format="%.3f"),
    }
    box.caption(
        "Smallest (β) and largest (α) share, from 0 to 1. An empty cell follows the slider."
    )
    box.data_editor(
        table,
        hide_index=True,
        disabled=["Group", "Share"],
        key=key,
        on_change=store,
        placeholder="",
        column_config=config | dict.fromkeys(COLUMNS.values(), share),
    )
