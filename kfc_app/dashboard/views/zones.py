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

SITE_LISTS = {"Keep": "keep_sites", "Close": "close_sites"}  # each column of ticks, and its setting


def render(analysis: Analysis) -> None:
    """A table of every site, used or not; where there are no sites, of every cluster."""
    dataset, result = analysis.dataset, analysis.result
    request, sites = analysis.settings.request, dataset.sites
    note = "A new name is used in every chart, table, export and report. Clear it to go back."
    if sites:
        keys, names = sites.keys, sites.names
        people = np.bincount(result.center_indices, result.sizes, len(keys))
        note += " A kept site stays open; nobody may go to a closed one."
    else:
        keys, names = dataset.cluster_keys(result), analysis.cluster_names
        people = result.sizes
    st.subheader("Names and sites" if sites else "Names", anchor=False)
    st.caption(note)
    table = inert(pd.DataFrame({"Name": names, "People": people}))
    if sites:
        for column, setting in SITE_LISTS.items():
            listed = sites.find(analysis.settings.get(setting))
            table[column] = np.isin(np.arange(len(keys)), listed)
    contents = (*names, request[KEPT_SITES], request[CLOSED_SITES], session().refusals)
    widget_key = f"zones_{hash(contents)}"

    def edited() -> None:
        for place, cells in st.session_state[widget_key]["edited_rows"].items():
            taken = [*keys[:place], *keys[place + 1 :], *names[:place], *names[place + 1 :]]
            _change(keys[place], cells, taken)

    st.data_editor(
        table,
        hide_index=True,
        disabled=["People"],
        column_config={"Name": st.column_config.TextColumn(max_chars=60)},
        key=widget_key,
        on_change=edited,
        height=min(400, 38 + 35 * len(table)),
        width=620,
    )


def _change(key: str, cells: dict[str, Any], taken: list[str]) -> None:
    """Apply the edited cells of one zone. `taken` are the other zones' names, old and new."""
    if "Name" in cells:
        _rename(key, cells["Name"] or "", taken)
    for column, setting in SITE_LISTS.items():
        if column in cells:
            _list_site(key, setting if cells[column] else None)


def _rename(key: str, typed: str, taken: list[str]) -> None:
    state = session()
    name = " ".join(typed.replace(JOINER, "").split())
    if name.casefold() in map(str.casefold, taken):
        state.refuse(f"Another zone is or was called {quoted([name])}. Choose another name.")
        return
    names = dict(state.settings.names) | {key: name}
    state.update(names=tuple((zone, new_name) for zone, new_name in names.items() if new_name))


def _list_site(key: str, chosen_list: str | None) -> None:
    """Put the site on one of the lists, or on none: it cannot be both kept and closed."""
    state = session()
    lists = {}
    for setting in SITE_LISTS.values():
        others = tuple(site for site in state.settings.get(setting) if site != key)
        lists[setting] = (*others, key) if setting == chosen_list else others
    state.update(**lists)
