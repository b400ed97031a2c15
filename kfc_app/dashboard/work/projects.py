"""A workspace as a project to save, and back."""

from dataclasses import replace

from kfc_app.cache import Cache
from kfc_app.dashboard.work.jobs import job_of
from kfc_app.dashboard.work.pinning import free_name
from kfc_app.dashboard.work.pins import PinnedNow, pinned_now
from kfc_app.dashboard.work.rows import basis_of
from kfc_app.dashboard.work.settling import job_with
from kfc_app.dashboard.work.value import Pin, Workspace
from kfc_app.dashboard.work.words import describe
from kfc_app.jobs import JOBS
from kfc_core.errors import KFCError
from kfc_core.notices import quoted
from kfc_core.saving.project import Project, SavedJob
from kfc_core.saving.settings_file import Saved
from kfc_core.study.plans import Plan

BROUGHT_IN = "plan "  # with a scenario's name, this names the file that its plan came in


def project_of(space: Workspace) -> tuple[Project, list[str]]:
    """The project, and a phrase for each thing that it leaves out for not fitting the files."""
    files = dict(space.all_files)
    scenarios = {}
    scenario_plans = {}
    left_out = []
    for name, pin in space.pins.items():
        try:
            pinned = pinned_now(space, pin)
        except KFCError:
            left_out.append(f"the scenario {quoted([name])}")
            continue
        scenarios[name] = pinned.settings
        if plan := _plan_to_save(pinned):
            scenario_plans[name] = plan
        if pin.file:
            files[BROUGHT_IN + name] = pin.file
    for job in space.jobs.values():
        for set_aside in job.in_force.set_aside:
            left_out += describe(set_aside.name, set_aside.parts, job, space)
    other_jobs = {
        key: SavedJob(job.in_force.settings, job.in_force.plan)
        for key, job in space.jobs.items()
        if key != space.job and job.has_own_work
    }
    saved = Saved(space.settings, scenarios)
    project = Project(files, saved, space.plan, scenario_plans, space.job, other_jobs)
    return project, list(dict.fromkeys(left_out))


def workspace_of(project: Project, cache: Cache) -> Workspace:
    files = {kind: file for kind, file in project.files.items() if not kind.startswith(BROUGHT_IN)}
    on_screen = job_of(project.saved.settings, None, project.job)
    space = Workspace(None, cache, on_screen, files)
    space = replace(space, pins=_pins_of(project, space))
    for saved_key, saved in project.other_jobs.items():
        key = job_of(saved.settings, None, saved_key)
        if key == on_screen:
            # The command line has since saved this job's goal, so the older work becomes a pin.
            pin = Pin(key, saved.settings, basis_of(space, saved.settings), saved.plan)
            space = replace(space, pins={**space.pins, free_name(space, JOBS[key].title): pin})
        else:
            space = space.with_job(key, job_with(space, key, saved.settings, saved.plan))
    job = job_with(space, on_screen, project.saved.settings, project.plan)
    return space.with_job(on_screen, job)


def _plan_to_save(pinned: PinnedNow) -> Plan | None:
    """A plan that was pinned under other files is saved with the settings that now measure it."""
    if pinned.plan and pinned.plan.settings and pinned.has_new_files:
        return replace(pinned.plan, settings=pinned.settings)
    return pinned.plan


def _pins_of(project: Project, space: Workspace) -> dict[str, Pin]:
    return {
        name: Pin(
            job=job_of(settings, None, space.job),
            settings=settings,
            basis=basis_of(space, settings),
            plan=project.scenario_plans.get(name),
            file=project.files.get(BROUGHT_IN + name),
        )
        for name, settings in project.saved.scenarios.items()
    }
