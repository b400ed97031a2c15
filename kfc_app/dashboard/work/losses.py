"""Comparing the work before and after an action, so that nothing goes without a word."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass

from kfc_app.dashboard.work.choices import parts_of, values_of
from kfc_app.dashboard.work.pins import pinned_now
from kfc_app.dashboard.work.value import JobWork, Pin, Work, Workspace
from kfc_app.dashboard.work.words import ENTRIES, describe
from kfc_app.jobs import JOBS
from kfc_core.errors import KFCError
from kfc_core.notices import listing, quoted
from kfc_core.study.plans import Plan

MOST_NAMED = 8  # things in one sentence
# The *fate* of a thing is one of these three, which start its sentence, or why it is set aside.
REPLACED = "This took the place of"
DROPPED = "This took the place of what was set aside"
BACK = "In force again"
RETURNS = "What is set aside returns when it fits again."

Finding = tuple[str, str]  # a thing's fate, and a phrase that names the thing
Parts = tuple[Hashable, ...]


@dataclass(frozen=True)
class Differences:
    """Sentences on what an action did to the work, beyond what the action was about."""

    lost: tuple[str, ...]  # on what was replaced or set aside
    regained: tuple[str, ...]  # on what had been set aside, and is in force again


def differences(before: Work, after: Work, subject: Collection[str]) -> Differences:
    """What changed, apart from the action's `subject`, which the visitor meant to change."""
    phrases_by_fate: dict[str, list[str]] = defaultdict(list)
    for source, new in after.workspaces.items():
        old = before.workspaces.get(source)
        if old is not new:
            for fate, phrase in _in_workspace(old, new, subject):
                phrases_by_fate[fate].append(phrase)
    if before.waiting and after.waiting not in (None, before.waiting):
        phrases_by_fate[REPLACED].append("the settings that were waiting for their data")
    return _in_sentences(phrases_by_fate)


def _in_sentences(phrases_by_fate: dict[str, list[str]]) -> Differences:
    things = {fate: listing(phrases, MOST_NAMED) for fate, phrases in phrases_by_fate.items()}
    lost = []
    if REPLACED in things:
        lost.append(f"{REPLACED} {things[REPLACED]}.")
    if DROPPED in things:
        lost.append(f"{DROPPED}: {things[DROPPED]}.")
    reasons = [fate for fate in things if fate not in (REPLACED, DROPPED, BACK)]
    for why in reasons:
        lost.append(f"Set aside, as {why}: {things[why]}.")
    if reasons:
        lost.append(RETURNS)
    regained = (f"{BACK}: {things[BACK]}.",) if BACK in things else ()
    return Differences(tuple(lost), regained)


def _in_workspace(
    old: Workspace | None, new: Workspace, subject: Collection[str]
) -> Iterator[Finding]:
    if old:
        for phrase in _lost_files_and_pins(old, new, subject):
            yield REPLACED, phrase
    old_jobs = old.jobs if old else {}
    named = set()  # several jobs may hold the same choice, which is named for the first only
    for key in dict.fromkeys([new.job, *new.jobs, *old_jobs]):  # the job on screen comes first
        old_job = old_jobs.get(key, JobWork())
        new_job = new.jobs.get(key, JobWork())
        if old_job is new_job:
            continue
        before, after = _JobState(old_job, old or new), _JobState(new_job, new)
        for fate, phrase in _in_job(before, after, subject):
            if phrase in named:
                continue
            named.add(phrase)
            if key == new.job:
                yield fate, phrase
            else:
                yield fate, f"{phrase} in “{JOBS[key].title}”"


def _lost_files_and_pins(old: Workspace, new: Workspace, subject: Collection[str]) -> Iterator[str]:
    for kind, file in old.files.items():
        if kind not in subject and file.digest not in new.digests.values():
            yield f"the file {quoted([file.name])}"
    for name, pin in old.pins.items():
        if "pins" not in subject and not _is_kept(pin, old, new.pins.get(name)):
            yield f"the scenario {quoted([name])}"


def _is_kept(pin: Pin, old: Workspace, new_pin: Pin | None) -> bool:
    """Whether the pin that now has this pin's name is the same scenario."""
    if new_pin is None:
        return False
    if new_pin is pin:
        return True
    # A project holds a pin as it applied to the project's files, so that is what is compared.
    try:
        as_applied = pinned_now(old, pin)
    except KFCError:
        return False
    if as_applied.plan:
        return as_applied.plan.digest == _digest(new_pin.plan)
    return as_applied.settings == new_pin.settings


def _digest(plan: Plan | None) -> str | None:
    return plan.digest if plan else None


class _JobState:
    """A job before or after an action, as the parts of each choice. Its plan is one more choice."""

    def __init__(self, job: JobWork, space: Workspace) -> None:
        self.job = job
        self.space = space
        self.in_force: dict[str, Parts] = {}
        if job.held and job.in_force.plan:
            self.in_force["plan"] = (job.held.plan.digest,)
        for name, value in job.in_force.chosen.items():
            self.in_force[name] = parts_of(name, value)
        self.set_aside: dict[str, set[Hashable]] = defaultdict(set)
        for entry in job.in_force.set_aside:
            self.set_aside[entry.name].update(entry.parts)

    def findings(self, fate: str, name: str, parts: list[Hashable]) -> Iterator[Finding]:
        """These parts of one choice in words, each with this fate."""
        for phrase in describe(name, parts, self.job, self.space):
            yield fate, phrase


def _in_job(before: _JobState, after: _JobState, subject: Collection[str]) -> Iterator[Finding]:
    for entry in after.job.in_force.set_aside:
        newly_aside = [part for part in entry.parts if part not in before.set_aside[entry.name]]
        yield from after.findings(entry.why, entry.name, newly_aside)

    at_hand = _still_at_hand(before, after)

    def gone(name: str, parts: Parts) -> list[Hashable]:
        kept = {*after.in_force.get(name, ()), *after.set_aside[name], *at_hand[name]}
        return [part for part in parts if part not in kept]

    for name, parts in before.in_force.items():
        if name not in subject:
            yield from before.findings(REPLACED, name, gone(name, parts))
    for entry in before.job.in_force.set_aside:
        if not entry.is_whole and not _is_chosen_anew(entry.name, subject):
            yield from before.findings(DROPPED, entry.name, gone(entry.name, entry.parts))
    for name, parts in after.in_force.items():
        if name not in subject:
            returned = [part for part in parts if part in before.set_aside[name]]
            yield from after.findings(BACK, name, returned)


def _still_at_hand(before: _JobState, after: _JobState) -> dict[str, Parts]:
    """The parts that are not lost, even if they are no longer chosen.

    What was chosen may now be guessed, and a plan may be pinned.
    """
    old, new = before.job.in_force, after.job.in_force
    at_hand = {name: parts_of(name, value) for name, value in values_of(new.settings).items()}
    at_hand["plan"] = tuple(pin.plan.digest for pin in after.space.pins.values() if pin.plan)
    # Plans and locks that were made on an earlier table may be the same on this one.
    if _digest(old.plan) == _digest(new.plan):
        at_hand["plan"] += before.in_force.get("plan", ())
    if old.settings.request.locks == new.settings.request.locks:
        at_hand["locks"] += before.in_force.get("locks", ())
    return at_hand


def _is_chosen_anew(name: str, subject: Collection[str]) -> bool:
    """Whether the action replaces this choice as a whole, and not just some entries of it."""
    return name in subject and name not in (*ENTRIES, "locks", "plan")
