"""Actions on the scenarios: pinning a plan, bringing one, and opening or removing either."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from kfc_app.dashboard.work.choosing import with_choices
from kfc_app.dashboard.work.editing import holding, plan_on_screen
from kfc_app.dashboard.work.jobs import job_of
from kfc_app.dashboard.work.pins import pinned_now
from kfc_app.dashboard.work.rows import basis_of
from kfc_app.dashboard.work.settling import job_with
from kfc_app.dashboard.work.value import Action, Pin, Work, Workspace
from kfc_core.errors import InputError, KFCError
from kfc_core.model.result import BROUGHT
from kfc_core.notices import Notice, quoted
from kfc_core.reading.reader import File
from kfc_core.study.bringing import plan_in_column, plan_in_file
from kfc_core.study.plans import Plan
from kfc_core.study.renumbering import find_renumbering

ON_SCREEN, TODAY = "Current settings", "Today's plan"  # beside the pinned scenarios
MOST_PINS = 20


def pin_on_screen(name: str) -> Action:
    def run(work: Work) -> Work:
        plan = None
        with suppress(KFCError):  # settings that have no plan yet can be pinned too
            plan = plan_on_screen(work.space)
        return _with_new_pin(work, name, plan)

    return Action(f"pinning {quoted([name])}", run)


def bring_column(name: str) -> Action:
    def run(work: Work) -> Work:
        dataset = work.space.study.dataset(work.space.settings)
        return _brought(work, name, *plan_in_column(dataset.table.column(name), dataset))

    return Action(f"bringing {quoted([name])}", run)


def bring_file(file: File) -> Action:
    def run(work: Work) -> Work:
        space = replace(work.space, has_brought_a_file=True)
        try:
            dataset = space.study.dataset(space.settings)
            plan, notices = plan_in_file(file, dataset, space.settings.preparing)
            for name, pin in space.pins.items():
                is_same_file = pin.file and pin.file.digest == file.digest
                if is_same_file and pin.plan and pin.plan.digest == plan.digest:
                    raise InputError(f"It is there already, as {quoted([name])}.")
            return _brought(work.with_space(space), file.name, plan, notices, file)
        except KFCError as error:
            said = f"{file.name} was not brought. {error}"
            if error.notices:
                said += " To choose its columns, add it under More columns, and bring that column."
            raise InputError(said) from error

    return Action(f"bringing {quoted([file.name])}", run)


def open_pin(name: str) -> Action:
    """A brought plan has no settings of its own, so the rules and locks on screen stay."""

    def run(work: Work) -> Work:
        space, pin = work.space, _pin_named(work.space, name)
        now = pinned_now(space, pin)
        if now.plan and now.plan.origin == BROUGHT:
            k = space.study.analyse(now.settings, now.plan).settings.request.k
            space = holding(space, now.plan)
            return work.with_space(
                space if k == now.settings.request.k else with_choices(space, {"k": k})
            )
        if now.plan:
            space.study.analyse(now.settings, now.plan)  # so that one that does not fit is refused
        key = job_of(now.settings, space.example, pin.job)
        return work.with_space(space.with_job(key, job_with(space, key, now.settings, now.plan)))

    return Action(f"opening {quoted([name])}", run)


def remove_pin(name: str) -> Action:
    def run(work: Work) -> Work:
        pins = {other: pin for other, pin in work.space.pins.items() if other != name}
        return work.with_space(replace(work.space, pins=pins))

    return Action(f"removing {quoted([name])}", run, ["pins"])


def pair_zones(name: str | None) -> Action:
    """Of the brought plan that is pinned under this name, or else of the one on screen.

    The pin stays as it is, and the paired plan is pinned beside it.
    """

    def run(work: Work) -> Work:
        space = work.space
        plan = space.plan if name is None else pinned_now(space, _pin_named(space, name)).plan
        analysis = space.study.analyse(space.settings, plan)
        if not (found := find_renumbering(analysis.dataset, analysis.result)):
            return work
        work = work.saying(f"Paired with today's zones: we take the plan's {found.pairs}.")
        if name is None:
            return work.with_space(holding(space, found.paired))
        return _with_new_pin(work, f"{name}, paired", found.paired)

    return Action("pairing the zones", run, ["plan"])


def free_name(space: Workspace, wanted: str) -> str:
    name, copy = wanted, 1
    while name in (*space.pins, ON_SCREEN, TODAY):
        copy += 1
        name = f"{wanted} ({copy})"
    return name


def _pin_named(space: Workspace, name: str) -> Pin:
    if name not in space.pins:  # a button can be pressed before the page has caught up
        raise InputError(f"{quoted([name])} is no longer pinned. Undo brings it back.")
    return space.pins[name]


def _brought(
    work: Work, name: str, plan: Plan, notices: Sequence[Notice], file: File | None = None
) -> Work:
    study, settings = work.space.study, work.space.settings
    measured = study.analyse(settings, plan)  # so that one that does not fit is refused
    known = list(study.dataset(settings).notices)
    if renumbering := find_renumbering(measured.dataset, measured.result):
        known.append(renumbering.notice)  # the page shows it, with its button
    notices = [*notices, *(one for one in measured.dataset.notices if one not in known)]
    return _with_new_pin(work, name, plan, file).saying(*map(str, notices))


def _with_new_pin(work: Work, name: str, plan: Plan | None, file: File | None = None) -> Work:
    space = work.space
    if len(space.pins) >= MOST_PINS:
        raise InputError(f"At most {MOST_PINS} scenarios can be pinned. Remove one first.")
    pin = Pin(space.job, space.settings, basis_of(space, space.settings), plan, file)
    return work.with_space(replace(space, pins={**space.pins, free_name(space, name): pin}))
