"""A pin never changes. This gives its settings and its plan as they apply to the files at hand."""

from dataclasses import dataclass

from kfc_app.dashboard.work import rows
from kfc_app.dashboard.work.choices import SHARED, only, values_of, without
from kfc_app.dashboard.work.settling import OTHER_ROWS, settle
from kfc_app.dashboard.work.subjects import distance_choices
from kfc_app.dashboard.work.value import HeldPlan, JobWork, Pin, Workspace
from kfc_core.model.result import BROUGHT
from kfc_core.preparing.inputs import SIDE_FILES
from kfc_core.study.measuring import MisfitPlanError
from kfc_core.study.plans import Plan
from kfc_core.study.settings import Settings


@dataclass(frozen=True, eq=False)
class PinnedNow:
    """A pinned scenario as it applies to the files at hand."""

    settings: Settings
    plan: Plan | None
    has_new_files: bool  # it was pinned under other files


def pinned_now(space: Workspace, pin: Pin) -> PinnedNow:
    """The pin as it applies to this workspace's files.

    This raises a `KFCError` if the table cannot be read, or has none of the plan's rows.
    """
    if pin.plan and pin.plan.origin == BROUGHT:  # it has no settings of its own
        settings = space.settings
        changed = rows.changed_files(pin.basis, space, settings)
    else:
        job = space.jobs.get(pin.job)
        job_settings = job.in_force.settings if job else pin.settings
        changed = rows.changed_files(pin.basis, space, pin.settings, job_settings)
        settings = _settings_under_new_files(space, pin, changed) if changed else pin.settings
        settings = settings.changed(names=job_settings.names)  # a zone has one name everywhere
    plan = None
    if pin.plan is not None:
        plan = _carried_plan(HeldPlan(pin.plan, pin.basis), space, settings, changed)
    return PinnedNow(settings, plan, has_new_files=bool(changed))


def _carried_plan(held: HeldPlan, space: Workspace, settings: Settings, changed: set[str]) -> Plan:
    """The plan on the rows at hand: the same object each time, so that its figures stay cached."""
    key = space.study.key("pinned", held.plan, settings.reading, frozenset(changed))
    plan = space.study.memo(
        key, lambda: rows.plan_now(held, space, settings), lambda plan: plan.zones.nbytes
    )
    if plan.zones.max() < 0:  # none of its rows was found
        raise MisfitPlanError(f"{OTHER_ROWS.capitalize()} than the plan was made for.")
    return plan


def _settings_under_new_files(space: Workspace, pin: Pin, changed: set[str]) -> Settings:
    """The pin's settings as far as they fit. A file that it lacked is used as its job would."""
    added_files = changed - pin.basis.digests.keys()
    switches = [side_file.switch for side_file in SIDE_FILES if side_file.name in added_files]
    choices = without(values_of(pin.settings), [*SHARED, *switches])
    choices |= only(space.current.choices, SHARED)
    units = dict.fromkeys(distance_choices(), pin.basis.unit) if pin.basis.unit else {}
    job = JobWork(choices, units, locks_basis=pin.basis)
    return settle(space, pin.job, job).in_force.settings
