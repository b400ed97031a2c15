"""Naming the zones, and keeping or closing their sites."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from kfc_app.dashboard.shell.display import JOINER, inert
from kfc_app.dashboard.shell.state import session
from kfc_core.model.rules import CLOSED_SITES, KEPT_SITES
from kfc_core.notices import quoted
from kfc_core.study.analysis import Analysis

LISTS = {"Keep": "keep_sites", "Close": "close_sites"}


def render(analysis: Analysis) -> None:
    dataset, result, rules = analysis.dataset, analysis.result, analysis.settings.request
    keys, names, people = dataset.cluster_keys(result), analysis.cluster_names, result.sizes
    about = "A new name is used in every chart, table, export and report. Clear it to go back."
    if sites := dataset.sites:
        keys, names = sites.keys, sites.names
        people = np.bincount(result.center_indices, result.sizes, len(keys))
        about += " A kept site stays open; nobody may go to a closed one."
    st.subheader("Names and sites" if sites else "Names", anchor=False)
    st.caption(about)
    table = inert(pd.DataFrame({"Name": names, "People": people}))
    if sites:
        for column, setting in LISTS.items():
            table[column] = np.isin(np.arange(len(keys)), sites.find(getattr(rules, setting)))
    key = f"zones_{hash((*names, rules[KEPT_SITES], rules[CLOSED_SITES], session().refusals))}"

    def edited() -> None:
        for place, cells in st.session_state[key]["edited_rows"].items():
            _change(keys[place], cells, [*np.delete([keys, names], place, axis=1).flat])

    st.data_editor(
        table,
        hide_index=True,
        disabled=["People"],
        column_config={"Name": st.column_config.TextColumn(max_chars=60)},
        key=key,
        on_change=edited,
        height=min(400, 38 + 35 * len(table)),
        width=620,
    )


def _change(key: str, cells: dict[str, Any], others: list[str]) -> None:
    state = session()
    if "Name" in cells:
        name = " ".join((cells["Name"] or "").replace(JOINER, "").split())
        names = dict(state.settings.names) | {key: name}
        if name.casefold() in map(str.casefold, others):
            state.refuse(f"Another zone is or was called {quoted([name])}. Choose another name.")
        else:
            state.update(names=tuple(pair for pair in names.items() if pair[1]))
    for column in cells.keys() & LISTS.keys():
        lists = {name: [k for k in state.settings.get(name) if k != key] for name in LISTS.values()}
        lists[LISTS[column]] += [key] * cells[column]
        state.update(**{name: tuple(sites) for name, sites in lists.items()})
