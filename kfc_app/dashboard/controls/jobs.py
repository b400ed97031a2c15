"""What the visitor wants to do. A job brings its own files and controls."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from kfc_app.dashboard.controls import columns, plan, reach, rules, sites
from kfc_app.dashboard.shell import editing
from kfc_app.dashboard.shell.state import Session, session
from kfc_app.dashboard.shell.widgets import mirror
from kfc_app.dashboard.shell.workspace import FIRST_JOB
from kfc_core.preparing.dataset import Dataset
from kfc_core.reading.reader import Table


@dataclass(frozen=True)
class Job:
    title: str
    about: str
    question: Callable[[Dataset | None], None]  # its first controls
    rules: Callable[[Dataset | None], None]  # those under them
    columns: Callable[[Table], None] = columns.render
    files: Callable[[], None] = lambda: None  # the controls under the table's upload
    # Whether the data and settings are this job's, as those of a link or a loaded file can be.
    applies: Callable[[Session], bool] = lambda _: True
    enter: Callable[[Session], None] = lambda _: None  # also after each upload
    leave: Mapping[str, Any] = field(default_factory=dict)  # turns its own settings off
    open_example: Callable[[Session], None] = lambda _: None  # in place of one that does not suit


# The last one that applies is the current one.
JOBS = {
    FIRST_JOB: Job(
        "Group people",
        "put people who are near or alike together, with a fair mix of groups in each cluster. "
        "These are not balanced teams.",
        rules.question,
        rules.render,
        files=sites.shapes_of_areas,
        enter=sites.as_at_first,
        open_example=sites.close_example,
    ),
    "sites": Job(
        "Choose sites",
        "pick the places that bring most people within reach, and leave no group out.",
        reach.question,
        sites.render,
        files=sites.files,
        applies=sites.are_being_chosen,
        enter=sites.enter,
        leave=sites.LEAVE,
        open_example=sites.open_example,
    ),
    "plan": Job(
        "Improve today's plan",
        "make the zones in force less segregated, within a budget of moves.",
        plan.question,
        plan.render,
        plan.render_columns,
        plan.files,
        plan.is_being_improved,
        plan.enter,
        plan.LEAVE,
        plan.open_example,
    ),
}


def current() -> Job:
    state = session()
    state.work.job = next(key for key, job in reversed(JOBS.items()) if job.applies(state))
    return JOBS[state.work.job]


def switch(key: str) -> None:
    state = session()
    JOBS[key].open_example(state)  # first, so that the example on screen stays as it is
    if key != state.work.job:
        if state.plan or state.settings.rules.locks:
            editing.discard()
            state.news = "Your edits and locks were for the other job. Undo, under Edit, has them."
        state.update(**JOBS[state.work.job].leave)
    JOBS[key].enter(state)
    state.work.job = key


def render() -> Job:
    job = current()
    mirror(
        st.selectbox,
        "I want to",
        "job",
        session().work.job,
        switch,
        options=list(JOBS),
        format_func=lambda key: JOBS[key].title,
        help="\n\n".join(f"**{one.title}**: {one.about}" for one in JOBS.values()),
    )
    return job
