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
from kfc_app.dashboard.shell.state import NO_REACH, Session, session
from kfc_app.dashboard.shell.widgets import mirror, setting, sites_choice
from kfc_core.errors import KFCError
from kfc_core.model.goals import CHANGES, GOALS, RADIUS, SEGREGATION
from kfc_core.model.options import USUAL_BORDER, USUAL_SIZE_CHANGE
from kfc_core.preparing.dataset import Dataset
from kfc_core.reading.reader import Table

EXAMPLE = "district"
# What school boards commonly ask for. The job opens on each, once the data allows it.
BUDGET = {"goal": SEGREGATION.name, "max_changes": 0.05}
NEAR_TODAY = {"max_size_change": USUAL_SIZE_CHANGE, "max_detour": 1.5}
SHAPE = {"contiguous": True, "max_border": USUAL_BORDER}
LEAVE = dict.fromkeys([*NEAR_TODAY, "max_changes", "max_border", "capacity", "focus"]) | {
    **NO_REACH,
    "goal": RADIUS.name,
    "contiguous": False,
    "keep_sites": (),
    "close_sites": (),
    "lock": None,
}
AIMS = {SEGREGATION.name: "Least segregation", CHANGES.name: "Fewest moves"}
SITES = (
    "A table with a row for each site: its name as in today's plan, its latitude and longitude, "
    "and its seats. Without it, trips are measured to the middle of each zone."
)


def is_being_improved(state: Session) -> bool:
    return GOALS[state.settings.rules.goal].redraws


def open_example(state: Session) -> None:
    if state.example and not state.settings.preparing.current:
        state.source = EXAMPLE


def enter(state: Session) -> None:
    is_new = not is_being_improved(state)
    if is_new:
        state.update(goal=CHANGES.name)
        state.work.defaulted = set()
    state.update(use_sites=state.study.sites is not None)
    areas_files.use_files(state, is_a_plan=True)
    if is_new:
        areas_files.guess_seats(state)


def _with_new_sites(state: Session) -> None:
    enter(state)
    areas_files.guess_seats(state)


def files() -> None:
    if session().example:
        st.caption("Upload your areas first, then any sites, travel table or shapes.")
        return
    areas_files.file_input("sites", "Sites, with their seats", SITES, _with_new_sites)
    first = session().work.guessed
    areas_files.travel_and_shapes(enter, is_open=bool(first and not first.features))


def question(dataset: Dataset | None) -> None:
    state = session()
    _apply_defaults(state, dataset)
    chosen, groups = state.settings.rules, dataset.groups if dataset else None

    def aim_at(goal: str) -> None:
        state.update(**BUDGET if goal == SEGREGATION.name else {"goal": goal, "max_changes": None})
        if state.settings.rules.has_void_bounds:  # they would ask for no move at all
            state.update(use_delta=True)

    about = "\n\n".join(f"**{title}**: {GOALS[name].title}." for name, title in AIMS.items())
    mirror(
        st.segmented_control,
        "Goal",
        "plan_goal",
        chosen.goal,
        aim_at,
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


def _apply_defaults(state: Session, dataset: Dataset | None) -> None:
    if (applied := state.work.defaulted) is None or not (dataset and dataset.today):
        return
    is_mapped = dataset.groups.are_areas and dataset.terrain.can_find_neighbours
    defaults = (
        NEAR_TODAY | (BUDGET if dataset.groups.are_protected else {}) | (SHAPE if is_mapped else {})
    )
    chosen = applied | {rule.name for rule in state.settings.limits_in_force()}
    state.update(**{name: value for name, value in defaults.items() if name not in chosen})
    applied.update(defaults)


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
        if state.settings.rules.within is not None:  # from a link, a file or another goal
            reach.optional(dataset)
    rules.limits(dataset)


def render_columns(table: Table) -> None:
    first = session().work.guessed
    is_whole = not first or (first.current and first.features and (first.counts or first.protected))
    with st.expander("Columns: site today, counts…", expanded=not is_whole):
        areas.today(table, "Choose a column")
        areas.head_counts(table)
        areas.locks(table)
        columns.protected(table)
        columns.features(table, "Coordinates")
