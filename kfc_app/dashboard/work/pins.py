"""A pin never changes. This gives its settings and its plan as they apply to the files at hand."""

from dataclasses import dataclass

from kfc_app.dashboard.work import rows
from kfc_app.dashboard.work.choices import SHARED, only, values_of, without
from kfc_app.dashboard.work.settling import OTHER_ROWS, settle
from kfc_app.dashboard.work.subjects import distance_choices
from kfc_app.dashboard.work.value import HeldPlan, JobWork, Pin, Workspace
from kfc_core.model.result import BROUGHT
from kfc_core.study.measuring import MisfitPlanError
from kfc_core.study.plans import Plan
from kfc_core.study.settings import Settings


@dataclass(frozen=True, eq=False)
class PinnedNow:
    settings: Settings
    plan: Plan | None
    has_new_files: bool  # it was pinned under others


def pinned_now(space: Workspace, pin: Pin) -> PinnedNow:
    """It raises a `KFCError` if the table cannot be read, or has none of the plan's rows."""
    if pin.plan and pin.plan.origin == BROUGHT:  # it has no settings of its own
        settings = space.settings
        changed = rows.changed_files(pin.basis, space, settings)
    else:
        job = space.jobs.get(pin.job)
        in_force = job.in_force.settings if job else pin.settings
        changed = rows.changed_files(pin.basis, space, pin.settings, in_force)
        settings = _under_new_files(space, pin, changed) if changed else pin.settings
        settings = settings.changed(names=in_force.names)  # a zone has one name in every scenario
    if pin.plan is None:
        return PinnedNow(settings, None, bool(changed))

    def carried() -> Plan:
        assert pin.plan
        return rows.plan_now(HeldPlan(pin.plan, pin.basis), space, settings)

    # The same plan each time, so that its figures are found in the cache.
    key = space.study.key("pinned", pin.plan, settings.reading, frozenset(changed))
    plan = space.study.memo(key, carried, lambda plan: plan.zones.nbytes)
    if plan.zones.max() < 0:
        raise MisfitPlanError(f"{OTHER_ROWS.capitalize()} than the plan was made for.")
    return PinnedNow(settings, plan, bool(changed))


def _under_new_files(space: Workspace, pin: Pin, changed: set[str]) -> Settings:
    """The pin's settings as far as they fit. A file that it lacked is used as its job would."""
    added = changed - pin.basis.digests.keys()
    choices = without(values_of(pin.settings), [*SHARED, *(f"use_{kind}" for kind in added)])
    choices |= only(space.current.choices, SHARED)
    units = dict.fromkeys(distance_choices(), pin.basis.unit) if pin.basis.unit else {}
    return settle(space, pin.job, JobWork(choices, units, pin.basis)).in_force.settings
