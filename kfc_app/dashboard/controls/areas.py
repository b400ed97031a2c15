"""Rows that stand for many people: their counts, their site today, and zones in one piece."""

import streamlit as st

from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import column_choice, mirror, setting
from kfc_app.dashboard.work.choosing import choose
from kfc_core.model.rules import ONE_PIECE
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.guessing.counts import could_count
from kfc_core.preparing.guessing.zones import could_be_sites
from kfc_core.reading.reader import Table


def head_counts(table: Table) -> None:
    """The columns that count each group's people, and the one that counts everyone."""
    preparing = session().settings.preparing
    numeric = [name for name, column in table.columns.items() if column.numbers is not None]
    if preparing.metric == "haversine":  # the features are then coordinates
        numeric = [name for name in numeric if name not in preparing.features]
    for position in range(len(preparing.counts)):
        _set_of_counts(position, numeric)
    spare = set(numeric).difference(*preparing.counts, [preparing.weight, preparing.current])
    if not preparing.counts or any(could_count(table.columns[name], table) for name in spare):
        _set_of_counts(len(preparing.counts), numeric)  # an empty box, for one more set
    help_text = (
        "A total or a weight. People beyond the counted groups form “everyone else”. A row is "
        "never split."
    )
    blank = "The sum of the counts" if preparing.counts else "One"
    column_choice("People in each row", "weight", numeric, help_text, blank)


def _set_of_counts(position: int, numeric: list[str]) -> None:
    """A box for one set of columns that divide the people into groups."""
    state = session()
    sets = state.settings.preparing.counts
    chosen = list(sets[position]) if position < len(sets) else []

    def store(names: list[str]) -> None:
        before = state.settings.preparing.counts
        after = (*before[:position], tuple(names), *before[position + 1 :])
        counts = tuple(columns for columns in after if columns)
        state.do(choose({"counts": counts}, also={"protected": (), "bands": ()}))

    if position == 0:
        label = "Counts of each group"
        help_text = "For areas: a column for each group, with how many of it live there."
    else:
        label = "Counts of other groups"
        help_text = "The same people, divided another way: by language as well as income, say."
    mirror(
        st.multiselect,
        label,
        f"counts_{position}_{state.study.people.digest[:12]}",
        chosen,
        store,
        options=list(dict.fromkeys([*numeric, *chosen])),
        help=help_text,
        placeholder="None",
        select_all=False,
        wrap=True,
    )


def today(table: Table, blank: str) -> None:
    help_text = "The column that names each row's site or zone in the plan in force."
    column_choice("Site today", "current", site_columns(table), help_text, blank)


def locks(table: Table) -> None:
    help_text = "A row with a site's name in this column goes to that site. A blank is free."
    column_choice("Locked to", "lock", site_columns(table), help_text, "No column")


def site_columns(table: Table) -> list[str]:
    """The columns that could name each row's site."""
    return [name for name, column in table.columns.items() if could_be_sites(column)]


def one_piece(dataset: Dataset | None) -> None:
    is_mapped = dataset and dataset.terrain.can_find_neighbours and dataset.groups.are_areas
    if session().settings.request[ONE_PIECE] or is_mapped:
        help_text = (
            "Each zone's areas must touch along an edge. A zone that is in several pieces today "
            "gains no more. Without shapes, neighbours are estimated from the points."
        )
        setting(st.toggle, "Zones in one piece", "contiguous", help=help_text)
