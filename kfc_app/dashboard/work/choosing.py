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
from kfc_app.jobs import REZONE
from kfc_app.jobs.closing import asks_to_close
from kfc_core.model.rules import EXEMPT_DISPLACED
from kfc_core.notices import listing
from kfc_core.study.settings import Settings

# The visitor can stop a search early, or go on with it, by choosing "search_rounds". That choice is
# about the plan on screen, so it lapses with any change but to these settings.
SAME_SEARCH = "search_rounds", "names", "locks"


def choose(changes: Choices, also: Choices | None = None, news: str = "") -> Action:
    """The action that sets `changes`, which are what the visitor asked for.

    `also` are further changes that follow from those, so any choice that they replace is named as
    lost. `news` is shown if anything changes.
    """

    def run(work: Work) -> Work:
        space = with_choices(work.space, {**(also or {}), **changes})
        if space is work.space:
            return work
        work = work.with_space(space)
        return work.saying(news) if news else work

    titles = ["how the file is read" if name == "reading" else title_of(name) for name in changes]
    subject = set(changes)
    if "reading" in changes:
        subject.update(READING)
    return Action(f"the change of {listing(titles, 2)}", run, subject)


def discard_set_aside() -> Action:
    """The action that drops all that is set aside, in every job of the data on screen."""

    def run(work: Work) -> Work:
        jobs = {key: _with_only_what_is_in_force(job) for key, job in work.space.jobs.items()}
        return work.with_space(replace(work.space, jobs=jobs))

    return Action("discarding what was set aside", run)


def _with_only_what_is_in_force(job: JobWork) -> JobWork:
    held = job.held if job.in_force.plan else None
    return job.changed(choices=job.in_force.chosen, held=held)


def set_view(name: str, value: Any, title: str) -> Action:
    """The action that makes a choice on a page, such as a chart's, which changes no plan."""

    def run(work: Work) -> Work:
        if name in work.view and work.view[name] == value:
            return work
        return replace(work, view={**work.view, name: value})

    return Action(f"the change of “{title}”", run)


def with_choices(space: Workspace, changes: Choices) -> Workspace:
    """The workspace with these choices made, or the very same one if they change nothing.

    Choosing a goal of another job takes the settings to that job.
    """
    current_values = values_of(space.settings)
    changes = _with_reading_spelled_out(changes, current_values)
    given = {name: value for name, value in changes.items() if value is not GUESS}
    wanted = with_values(space.settings, given)
    if space.job_is_open and without(changes, SHARED):  # the visitor has begun on this job
        space = replace(space, job_is_open=False)
    job_key = job_of(wanted, space.example, space.job)
    if job_key != space.job:
        return space.with_job(job_key, _moved_to(job_key, space, wanted))

    job = _job_with_choices(space.current, changes, current_values)
    if job.choices == space.current.choices and not _differing(changes, current_values):
        return space
    return space.with_job(space.job, job)


def _job_with_choices(job: JobWork, changes: Choices, current_values: Choices) -> JobWork:
    choices = {**job.choices, **changes}
    for names in CHOSEN_TOGETHER:
        if only(changes, names):  # the guesses beside it become choices too
            choices |= without(only(current_values, names), [*changes, *job.in_force.chosen])

    unchosen = [name for name, value in changes.items() if _is_left_to_guess(name, value)]
    starts_new_search = bool(_differing(without(changes, SAME_SEARCH), current_values))
    if starts_new_search and "search_rounds" not in changes:
        unchosen.append("search_rounds")
    job = job.changed(choices=without(choices, unchosen), units=without(job.units, changes))

    if "locks" in changes:  # new locks count the rows of the table at hand
        job = job.changed(choices=without(job.choices, ["locks_table"]), locks_basis=None)
    if changes.get("within") is GUESS:
        job = job.changed(in_force=replace(job.in_force, guessed_reach=None))
    return job


def _differing(values: Choices, current_values: Choices) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value != current_values[name]}


def _with_reading_spelled_out(changes: Choices, current_values: Choices) -> dict[str, Any]:
    """The changes, with the single options of the reader that differ in place of "reading".

    A remedy gives all of the reader's options, but means only those.
    """
    if "reading" not in changes:
        return dict(changes)
    options = {name: getattr(changes["reading"], name) for name in READING}
    return without(changes, ["reading"]) | _differing(options, current_values)


def _is_left_to_guess(name: str, value: Any) -> bool:
    """Whether a value takes a choice back. For what the files hold, None means "detect it"."""
    return value is GUESS or (name in SHARED and value is None)


def _moved_to(job_key: str, space: Workspace, settings: Settings) -> JobWork:
    """Another job on these settings. A plan that somebody made goes along, to be measured anew."""
    plan = space.plan
    is_wanted = EXEMPT_DISPLACED.name in space.current.choices or asks_to_close(settings.request)
    if job_key != REZONE and not is_wanted:
        # Where any site may close, an exemption that was only guessed would void the budget.
        settings = settings.changed(exempt_displaced=False)
    return job_with(space, job_key, settings, plan if plan and plan.origin else None)
