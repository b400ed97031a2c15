"""Saving the visitor's work as a project, and warning before it would be lost."""

import streamlit as st

from kfc_app.dashboard.shell.state import session
from kfc_core.errors import KFCError
from kfc_core.saving.project import Project, dump_project, files_of
from kfc_core.saving.settings_file import Saved
from kfc_core.study.plans import Plan

HOLDS_THE_DATA = (
    "A project holds **your data**, with the settings, names, locks, scenarios and the plan. Share "
    "it only as you would the data. To open it, upload it as you would a table."
)


def project_download(place: str) -> None:
    state = session()
    work, study, settings, held = state.work, state.study, state.settings, state.plan
    saved, plans = Saved(settings, dict(work.scenarios)), dict(work.scenario_plans)
    files, fingerprint = files_of(study) | work.plan_files, state.fingerprint

    def as_bytes() -> bytes:
        plan = held
        try:
            found = study.analyse(settings, held)
            plan = held or Plan.of(found.dataset, found.result, settings)
        except KFCError:
            pass  # the files and settings are worth keeping even with no plan
        work.saved_as = fingerprint
        return dump_project(Project(files, saved, plan, plans))

    st.download_button(
        "Save project",
        as_bytes,
        "kfc-project.kfc",
        "application/zip",
        f"project_{place}",
        on_click="ignore",  # a rerun would withdraw the file before it is built
        icon=":material/save:",
    )


def unsaved_mark() -> None:
    """`history.html` asks before a reload, unless the project was saved under this very mark."""
    state = session()
    is_at_stake = state.is_private or state.plan or state.work.scenarios  # the rest is in the link
    if is_at_stake and state.fingerprint != state.work.saved_as:
        st.html(f'<span class="kfc-unsaved" title="{hash(state.fingerprint)}"></span>')
