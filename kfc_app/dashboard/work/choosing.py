"""Actions that change settings. None of them clears a choice that it is not told to."""

from dataclasses import replace
from typing import Any

from kfc_app.dashboard.work.choices import (
    CHOSEN_TOGETHER,
    GUESS,
    READING,
    SHARED,
    Choices,
    only,
    values_of,
    with_values,
    without,
)
from kfc_app.dashboard.work.jobs import job_of
from kfc_app.dashboard.work.settling import job_with
from kfc_app.dashboard.work.value import Action, JobWork, Work, Workspace
from kfc_app.dashboard.work.words import title_of
from kfc_core.notices import listing
from kfc_core.study.settings import Settings

# Stopping a search or going on is about the plan on screen. These leave that plan as it is.
SAME_SEARCH = "search_rounds", "names", "locks"


def choose(changes: Choices, also: Choices | None = None, news: str = "") -> Action:
    """`changes` are what the visitor asked for. `also` follow from them, so their loss is named."""

    def run(work: Work) -> Work:
        space = with_choices(work.space, {**(also or {}), **changes})
        if space is work.space:
            return work
        return work.with_space(space).saying(*filter(None, [news]))

    titles = ["how the file is read" if name == "reading" else title_of(name) for name in changes]
    subject = {*changes, *(READING if "reading" in changes else ())}
    return Action(f"the change of {listing(titles, 2)}", run, subject)


def discard_set_aside() -> Action:
    """In every job of the data on screen."""

    def run(work: Work) -> Work:
        jobs = {
            key: job.changed(
                choices=job.in_force.chosen, held=job.held if job.in_force.plan else None
            )
            for key, job in work.space.jobs.items()
        }
        return work.with_space(replace(work.space, jobs=jobs))

    return Action("discarding what was set aside", run)


def set_view(name: str, value: Any, title: str) -> Action:
    def run(work: Work) -> Work:
        if name in work.view and work.view[name] == value:
            return work
        return replace(work, view={**work.view, name: value})

    return Action(f"the change of “{title}”", run)


def with_choices(space: Workspace, changes: Choices) -> Workspace:
    """The same workspace if nothing changes. A goal of another job takes the settings there."""
    job, now = space.current, values_of(space.settings)
    changes = _with_reading_spelled_out(changes, now)
    guessed = [name for name, value in changes.items() if _is_left_to_guess(name, value)]
    wanted = with_values(space.settings, {n: v for n, v in changes.items() if v is not GUESS})
    if without(changes, SHARED):
        space = replace(space, job_is_open=False) if space.job_is_open else space
    if (key := job_of(wanted, space.example, space.job)) != space.job:
        return space.with_job(key, _moved_to(key, space, wanted))

    choices = {**job.choices, **changes}
    for names in CHOSEN_TOGETHER:
        if only(changes, names):
            choices |= without(only(now, names), [*changes, *job.in_force.chosen])
    if any(value != now[name] for name, value in without(changes, SAME_SEARCH).items()):
        guessed += [] if "search_rounds" in changes else ["search_rounds"]
    changed = job.changed(choices=without(choices, guessed), units=without(job.units, changes))
    if "locks" in changes:  # they count the rows of the table at hand
        changed = changed.changed(
            choices=without(changed.choices, ["locks_table"]), locks_basis=None
        )
    if changes.get("within") is GUESS:
        changed = changed.changed(in_force=replace(job.in_force, guessed_reach=None))
    is_as_before = changed.choices == job.choices and all(
        value == now[name] for name, value in changes.items()
    )
    return space if is_as_before else space.with_job(space.job, changed)


def _with_reading_spelled_out(changes: Choices, now: Choices) -> dict[str, Any]:
    """A remedy gives all of the reader's options, but means only those that differ."""
    if "reading" not in changes:
        return dict(changes)
    options = {name: getattr(changes["reading"], name) for name in READING}
    differing = {name: value for name, value in options.items() if value != now[name]}
    return without(changes, ["reading"]) | differing


def _is_left_to_guess(name: str, value: Any) -> bool:
    """For what the files hold, none means that it is detected."""
    return value is GUESS or (name in SHARED and value is None)


def _moved_to(key: str, space: Workspace, settings: Settings) -> JobWork:
    """A plan that somebody made goes along, to be measured by the new goal."""
    plan = space.plan
    return job_with(space, key, settings, plan if plan and plan.origin else None)
