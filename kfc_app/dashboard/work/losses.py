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

MOST_NAMED = 8
REPLACED, BACK = "This took the place of", "In force again"
DROPPED = "This took the place of what was set aside"
RETURNS = "What is set aside returns when it fits again."


@dataclass(frozen=True)
class Differences:
    """In sentences."""

    lost: tuple[str, ...]  # replaced or set aside, though the action was not about it
    regained: tuple[str, ...]


def differences(before: Work, after: Work, subject: Collection[str]) -> Differences:
    found: dict[str, list[str]] = defaultdict(list)  # phrases, by what became of them
    for source, new in after.workspaces.items():
        old = before.workspaces.get(source)
        if old is not new:
            for fate, phrase in _in_workspace(old, new, subject):
                found[fate].append(phrase)
    if before.waiting and after.waiting not in (None, before.waiting):
        found[REPLACED].append("the settings that were waiting for their data")
    lists = {fate: listing(phrases, MOST_NAMED) for fate, phrases in found.items()}
    regained = [f"{BACK}: {lists.pop(BACK)}."] if BACK in lists else []
    lost = [f"{REPLACED} {lists.pop(REPLACED)}."] if REPLACED in lists else []
    lost += [f"{DROPPED}: {lists.pop(DROPPED)}."] if DROPPED in lists else []
    lost += [f"Set aside, as {why}: {phrases}." for why, phrases in lists.items()]
    return Differences((*lost, RETURNS) if lists else tuple(lost), tuple(regained))


def _in_workspace(
    old: Workspace | None, new: Workspace, subject: Collection[str]
) -> Iterator[tuple[str, str]]:
    """Each phrase with its fate: REPLACED, DROPPED, BACK, or why it is set aside."""
    if old:
        for phrase in _files_and_pins(old, new, subject):
            yield REPLACED, phrase
    said = set()
    then_jobs = old.jobs if old else {}
    for key in dict.fromkeys([new.job, *new.jobs, *then_jobs]):
        then, now = then_jobs.get(key), new.jobs.get(key, JobWork())
        if then is now:
            continue
        for fate, phrase in _in_job(then or JobWork(), now, old or new, new, subject):
            if phrase not in said:  # several jobs may hold the same choice
                said.add(phrase)
                yield fate, phrase if key == new.job else f"{phrase} in “{JOBS[key].title}”"


def _files_and_pins(old: Workspace, new: Workspace, subject: Collection[str]) -> Iterator[str]:
    for kind, file in old.files.items():
        if kind not in subject and file.digest not in new.digests.values():
            yield f"the file {quoted([file.name])}"
    for name, pin in old.pins.items():
        if "pins" not in subject and not _is_kept(pin, old, new.pins.get(name)):
            yield f"the scenario {quoted([name])}"


def _is_kept(pin: Pin, old: Workspace, new: Pin | None) -> bool:
    """A project holds a pin as it applies to the project's files."""
    if new is None or new is pin:
        return new is pin
    try:
        then = pinned_now(old, pin)
    except KFCError:
        return False
    return _digest(then.plan) == _digest(new.plan) if then.plan else then.settings == new.settings


def _digest(plan: Plan | None) -> str | None:
    return plan.digest if plan else None


def _in_job(
    then: JobWork, now: JobWork, old: Workspace, new: Workspace, subject: Collection[str]
) -> Iterator[tuple[str, str]]:
    was_aside, is_aside = _set_aside(then), _set_aside(now)
    for one in now.in_force.set_aside:
        parts = [part for part in one.parts if part not in was_aside[one.name]]
        for phrase in describe(one.name, parts, now, new):
            yield one.why, phrase
    had, has = _in_force(then), _in_force(now)
    # What was chosen may now be guessed, and a plan that is pinned is still at hand.
    at_hand = {
        name: parts_of(name, value) for name, value in values_of(now.in_force.settings).items()
    }
    at_hand["plan"] = tuple(pin.plan.digest for pin in new.pins.values() if pin.plan)
    # Plans and locks that were made on an earlier table may be the same on this one.
    if _digest(then.in_force.plan) == _digest(now.in_force.plan):
        at_hand["plan"] += had.get("plan", ())
    if then.in_force.settings.request.locks == now.in_force.settings.request.locks:
        at_hand["locks"] += had.get("locks", ())
    for name in [name for name in had if name not in subject]:
        kept = {*has.get(name, ()), *is_aside[name], *at_hand[name]}
        for phrase in describe(name, [part for part in had[name] if part not in kept], then, old):
            yield REPLACED, phrase
    for one in then.in_force.set_aside:
        is_chosen_anew = one.name in subject and one.name not in (*ENTRIES, "locks", "plan")
        if not (one.is_whole or is_chosen_anew):
            kept = {*has.get(one.name, ()), *is_aside[one.name], *at_hand[one.name]}
            gone = [part for part in one.parts if part not in kept]
            for phrase in describe(one.name, gone, then, old):
                yield DROPPED, phrase
    for name in [name for name in has if name not in subject]:
        for phrase in describe(
            name, [part for part in has[name] if part in was_aside[name]], now, new
        ):
            yield BACK, phrase


def _in_force(job: JobWork) -> dict[str, tuple[Hashable, ...]]:
    """The parts of each choice that is in force, with the plan as one more."""
    plan = {"plan": (job.held.plan.digest,)} if job.held and job.in_force.plan else {}
    return plan | {name: parts_of(name, value) for name, value in job.in_force.chosen.items()}


def _set_aside(job: JobWork) -> dict[str, set[Hashable]]:
    parts: dict[str, set[Hashable]] = defaultdict(set)
    for one in job.in_force.set_aside:
        parts[one.name].update(one.parts)
    return parts
