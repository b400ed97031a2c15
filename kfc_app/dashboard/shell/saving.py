"""Saving the visitor's work as a project."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.work.choosing import discard_set_aside
from kfc_app.dashboard.work.projects import project_of
from kfc_core.errors import KFCError
from kfc_core.model.constants import MIN_CELL
from kfc_core.notices import listing
from kfc_core.saving.project import dump_project, too_large_to_open
from kfc_core.study.plans import Plan

HOLDS_THE_DATA = (
    "A project holds **your data**, with every job's settings, names, locks and plan, and the "
    "scenarios. Share it only as you would the data. To open it, upload it as you would a table."
)


def project_download(place: str) -> None:
    """The button that saves a project. `place` keeps its key apart from that of another."""
    state = session()
    study = state.study
    project, _ = project_of(state.space)
    project = project.with_min_cell(state.work.view.get("min_cell", MIN_CELL))

    def as_bytes() -> bytes:
        plan = project.plan
        settings = project.saved.settings
        with suppress(KFCError):  # the files and settings are worth keeping even with no plan
            analysis = study.analyse(settings, plan)
            plan = plan or Plan.of(analysis.dataset, analysis.result, settings)
        return dump_project(replace(project, plan=plan))

    st.download_button(
        "Save project",
        as_bytes,
        file_name="kfc-project.kfc",
        mime="application/zip",
        key=f"project_{place}",
        on_click="ignore",  # a rerun would withdraw the file before it is built
        icon=":material/save:",
    )


def about_the_project(place: str) -> None:
    """Say what a project holds, what it would lack, and whether it could be opened again."""
    project, left_out = project_of(session().space)
    st.caption(HOLDS_THE_DATA)
    warnings = [str(notice) for notice in too_large_to_open(project)]
    if left_out:
        warnings.append(f"A project will not keep what is set aside: {listing(left_out, 6)}.")
    for warning in warnings:
        st.warning(plain(warning), icon=":material/warning:")
    if any(job.in_force.set_aside for job in session().space.jobs.values()):
        discard = partial(session().do, discard_set_aside())
        st.button("Discard what is set aside", f"discard_{place}", on_click=discard)
