"""The widgets of Choose sites."""

from contextlib import suppress

import streamlit as st

from kfc_app.dashboard.controls import (
    areas_files,
    closing,
    cluster_count,
    fairness,
    rules,
    sites,
    within_reach,
)
from kfc_app.dashboard.controls.base import JobControls
from kfc_app.dashboard.controls.goal import goal_menu
from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.errors import reporting_errors
from kfc_app.dashboard.shell.running import solved_analysis, working
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import sites_choice
from kfc_app.jobs import GROUPS, SITES, goals_of
from kfc_app.jobs.sites.curve import FloorTradeOff
from kfc_app.jobs.sites.job import needs_reach
from kfc_app.jobs.trade_off import NOT_DRAWN
from kfc_core.errors import KFCError
from kfc_core.model.result import Result
from kfc_core.model.rules.floor import LEAST_COVERAGE, NOTCHES
from kfc_core.notices import counted, shorten
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.inputs import SITES_FILE
from kfc_core.study.sweeps import FloorCurve

MARGIN = 5  # notches on either side of the floors that matter
MOST_STEPS = 250  # of the floor's slider: about one a pixel
SITES_HELP = (
    "A table with a row for each place where a center may stand: its name, the same "
    "coordinates or features as the people, and its seats if they are limited."
)


class SitesControls(JobControls):
    def files(self) -> None:
        areas_files.file_input(SITES_FILE.name, "Candidate sites", SITES_HELP)
        table = sites.site_table()
        if table:
            st.caption(plain(f"{counted(len(table), 'site')} from {shorten(table.name, 40)}."))
        with st.container():
            if table and _are_sites_uploaded():  # here, and not below all the columns of an upload
                sites.seats(table)
        areas_files.travel_and_shapes()

    def question(self, dataset: Dataset | None) -> None:
        """Under the coverage goal the floor is the fairness slider, and bounds are an extra."""
        settings = session().settings
        if needs_reach(settings):
            _reach_and_floor(dataset)
            fairness.also_bounds()
        if settings.request.uses_bounds:
            fairness.render(dataset)

    def fairness_slider(self, dataset: Dataset, place: str) -> None:
        if not needs_reach(session().settings):
            super().fairness_slider(dataset, place)
        elif within_reach.can_have_floor(dataset):
            span = _floors_that_matter(dataset)
            floors = _floors_around(*span) if span else within_reach.WHOLE_PERCENTS
            within_reach.floor_slider(floors, place)

    def rules(self, dataset: Dataset | None) -> None:
        table = sites.site_table()
        site_count = len(dataset.sites.names) if dataset and dataset.sites else len(table or ())
        cluster_count.slider("Sites to open (k)", site_count)
        with st.container():
            if not 0 < site_count <= cluster_count.SLIDER_END:  # the slider stops short
                cluster_count.typed()
        goal_menu([*goals_of(SITES), *goals_of(GROUPS)])
        with st.container():
            if not needs_reach(session().settings):
                within_reach.optional(dataset)
        with st.container():
            if table and not _are_sites_uploaded():
                sites.seats(table)
            _kept_and_closed(dataset)
            areas_files.travel_switch()
        rules.sizes_and_trips(dataset)
        rules.in_force()

    def trade_off(self) -> FloorTradeOff | None:
        state = session()
        dataset = state.study.dataset(state.settings)
        if not dataset.groups.are_protected:
            st.info("Choose the groups in the sidebar to see what a floor on their reach costs.")
            return None
        return FloorTradeOff(FloorCurve(dataset, state.settings, state.study))

    def result_beside_curve(self) -> Result | None:
        """A refused floor is explained above the curve, which shows the floors that work."""
        with reporting_errors():
            result = solved_analysis().result
            if result.origin:
                st.caption(NOT_DRAWN)
            return result
        return None


def _are_sites_uploaded() -> bool:
    return SITES_FILE.name in session().space.files


def _kept_and_closed(dataset: Dataset | None) -> None:
    if not (dataset and dataset.sites):
        return
    every_site = list(range(len(dataset.sites.names)))
    help_text = "These stay open, and count toward k. The rest are chosen around them."
    sites_choice("Sites to keep", "keep_sites", dataset.sites, every_site, help_text)
    sites_choice("Sites to close", "close_sites", dataset.sites, every_site, "These are not used.")
    closing.total(dataset)


def _reach_and_floor(dataset: Dataset | None) -> None:
    within_reach.distance(dataset, is_needed=True)
    with st.container():
        if dataset and within_reach.can_have_floor(dataset):
            _floor(dataset)
        elif dataset:
            st.caption("No floor: choose the groups to set one.")


def _floor(dataset: Dataset) -> None:
    """A slider over the floors that matter, or over all of them if those are not known."""
    span = _floors_that_matter(dataset)
    if span is None:
        within_reach.floor_slider(within_reach.WHOLE_PERCENTS)
        return
    lowest, highest = span
    within_reach.floor_slider(_floors_around(lowest, highest))
    note = f"The highest floor found is {LEAST_COVERAGE.shown(highest)}."
    limits = session().settings.request.limits()
    if limits.on_shape or limits.against_today:
        note += " Your other rules may allow less."
    st.caption(note)


def _floors_that_matter(dataset: Dataset) -> tuple[float, float] | None:
    """What the least reached group gets with no floor, and the highest floor found."""
    curve = FloorCurve(dataset, session().settings, session().study)
    with suppress(KFCError), working():  # the page reports it
        if curve.first:
            return curve.first.floor_met, curve.highest
    return None


def _floors_around(lowest: float, highest: float) -> list[float]:
    """The slider's steps, from just under one floor to just over the other."""
    low, high = round(NOTCHES * lowest), round(NOTCHES * highest)
    step = next(step for step in (1, 2, 5) if high - low <= step * MOST_STEPS)
    margin = max(MARGIN, (high - low) // 20)
    notches = {notch for notch in range(low - margin, high + margin + 1) if notch % step == 0}
    notches.add(high)
    return [notch / NOTCHES for notch in notches if 0 < notch <= NOTCHES]
