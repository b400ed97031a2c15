"""Rows that stand for many people: their counts, their site today, and zones in one piece."""

import streamlit as st

from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import column_choice, mirror, setting
from kfc_app.dashboard.work.choosing import choose
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.guessing.suggest_areas import could_be_sites, could_count
from kfc_core.reading.reader import Table


def head_counts(table: Table) -> None:
    chosen = session().settings.preparing
    numeric = [name for name, column in table.columns.items() if column.numbers is not None]
    numeric = [
        name for name in numeric if chosen.metric != "haversine" or name not in chosen.features
    ]
    spare = set(numeric).difference(*chosen.counts, [chosen.weight, chosen.current])
    has_more = not chosen.counts or any(could_count(table.columns[name], table) for name in spare)
    for position in range(len(chosen.counts) + has_more):
        _counts(position, numeric)
    about = (
        "A total or a weight. People beyond the counted groups form “everyone else”. A row is "
        "never split."
    )
    blank = "The sum of the counts" if chosen.counts else "One"
    column_choice("People in each row", "weight", numeric, about, blank)


def _counts(position: int, numeric: list[str]) -> None:
    state = session()
    sets = state.settings.preparing.counts
    now = list(sets[position]) if position < len(sets) else []

    def store(names: list[str]) -> None:
        others = state.settings.preparing.counts
        counts = tuple(filter(None, (*others[:position], tuple(names), *others[position + 1 :])))
        state.do(choose({"counts": counts}, also={"protected": (), "bands": ()}))

    about = "For areas: a column for each group, with how many of it live there."
    if position:
        about = "The same people, divided another way: by language as well as income, say."
    mirror(
        st.multiselect,
        "Counts of other groups" if position else "Counts of each group",
        f"counts_{position}_{state.study.people.digest[:12]}",
        now,
        store,
        options=list(dict.fromkeys([*numeric, *now])),
        help=about,
        placeholder="None",
        select_all=False,
        wrap=True,
    )


def today(table: Table, blank: str) -> None:
    few = [name for name, column in table.columns.items() if could_be_sites(column)]
    about = "The column that names each row's site or zone in the plan in force."
    column_choice("Site today", "current", few, about, blank)


def locks(table: Table) -> None:
    few = [name for name, column in table.columns.items() if could_be_sites(column)]
    about = "A row with a site's name in this column goes to that site. A blank is free."
    column_choice("Locked to", "lock", few, about, "No column")


def one_piece(dataset: Dataset | None) -> None:
    is_mapped = dataset and dataset.terrain.can_find_neighbours and dataset.groups.are_areas
    if session().settings.request.contiguous or is_mapped:
        about = (
            "Each zone's areas must touch along an edge. A zone that is in several pieces today "
            "gains no more. Without shapes, neighbours are estimated from the points."
        )
        setting(st.toggle, "Zones in one piece", "contiguous", help=about)
