"""The widgets of Group people."""

from contextlib import suppress

import streamlit as st

from kfc_app.dashboard.controls import areas_files, cluster_count, fairness, rules
from kfc_app.dashboard.controls.base import JobControls
from kfc_app.dashboard.controls.goal import goal_menu
from kfc_app.dashboard.shell.state import session
from kfc_app.jobs import GROUPS, goals_of
from kfc_core.errors import KFCError
from kfc_core.model.goals import RADIUS, goal_named
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.inputs import Topic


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
        rules.in_force("" if goal is RADIUS else goal.title.lower())

    def rules(self, dataset: Dataset | None) -> None:
        goal_menu(goals_of(GROUPS))
        cluster_count.typed()
        fairness.options(dataset)
        rules.sizes_and_trips(dataset)


def _rows_are_areas() -> bool:
    """Whether the rows have counts, weights or shapes."""
    state = session()
    if state.settings.preparing.counts or state.settings.preparing.weight:
        return True
    with suppress(KFCError):  # the page reports it
        return state.study.own_table(state.settings).geometries is not None
    return False
