"""What the visitor wants to do. A job brings its own files and controls."""

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from kfc_app.dashboard.controls import columns, plan, reach, rules, sites
from kfc_app.dashboard.shell.state import session
from kfc_app.dashboard.shell.widgets import mirror
from kfc_app.dashboard.work.jobs import GROUPS, JOB_TITLES, PLAN, SITES
from kfc_app.dashboard.work.sources import switch_job
from kfc_core.preparing.dataset import Dataset
from kfc_core.reading.reader import Table


@dataclass(frozen=True)
class Job:
    about: str
    question: Callable[[Dataset | None], None]  # its first controls
    rules: Callable[[Dataset | None], None]  # those under them
    columns: Callable[[Table], None]
    files: Callable[[], None]  # the controls under the table's upload


JOBS = {
    GROUPS: Job(
        "put people who are near or alike together, with a fair mix of groups in each cluster. "
        "These are not balanced teams.",
        rules.question,
        rules.render,
        columns.render,
        sites.shapes_of_areas,
    ),
    SITES: Job(
        "pick the places that bring most people within reach, and leave no group out.",
        reach.question,
        sites.render,
        columns.render,
        sites.files,
    ),
    PLAN: Job(
        "make the zones in force less segregated, within a budget of moves.",
        plan.question,
        plan.render,
        plan.render_columns,
        plan.files,
    ),
}


def render() -> Job:
    state = session()
    about = [f"**{JOB_TITLES[key]}**: {job.about}" for key, job in JOBS.items()]
    mirror(
        st.selectbox,
        "I want to",
        "job",
        state.job,
        lambda key: state.do(switch_job(key)),
        options=list(JOBS),
        format_func=JOB_TITLES.__getitem__,
        help="\n\n".join([*about, "Each job keeps its own settings and plan."]),
    )
    return JOBS[state.job]
