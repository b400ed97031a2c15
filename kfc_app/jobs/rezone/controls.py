"""The widgets of Improve today's plan."""

import streamlit as st

from kfc_app.dashboard.controls import (
    areas,
    areas_files,
    closing,
    columns,
    fairness,
    rules,
    sites,
    today,
    within_reach,
)
from kfc_app.dashboard.controls.base import JobControls
from kfc_app.dashboard.controls.options import option_widget
from kfc_app.dashboard.shell.running import working
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import mirror
from kfc_app.dashboard.work.choices import GUESS
from kfc_app.dashboard.work.choosing import choose
from kfc_app.jobs import REZONE, goals_of
from kfc_app.jobs.closing import asks_to_close
from kfc_app.jobs.rezone.curve import BudgetTradeOff
from kfc_core.model.goals import CHANGES, SEGREGATION, goal_named
from kfc_core.model.groups import Groups
from kfc_core.model.rules import LONGEST_DETOUR, MOST_CHANGES
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.inputs import SITES_FILE
from kfc_core.reading.reader import Table
from kfc_core.study.sweeps import BudgetCurve

# These two goals come first, under titles that fit on a button.
SHORT_TITLES = {SEGREGATION.name: "Least segregation", CHANGES.name: "Fewest moves"}
BOUNDS_ARE_ON = "The share bounds are now on: without them, Fewest moves would move nobody."
SITES_HELP = (
    "A table with a row for each site: its name as in today's plan, its latitude and longitude, "
    "and its seats. Without it, trips are measured to the middle of each zone."
)


class RezoneControls(JobControls):
    columns_come_first = True  # they take little room, as they are in a fold

    def files(self) -> None:
        state = session()
        if state.example:
            st.caption("Upload your areas first, then any sites, travel table or shapes.")
            return
        areas_files.file_input(SITES_FILE.name, "Sites, with their seats", SITES_HELP)
        areas_files.travel_and_shapes(is_open=not state.settings.preparing.features)

    def question(self, dataset: Dataset | None) -> None:
        request = session().settings.request
        is_about_segregation = request.goal == SEGREGATION.name
        _goal_buttons()
        with st.container():
            if is_about_segregation or request[MOST_CHANGES] is not None:
                today.budget()
            if dataset:
                _group_in_focus(dataset.groups)
            if not goal_named(request.goal).needs_bounds:
                fairness.also_bounds()
        if request.uses_bounds:
            fairness.render(dataset)

    def fairness_slider(self, dataset: Dataset, place: str) -> None:
        if session().settings.request.goal == SEGREGATION.name:
            today.budget(place)
        else:
            super().fairness_slider(dataset, place)

    def rules(self, dataset: Dataset | None) -> None:
        with st.container():
            if table := sites.site_table():
                sites.seats(table)
        option_widget(LONGEST_DETOUR.option)
        with st.container():
            today.size_and_border(dataset)
        with st.container():
            if dataset:
                closing.of_todays_sites(dataset)
        with st.container():
            areas_files.travel_switch()
        with st.container():
            if session().settings.request.within is not None:  # from a link, a file or a goal
                within_reach.optional(dataset)
        rules.sizes_and_trips(dataset)
        rules.in_force()

    def columns(self, table: Table) -> None:
        with st.expander("Columns: site today, counts…", expanded=not _has_its_columns()):
            areas.today(table, "Choose a column")
            areas.head_counts(table)
            areas.locks(table)
            columns.protected(table)
            columns.features(table, "Coordinates")

    def trade_off(self) -> BudgetTradeOff | None:
        state = session()
        with working():
            dataset = state.study.dataset(state.settings)
        if not (dataset.groups.are_protected and dataset.today):
            st.info("Choose the site today and the counts of each group in the sidebar.")
            return None
        return BudgetTradeOff(BudgetCurve(dataset, state.settings, state.study))


def _goal_buttons() -> None:
    titles = dict(SHORT_TITLES)
    for goal in goals_of(REZONE):
        titles.setdefault(goal.name, goal.title)
    meanings = [f"**{title}**: {goal_named(name).title}." for name, title in titles.items()]
    mirror(
        st.segmented_control,
        "Goal",
        "plan_goal",
        session().settings.request.goal,
        _choose_goal,
        options=list(titles),
        format_func=titles.get,
        required=True,
        width="stretch",
        help="\n\n".join(meanings),
    )


def _choose_goal(name: str) -> None:
    """Fewest moves needs bounds to meet, and no budget; least segregation gets the usual budget."""
    state = session()
    request = state.settings.request
    also: dict[str, object] = {}
    if name == CHANGES.name or request[MOST_CHANGES] is None:
        also["max_changes"] = GUESS
    if name == CHANGES.name and request.has_void_bounds and not asks_to_close(request):
        state.do(choose({"goal": name, "use_delta": True}, also, news=BOUNDS_ARE_ON))
    else:
        state.do(choose({"goal": name}, also))


def _group_in_focus(groups: Groups) -> None:
    state = session()
    focus = state.settings.request.focus
    if len(groups.keys) <= 2 and not focus:  # two groups have the same index
        return
    names = list(dict.fromkeys(groups.names))
    if focus and focus not in names:
        names.append(focus)
    mirror(
        st.selectbox,
        "Whose segregation counts?",
        "focus",
        focus or names[0],
        lambda name: state.update(focus=name),
        options=names,
    )


def _has_its_columns() -> bool:
    """Whether the job knows each row's site today, its place and its groups."""
    state = session()
    if state.example:
        return True
    preparing = state.settings.preparing
    has_places = preparing.features or preparing.use_travel or preparing.use_shapes
    has_groups = preparing.counts or preparing.protected
    return bool(preparing.current and has_places and has_groups)
