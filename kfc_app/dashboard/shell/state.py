"""A tab's view of its visitor's work. Widgets only mirror it, and change it only by actions."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from threading import RLock
from typing import Any

import numpy as np
import streamlit as st

from kfc_app.dashboard.shell import visits
from kfc_app.dashboard.work.choosing import choose
from kfc_app.dashboard.work.history import History
from kfc_app.dashboard.work.keeper import Visit
from kfc_app.dashboard.work.value import Action, Work, Workspace
from kfc_app.examples import Example
from kfc_core.errors import KFCError
from kfc_core.model.arrays import Ints
from kfc_core.study.analysis import Study
from kfc_core.study.plans import Plan
from kfc_core.study.settings import Settings


@dataclass
class Session:
    """One tab's visit, and what its page has yet to say. A reload keeps only the visit."""

    visit: Visit
    # These two are about earlier work, and stay until the next action.
    notice: str = ""
    offers_earlier_work: bool = False
    # These two are shown once.
    message: str = ""  # why an action was refused
    news: str = ""  # what an action has to say that is no error
    announced: tuple[str, ...] = ()  # the last loss that was pointed out
    refusals: int = 0  # how many actions were refused; each resets the table that it was typed in
    picked: Ints = field(default_factory=lambda: np.empty(0, dtype=int))  # the selected rows
    lock: RLock = field(default_factory=RLock)  # a run can start before the last has ended

    @property
    def history(self) -> History:
        return self.visit.history

    @property
    def work(self) -> Work:
        return self.history.work

    @property
    def space(self) -> Workspace:
        return self.work.space

    @property
    def example(self) -> Example | None:
        return self.space.example

    @property
    def job(self) -> str:
        return self.space.job

    @property
    def settings(self) -> Settings:
        return self.space.settings

    @property
    def plan(self) -> Plan | None:
        """The plan that is shown in place of the solver's, if there is one."""
        return self.space.plan

    @property
    def study(self) -> Study:
        return self.space.study

    @property
    def is_private(self) -> bool:
        """Whether the data on screen includes a file of the visitor's own."""
        return bool(self.space.files)

    def update(self, **changes: Any) -> None:
        """Choose these settings."""
        self.do(choose(changes))

    def do(self, action: Action) -> None:
        """Apply an action. If it is refused, the work stays as it was, and `message` says why."""
        if self._move(lambda history: history.after(action)):
            self.news = " ".join(filter(None, [self.news, *self.work.news]))

    def refuse(self, why: str) -> None:
        self.message = why
        self.refusals += 1

    def undo(self) -> None:
        self._move(History.undone)

    def redo(self) -> None:
        self._move(History.redone)

    def dismiss(self) -> None:
        """Clear the messages that stay at the top of the page."""
        with self.lock:
            history = self.history
            visits.keeper().advance(self.visit, history, replace(history, lost=()))
        self._clear_notice()

    def _clear_notice(self) -> None:
        self.notice = ""
        self.offers_earlier_work = False

    def _move(self, step: Callable[[History], History]) -> bool:
        """Take a step in the history, and return whether that changed anything."""
        with self.lock:
            before = self.history
            if self.visit.why_gone:  # the page that asks still shows the work that is gone
                return False
            try:
                after = step(before)
                if after is before or not visits.keeper().advance(self.visit, before, after):
                    return False
            except KFCError as error:
                self.refuse(str(error))
                return False
            except MemoryError:
                self.refuse("The computer ran out of memory, so nothing was changed.")
                return False
        self._clear_notice()
        if _source_of_rows(before.work) != _source_of_rows(after.work):
            self.picked = self.picked[:0]
        visits.release_files(before.work, after.work)
        return True


def _source_of_rows(work: Work) -> object:
    """What decides the table's rows: its file, and how that is read."""
    return work.space.digests["people"], work.space.settings.reading


def session() -> Session:
    """The session of the tab whose page is running. Its first run makes it."""
    if "session" not in st.session_state:
        arrival = visits.arrive(st.query_params.to_dict())
        st.session_state.session = Session(
            arrival.visit,
            notice=arrival.notice,
            offers_earlier_work=arrival.has_other_work,
            message=arrival.error,
        )
    return st.session_state.session
