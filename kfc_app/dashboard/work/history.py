"""The one place that applies an action. It says what was lost, and keeps the past for Undo."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from kfc_app.dashboard.work.losses import differences
from kfc_app.dashboard.work.settling import settle_jobs
from kfc_app.dashboard.work.sizes import holdings
from kfc_app.dashboard.work.sources import with_suggested_job
from kfc_app.dashboard.work.value import Action, Work

MOST_STEPS = 100
# The most that earlier steps may hold beyond the present work. The last step is kept at any size.
MOST_BYTES = 400 * 2**20


@dataclass(frozen=True, eq=False)
class Step:
    """Some work that Undo or Redo would bring back."""

    label: str  # names the action that would be undone or redone
    work: Work
    holdings: dict[int, int]  # the bytes of each large object that the work holds, by its id


@dataclass(frozen=True, eq=False)
class History:
    """The present work, with the steps before and after it."""

    work: Work
    past: tuple[Step, ...] = ()  # the latest last
    future: tuple[Step, ...] = ()  # what was undone, the nearest last
    lost: tuple[str, ...] = ()  # sentences on what the last action took away

    def after(self, action: Action) -> Self:
        """The history after an action, or the very same one if that changes nothing.

        An action that is refused raises a `KFCError`.
        """
        before = replace(self.work, news=())
        after = action.run(before)
        if after is before:
            return self
        after = with_suggested_job(after.with_space(settle_jobs(after.space)))
        changes = differences(before, after, action.subject)
        past = (*self.past, _step(action.label, before))[-MOST_STEPS:]
        history = type(self)(after.saying(*changes.regained), past, future=(), lost=changes.lost)
        return history._within_memory()

    def _within_memory(self) -> Self:
        """The history without as many of its oldest steps as it takes to keep to `MOST_BYTES`."""
        present_bytes = sum(holdings(self.work).values())
        history = self
        while len(history.past) > 1 and history.nbytes - present_bytes > MOST_BYTES:
            history = replace(history, past=history.past[1:])
        return history

    def undone(self) -> Self:
        if not self.past:
            return self
        step = self.past[-1]
        ahead = _step(step.label, replace(self.work, news=()))
        return type(self)(step.work, self.past[:-1], (*self.future, ahead))

    def redone(self) -> Self:
        if not self.future:
            return self
        step = self.future[-1]
        behind = _step(step.label, replace(self.work, news=()))
        return type(self)(step.work, (*self.past, behind), self.future[:-1])

    def without_steps(self) -> Self:
        return replace(self, past=(), future=())

    @property
    def is_untouched(self) -> bool:
        """Whether the page's address would give all of this history again."""
        return not (self.past or self.future or self.work.is_more_than_a_link)

    @property
    def has_ever_been_more_than_a_link(self) -> bool:
        """Whether there are files, plans or pins: now, or in a step of Undo or Redo."""
        steps = (step.work for step in (*self.past, *self.future))
        return any(work.is_more_than_a_link for work in (self.work, *steps))

    @cached_property
    def holdings(self) -> dict[int, int]:
        """The large objects of the work and of every step. One that they share counts once."""
        held = holdings(self.work)
        for step in (*self.past, *self.future):
            held |= step.holdings
        return held

    @property
    def nbytes(self) -> int:
        return sum(self.holdings.values())


def _step(label: str, work: Work) -> Step:
    return Step(label, work, holdings(work))
