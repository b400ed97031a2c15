"""The job of improving today's plan: its files, its limits and its columns."""

from contextlib import suppress

import streamlit as st

from kfc_app.dashboard.controls import (
    areas,
    areas_files,
    columns,
    fairness,
    reach,
    rules,
    sites,
    today,
)
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import mirror, setting, sites_choice
from kfc_app.dashboard.work.choices import GUESS
from kfc_app.dashboard.work.choosing import choose
from kfc_core.errors import KFCError
from kfc_core.model.goals import CHANGES, GOALS, SEGREGATION
from kfc_core.preparing.dataset import Dataset
from kfc_core.reading.reader import Table

AIMS = {SEGREGATION.name: "Least segregation", CHANGES.name: "Fewest moves"}
SITES = (
    "A table with a row for each site: its name as in today's plan, its latitude and longitude, "
    "and its seats. Without it, trips are measured to the middle of each zone."
)


def files() -> None:
    state = session()
    if state.example:
        st.caption("Upload your areas first, then any sites, travel table or shapes.")
        return
    areas_files.file_input("sites", "Sites, with their seats", SITES)
    areas_files.travel_and_shapes(is_open=not state.settings.preparing.features)


def _aim_at(goal: str) -> None:
    """Fewest moves needs bounds to meet, and no budget; least segregation gets the usual budget."""
    state = session()
    rules, also = state.settings.request, dict[str, object]()
    if goal == CHANGES.name or rules.max_changes is None:
        also["max_changes"] = GUESS
    if rules.has_void_bounds:  # they would ask for no move at all
        also["use_delta"] = True
    state.do(choose({"goal": goal}, also))


def question(dataset: Dataset | None) -> None:
    state = session()
    chosen, groups = state.settings.request, dataset.groups if dataset else None
    about = "\n\n".join(f"**{title}**: {GOALS[name].title}." for name, title in AIMS.items())
    mirror(
        st.segmented_control,
        "Goal",
        "plan_goal",
        chosen.goal,
        _aim_at,
        options=list(AIMS),
        format_func=AIMS.get,
        required=True,
        width="stretch",
        help=about,
    )
    with st.container():
        if chosen.goal == SEGREGATION.name or chosen.max_changes is not None:
            today.budget()
        if groups and (len(groups.keys) > 2 or chosen.focus):  # two groups have the same index
            names = list(dict.fromkeys([*groups.names, *filter(None, [chosen.focus])]))
            mirror(
                st.selectbox,
                "Whose segregation counts?",
                "focus",
                chosen.focus or names[0],
                lambda name: state.update(focus=name),
                options=names,
            )
        if chosen.goal == SEGREGATION.name:
            setting(st.toggle, "Also bound each site's shares", "also_bounds")
    if chosen.uses_bounds:
        fairness.render(dataset)


def render(dataset: Dataset | None) -> None:
    state = session()
    with st.container(), suppress(KFCError):  # the page reports it
        if table := state.study.site_table(state.settings):
            sites.seats(table)
    setting(
        st.number_input,
        "Longest detour (× today's trip)",
        "max_detour",
        value=None,
        min_value=1.0,
        step=0.1,
        format="%g",
        placeholder="any, or such as 1.5",
        help="At 1.5, nobody's trip grows by more than half.",
    )
    with st.container():
        today.size_and_border(dataset)
    with st.container():
        if dataset and dataset.sites and dataset.today and dataset.today.sites is not None:
            used = dataset.today.sites.tolist()
            if new := [site for site in range(len(dataset.sites.names)) if site not in used]:
                about = "Nobody goes to these today. They may take people if you choose them."
                sites_choice("New sites to open", "keep_sites", dataset.sites, new, about)
            about = "Their people must go elsewhere, and count as moved."
            sites_choice("Sites to close", "close_sites", dataset.sites, used, about)
        areas_files.travel_switch()
    with st.container():
        if state.settings.request.within is not None:  # from a link, a file or another goal
            reach.optional(dataset)
    rules.limits(dataset)


def render_columns(table: Table) -> None:
    state = session()
    data = state.settings.preparing
    is_placed = data.features or data.use_travel or data.use_shapes
    is_whole = state.example or (data.current and is_placed and (data.counts or data.protected))
    with st.expander("Columns: site today, counts…", expanded=not is_whole):
        areas.today(table, "Choose a column")
        areas.head_counts(table)
        areas.locks(table)
        columns.protected(table)
        columns.features(table, "Coordinates")
