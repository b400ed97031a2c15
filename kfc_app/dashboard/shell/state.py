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
    visit: Visit
    notice: str = ""  # on what became of earlier work; it stays until the next action
    offers_earlier_work: bool = False  # likewise
    message: str = ""  # a refusal, shown once
    news: str = ""  # the same, for what is no error
    announced: tuple[str, ...] = ()  # the last loss that was pointed out
    refusals: int = 0  # each one resets the table that it was typed in
    picked: Ints = field(default_factory=lambda: np.empty(0, dtype=int))  # rows of the table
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
        """That which is shown in place of the solver's."""
        return self.space.plan

    @property
    def study(self) -> Study:
        return self.space.study

    @property
    def is_private(self) -> bool:
        return bool(self.space.files)

    def update(self, **changes: Any) -> None:
        """Choose these settings."""
        self.do(choose(changes))

    def do(self, action: Action) -> None:
        """If it is refused, the work stays as it was, and `message` says why."""
        if self._move(lambda history: history.after(action)):
            self.news = " ".join(filter(None, [self.news, *self.work.news]))

    def refuse(self, why: str) -> None:
        self.message, self.refusals = why, self.refusals + 1

    def undo(self) -> None:
        self._move(History.undone)

    def redo(self) -> None:
        self._move(History.redone)

    def dismiss(self) -> None:
        """Whatever is said at the top of the page."""
        with self.lock:
            history = self.history
            visits.keeper().advance(self.visit, history, replace(history, lost=()))
        self.notice, self.offers_earlier_work = "", False

    def _move(self, step: Callable[[History], History]) -> bool:
        """Whether the step led anywhere."""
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
        self.notice, self.offers_earlier_work = "", False
        if _rows_of(before.work) != _rows_of(after.work):
            self.picked = self.picked[:0]
        visits.release_files(before.work, after.work)
        return True


def _rows_of(work: Work) -> object:
    return work.space.digests["people"], work.space.settings.reading


def session() -> Session:
    if "session" not in st.session_state:
        arrival = visits.arrive(st.query_params.to_dict())
        st.session_state.session = Session(
            arrival.visit, arrival.notice, arrival.has_other_work, arrival.error
        )
    return st.session_state.session
