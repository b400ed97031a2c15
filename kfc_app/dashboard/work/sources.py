"""Actions that change what is on screen: another example, another job, or a link."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from kfc_app.cache import Cache
from kfc_app.dashboard.work.choices import SHARED, WHERE, WHO, only
from kfc_app.dashboard.work.jobs import job_of
from kfc_app.dashboard.work.settling import job_with, settle_jobs
from kfc_app.dashboard.work.value import Action, JobWork, Work, Workspace
from kfc_app.examples import catalogue
from kfc_app.jobs import GROUPS, JOBS, REZONE, SITES
from kfc_core.errors import KFCError
from kfc_core.preparing.guessing.zones import zones_on_the_map
from kfc_core.preparing.inputs import SITES_FILE
from kfc_core.study.settings import Settings

# The limits of each visitor's own cache.
CACHE_BYTES = 1_500 * 2**20
CACHE_ENTRIES = 200
EXAMPLES = {GROUPS: "town", SITES: "clinics", REZONE: "district"}  # each job's first example
# A job that is visited for the first time starts with these choices of the one before.
INHERITED = (
    *(*SHARED, *WHO, *WHERE, "current"),
    *("missing", "missing_as_group", "merge_under", "merge_leftover", "combine", "as_labels"),
    *("drop_far_rows", "use_delta", "delta", "alpha", "beta", "group_bounds"),
)


def first_work() -> Work:
    """The work that a new visitor starts with."""
    source = EXAMPLES[GROUPS]
    cache = Cache(CACHE_BYTES, CACHE_ENTRIES)
    return Work(cache, source, {source: settle_jobs(_example_space(source, cache))})


def open_link(source: str, settings: Settings, job: str, view: Mapping[str, Any]) -> Action:
    """Shows an example with a link's settings, in place of any work on that example."""

    def run(work: Work) -> Work:
        space = _example_space(source, work.cache)
        key = job_of(settings, space.example, job)
        space = replace(space, job=key, jobs={key: job_with(space, key, settings)})
        return replace(work.with_space(space, source), view={**work.view, **view})

    return Action("opening the link", run)


def open_work(other: Work) -> Action:
    """Takes over the work of another tab of the same browser."""
    return Action("opening the other work", lambda _: replace(other, news=()))


def show_source(source: str) -> Action:
    """Shows an example or the upload, as the visitor left it."""

    def run(work: Work) -> Work:
        if source == work.source:
            return work
        return replace(work.with_space(_space_of(work, source), source), left_at={})

    return Action("the change of data", run)


def switch_job(key: str) -> Action:
    """Goes to a job. An example that does not suit it gives way, until the visitor comes back."""

    def run(work: Work) -> Work:
        space = work.space
        if key == space.job:
            return work
        source = work.source
        left_at = dict(work.left_at)
        if space.example:
            source = left_at.pop(key, "") or _example_for(key, work)
        if source != work.source:
            left_at[space.job] = work.source
        entered = replace(in_job(_space_of(work, source), key), job_is_open=False)
        return replace(work.with_space(entered, source), left_at=left_at)

    return Action(f"going to “{JOBS[key].title}”", run)


def in_job(space: Workspace, key: str) -> Workspace:
    """The workspace with this job on screen."""
    job = space.jobs.get(key) or JobWork(only(space.current.in_force.chosen, INHERITED))
    return replace(space, job=key, jobs={**space.jobs, key: job})


def with_suggested_job(work: Work) -> Work:
    """Goes to rezoning for a new map with zones on it, which is hardly meant for grouping."""
    space = work.space
    if not space.job_is_open:
        return work
    with suppress(KFCError):  # it is asked again once the table can be read
        zones = zones_on_the_map(space.study.table(space.settings))
        space = replace(space, job_is_open=False)
        if zones:
            space = settle_jobs(in_job(space, REZONE))
            work = work.saying(
                f"This map has a plan in force, in “{zones.name}”, so the job is now "
                f"“{JOBS[REZONE].title}”. The sidebar has the other jobs."
            )
    return work.with_space(space)


def _example_for(job: str, work: Work) -> str:
    """The example on screen if it suits the job, or else the job's own."""
    space = work.space
    suits = {
        GROUPS: work.source != EXAMPLES[SITES],  # its groups mix with no help
        SITES: SITES_FILE.name in space.files or SITES in space.jobs,
        REZONE: space.settings.preparing.current is not None,
    }
    return work.source if suits[job] else EXAMPLES[job]


def _space_of(work: Work, source: str) -> Workspace:
    return work.workspaces.get(source) or _example_space(source, work.cache)


def _example_space(source: str, cache: Cache) -> Workspace:
    example = catalogue()[source]
    job = job_of(example.opening, example)
    return Workspace(example, cache, job, jobs={job: JobWork()})
