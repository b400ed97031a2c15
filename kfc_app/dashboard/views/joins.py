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
SIDES = ("own", "other")  # of a join, in the order of its pairs


def joins(made: Sequence[Joined]) -> None:
    for joined in made:
        with st.container(border=True, gap="xsmall"):
            title, _, outcome = joined.text.partition(": ")
            st.markdown(f"**{title}.** {plain(outcome)}")
            if joined.detail:
                st.caption(plain(joined.detail))
            with st.container(horizontal=True):
                for side in range(len(SIDES)):
                    if len(joined.options[side]) > 1:
                        _column_choice(joined, side)


def _column_choice(joined: Joined, side: int) -> None:
    """The column by which one of the two files is joined."""
    state = session()
    field = SIDES[side]
    chosen = getattr(state.settings.preparing.match(joined.what), field)

    def store(column: Any) -> None:
        preparing = state.settings.preparing
        match = replace(preparing.match(joined.what), **{field: column})
        state.update(matches=preparing.with_match(match))

    options = list(dict.fromkeys(joined.options[side]))
    if chosen and chosen not in options:
        options.append(chosen)
    mirror(
        st.selectbox,
        plain(f"Column of {shorten(joined.files[side], 40)}"),
        f"match_{joined.what}_{field}",
        chosen,
        store,
        options=options,
        index=None,
        placeholder=f"Found: {joined.columns[side]}" if joined.columns else "Choose a column",
        width=320,
    )


def neighbours(dataset: Dataset) -> None:
    with reporting_errors():
        with working():
            graph = dataset.terrain.graph
        text = f"{counted(len(graph.pairs), 'pair')} of areas count as neighbours."
        st.markdown(text if graph.islands else f"{text} There are no islands.")
        show_notices(graph.notices(dataset.row_names), "neighbours")
        if graph.islands:
            are_many = len(graph.islands) > MOST_ISLANDS
            title = f"Islands, the {MOST_ISLANDS} largest" if are_many else "Islands"
            st.subheader(title, anchor=False)
            show_table(islands_table(dataset, graph.islands[:MOST_ISLANDS]))
        if can_draw_neighbours(dataset):
            show_chart(neighbours_map(dataset), "neighbours")
        else:
            st.caption("There is no map: the areas have no places, or are too many to draw.")
