"""On the Data page: how the files were joined, and which areas touch."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from kfc_app.dashboard.shell.display import plain, show_chart, show_notices, show_table
from kfc_app.dashboard.shell.errors import reporting_errors
from kfc_app.dashboard.shell.running import working
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import mirror
from kfc_app.figures.neighbours import can_draw_neighbours, islands_table, neighbours_map
from kfc_core.notices import counted, shorten
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.joining.record import Joined

MOST_ISLANDS = 200


def joins(made: Sequence[Joined]) -> None:
    for joined in made:
        with st.container(border=True, gap="xsmall"):
            title, _, said = joined.text.partition(": ")
            st.markdown(f"**{title}.** {plain(said)}")
            if joined.detail:
                st.caption(plain(joined.detail))
            with st.container(horizontal=True):
                for side in (0, 1):
                    if len(joined.options[side]) > 1:
                        _column(joined, side)


def _column(joined: Joined, side: int) -> None:
    state, name = session(), ("own", "other")[side]
    asked = getattr(state.settings.preparing.match(joined.what), name)

    def store(column: Any) -> None:
        now = state.settings.preparing
        state.update(matches=now.with_match(replace(now.match(joined.what), **{name: column})))

    mirror(
        st.selectbox,
        plain(f"Column of {shorten(joined.files[side], 40)}"),
        f"match_{joined.what}_{name}",
        asked,
        store,
        options=list(dict.fromkeys([*joined.options[side], *filter(None, [asked])])),
        index=None,
        placeholder=f"Found: {joined.columns[side]}" if joined.columns else "Choose a column",
        width=320,
    )


def neighbours(dataset: Dataset) -> None:
    with reporting_errors():
        with working():
            graph = dataset.terrain.graph
        islands = graph.islands
        st.markdown(
            f"{counted(len(graph.pairs), 'pair')} of areas count as neighbours. "
            + ("" if islands else "There are no islands.")
        )
        show_notices(graph.notices(dataset.row_names), "neighbours")
        if islands:
            shown = islands[:MOST_ISLANDS]
            title = "Islands" + f", the {MOST_ISLANDS} largest" * (len(shown) < len(islands))
            st.subheader(title, anchor=False)
            show_table(islands_table(dataset, shown))
        if can_draw_neighbours(dataset):
            show_chart(neighbours_map(dataset), "neighbours")
        else:
            st.caption("There is no map: the areas have no places, or are too many to draw.")
