"""A workspace as a project to save, and back."""

from dataclasses import replace

from kfc_app.cache import Cache
from kfc_app.dashboard.work.choices import SHARED, without
from kfc_app.dashboard.work.jobs import job_of
from kfc_app.dashboard.work.pinning import free_name
from kfc_app.dashboard.work.pins import pinned_now
from kfc_app.dashboard.work.rows import basis_of
from kfc_app.dashboard.work.settling import job_with
from kfc_app.dashboard.work.value import Pin, Workspace
from kfc_app.dashboard.work.words import describe
from kfc_app.jobs import JOBS
from kfc_core.errors import KFCError
from kfc_core.notices import quoted
from kfc_core.saving.project import Project, SavedJob
from kfc_core.saving.settings_file import Saved

BROUGHT_IN = "plan "  # before a scenario's name, the part of a project that is its file


def project_of(space: Workspace) -> tuple[Project, list[str]]:
    """With phrases for what it cannot hold: that which does not fit the present files."""
    files, scenarios, plans, left_out = dict(space.all_files), {}, {}, []
    for name, pin in space.pins.items():
        try:
            now = pinned_now(space, pin)
        except KFCError:
            left_out.append(f"the scenario {quoted([name])}")
            continue
        scenarios[name] = now.settings
        if now.plan:  # an outdated plan answers the settings that it is measured by
            is_outdated = now.has_new_files and now.plan.settings
            plans[name] = replace(now.plan, settings=now.settings) if is_outdated else now.plan
        if pin.file:
            files[BROUGHT_IN + name] = pin.file
    for job in space.jobs.values():
        for one in job.in_force.set_aside:
            left_out += describe(one.name, one.parts, job, space)
    others = {
        key: SavedJob(job.in_force.settings, job.in_force.plan)
        for key, job in space.jobs.items()
        if key != space.job and (job.held or without(job.choices, SHARED))
    }
    saved = Saved(space.settings, scenarios)
    return Project(files, saved, space.plan, plans, space.job, others), list(
        dict.fromkeys(left_out)
    )


def workspace_of(project: Project, cache: Cache) -> Workspace:
    files = {kind: file for kind, file in project.files.items() if not kind.startswith(BROUGHT_IN)}
    on_screen = job_of(project.saved.settings, None, project.job)
    space = Workspace(None, cache, on_screen, files)
    pins = {
        name: Pin(
            job_of(settings, None, on_screen),
            settings,
            basis_of(space, settings),
            project.scenario_plans.get(name),
            project.files.get(BROUGHT_IN + name),
        )
        for name, settings in project.saved.scenarios.items()
    }
    space = replace(space, pins=pins)
    for saved_as, one in project.other_jobs.items():
        key = job_of(one.settings, None, saved_as)
        if key == on_screen:  # the command line has since saved that job's goal
            pin = Pin(key, one.settings, basis_of(space, one.settings), one.plan)
            space = replace(space, pins={**space.pins, free_name(space, JOBS[key].title): pin})
        else:
            space = space.with_job(key, job_with(space, key, one.settings, one.plan))
    job = job_with(space, on_screen, project.saved.settings, project.plan)
    return space.with_job(on_screen, job)
