"""The widgets of Group people."""

from contextlib import suppress

import streamlit as st

from kfc_app.dashboard.controls import areas_files, cluster_count, fairness, rules
from kfc_app.dashboard.controls.base import JobControls
from kfc_app.dashboard.controls.goal import goal_menu
from kfc_app.dashboard.shell.running import solved_analysis
from kfc_app.dashboard.shell.state import session
from kfc_app.jobs import GROUPS, goals_of
from kfc_app.jobs.group import curve_controls
from kfc_app.jobs.group.curve import BoundTradeOff
from kfc_app.jobs.group.job import has_usual_goal
from kfc_app.jobs.trade_off import TradeOff
from kfc_core.errors import KFCError
from kfc_core.model.goals import goal_named
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.inputs import Topic
from kfc_core.study.curve import Point
from kfc_core.study.sweeps import BoundCurve


class GroupControls(JobControls):
    rules_are_folded = True  # the first screen asks for δ and k alone

    def files(self) -> None:
        state = session()
        if state.example:
            return
        study = state.study
        if _rows_are_areas() or areas_files.has_files_about(study, Topic.AREAS) or study.joined:
            with st.expander("More files: shapes, counts…"):
                areas_files.about_areas()

    def question(self, dataset: Dataset | None) -> None:
        fairness.sliders(dataset)
        site_count = len(dataset.sites.names) if dataset and dataset.sites else 0
        cluster_count.slider("Clusters (k)", site_count)
        goal = goal_named(session().settings.request.goal)
        rules.in_force("" if has_usual_goal(session().settings) else goal.title.lower())

    def rules(self, dataset: Dataset | None) -> None:
        goal_menu(goals_of(GROUPS))
        cluster_count.typed()
        fairness.options(dataset)
        rules.sizes_and_trips(dataset)

    def trade_off(self) -> BoundTradeOff | None:
        analysis = solved_analysis()
        if not analysis.dataset.groups.are_protected:
            st.info("Choose a protected attribute in the sidebar to see what fairness costs.")
            return None
        setting = curve_controls.bound_to_sweep(analysis.settings.request.use_delta)
        return BoundTradeOff(BoundCurve(analysis, setting, session().study))

    def under_curve(self, trade_off: TradeOff, found: list[Point]) -> None:
        assert isinstance(trade_off, BoundTradeOff)
        if found:
            curve_controls.affordable(trade_off, found)
        curve_controls.other_cluster_counts(trade_off)


def _rows_are_areas() -> bool:
    """Whether the rows have counts, weights or shapes."""
    state = session()
    if state.settings.preparing.counts or state.settings.preparing.weight:
        return True
    with suppress(KFCError):  # the page reports it
        return state.study.own_table(state.settings).geometries is not None
    return False
