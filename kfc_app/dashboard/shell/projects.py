"""Saving the visitor's work as a project, and warning before it would be lost."""

from contextlib import suppress
from dataclasses import replace

import streamlit as st

from kfc_app.dashboard.shell.display import plain
from kfc_app.dashboard.shell.state import session
from kfc_core.errors import KFCError
from kfc_core.saving.project import dump_project
from kfc_core.study.plans import Plan

HOLDS_THE_DATA = (
    "A project holds **your data**, with the settings, names, locks, scenarios and the plan. Share "
    "it only as you would the data. To open it, upload it as you would a table."
)


def project_download(place: str) -> None:
    state = session()
    work, study, project, fingerprint = state.work, state.study, state.project, state.fingerprint

    def as_bytes() -> bytes:
        plan, settings = project.plan, project.saved.settings
        with suppress(KFCError):  # the files and settings are worth keeping even with no plan
            found = study.analyse(settings, plan)
            plan = plan or Plan.of(found.dataset, found.result, settings)
        work.saved_as = fingerprint
        return dump_project(replace(project, plan=plan))

    st.download_button(
        "Save project",
        as_bytes,
        "kfc-project.kfc",
        "application/zip",
        f"project_{place}",
        on_click="ignore",  # a rerun would withdraw the file before it is built
        icon=":material/save:",
    )


def offer_replaced_work() -> None:
    state = session()
    if not (project := state.replaced):
        return

    with st.container(horizontal=True, vertical_alignment="center"):
        name = plain(project.files["people"].name)
        st.warning(f"Your work on {name} was not saved.", icon=":material/warning:")
        st.button("Bring it back", on_click=_settle, args=(True,))
        st.button("Let it go", on_click=_settle, args=(False,))


def _settle(brings_back: bool) -> None:
    state = session()
    project, state.replaced = state.replaced, None
    if brings_back and project:
        state.keep_unsaved_work()
        state.open_project(project)
        state.work.saved_as = None


def unsaved_mark() -> None:
    """`history.html` asks before a reload, unless the project was saved under this very mark."""
    state = session()
    is_at_stake = state.is_private or state.plan or state.work.scenarios  # the rest is in the link
    if state.replaced or (is_at_stake and state.fingerprint != state.work.saved_as):
        st.html(f'<span class="kfc-unsaved" title="{hash(state.fingerprint)}"></span>')
