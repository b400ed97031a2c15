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
from kfc_core.study.settings import Settings

# The names of the two scenarios that are listed beside the pinned ones.
ON_SCREEN = "Current settings"
TODAY = "Today's plan"
MOST_PINS = 20


def pin_on_screen(name: str) -> Action:
    """The action that pins the settings and the plan on screen under this name."""

    def run(work: Work) -> Work:
        plan = None
        with suppress(KFCError):  # settings that have no plan yet can be pinned too
            plan = plan_on_screen(work.space)
        return _with_new_pin(work, name, plan)

    return Action(f"pinning {quoted([name])}", run)


def bring_column(name: str) -> Action:
    """The action that pins the plan that this column of the table holds."""

    def run(work: Work) -> Work:
        dataset = work.space.study.dataset(work.space.settings)
        plan, notices = plan_in_column(dataset.table.column(name), dataset)
        return _with_brought_plan(work, name, plan, notices)

    return Action(f"bringing {quoted([name])}", run)


def bring_file(file: File) -> Action:
    """The action that pins the plan that this file holds."""

    def run(work: Work) -> Work:
        space = replace(work.space, has_brought_a_file=True)
        try:
            dataset = space.study.dataset(space.settings)
            plan, notices = plan_in_file(file, dataset, space.settings.preparing)
            _check_not_pinned(space, file, plan)
            return _with_brought_plan(work.with_space(space), file.name, plan, notices, file)
        except KFCError as error:
            text = f"{file.name} was not brought. {error}"
            if error.notices:
                text += " To choose its columns, add it under More columns, and bring that column."
            raise InputError(text) from error

    return Action(f"bringing {quoted([file.name])}", run)


def _check_not_pinned(space: Workspace, file: File, plan: Plan) -> None:
    for name, pin in space.pins.items():
        is_same_file = pin.file is not None and pin.file.digest == file.digest
        is_same_plan = pin.plan is not None and pin.plan.digest == plan.digest
        if is_same_file and is_same_plan:
            raise InputError(f"It is there already, as {quoted([name])}.")


def open_pin(name: str) -> Action:
    """The action that puts a pinned scenario on screen."""

    def run(work: Work) -> Work:
        space = work.space
        pin = _pin_named(space, name)
        scenario = pinned_now(space, pin)
        settings, plan = scenario.settings, scenario.plan
        if plan and plan.origin == BROUGHT:
            return work.with_space(_showing_brought_plan(space, settings, plan))
        if plan:
            space.study.analyse(settings, plan)  # so that one that does not fit is refused
        job_key = job_of(settings, space.example, pin.job)
        return work.with_space(space.with_job(job_key, job_with(space, job_key, settings, plan)))

    return Action(f"opening {quoted([name])}", run)


def _showing_brought_plan(space: Workspace, settings: Settings, plan: Plan) -> Workspace:
    """A brought plan has no settings but its k, so the rules and locks on screen stay."""
    k_of_plan = space.study.analyse(settings, plan).settings.request.k
    space = holding(space, plan)
    if k_of_plan == settings.request.k:
        return space
    return with_choices(space, {"k": k_of_plan})


def remove_pin(name: str) -> Action:
    def run(work: Work) -> Work:
        pins = {other: pin for other, pin in work.space.pins.items() if other != name}
        return work.with_space(replace(work.space, pins=pins))

    return Action(f"removing {quoted([name])}", run, ["pins"])


def pair_zones(name: str | None) -> Action:
    """The action that pairs the zones of a brought plan with today's.

    The plan is the one pinned under this name, or else the one on screen. A pin stays as it is, and
    the paired plan is pinned beside it.
    """

    def run(work: Work) -> Work:
        space = work.space
        plan = space.plan if name is None else pinned_now(space, _pin_named(space, name)).plan
        analysis = space.study.analyse(space.settings, plan)
        renumbering = find_renumbering(analysis.dataset, analysis.result)
        if not renumbering:
            return work
        work = work.saying(f"Paired with today's zones: we take the plan's {renumbering.pairs}.")
        if name is None:
            return work.with_space(holding(space, renumbering.paired))
        return _with_new_pin(work, f"{name}, paired", renumbering.paired)

    return Action("pairing the zones", run, ["plan"])


def free_name(space: Workspace, wanted: str) -> str:
    """The first of "Plan", "Plan (2)", "Plan (3)" and so on that no scenario has."""
    name = wanted
    number = 1
    while name in (*space.pins, ON_SCREEN, TODAY):
        number += 1
        name = f"{wanted} ({number})"
    return name


def _pin_named(space: Workspace, name: str) -> Pin:
    if name not in space.pins:  # a button can be pressed before the page has caught up
        raise InputError(f"{quoted([name])} is no longer pinned. Undo brings it back.")
    return space.pins[name]


def _with_brought_plan(
    work: Work, name: str, plan: Plan, notices: Sequence[Notice], file: File | None = None
) -> Work:
    """The work with a brought plan pinned, and with news of whatever it has to be warned of."""
    study, settings = work.space.study, work.space.settings
    measured = study.analyse(settings, plan)  # so that one that does not fit is refused
    shown_anyway = list(study.dataset(settings).notices)
    if renumbering := find_renumbering(measured.dataset, measured.result):
        shown_anyway.append(renumbering.notice)  # the page shows it, with its button
    new_notices = [notice for notice in measured.dataset.notices if notice not in shown_anyway]
    news = [str(notice) for notice in (*notices, *new_notices)]
    return _with_new_pin(work, name, plan, file).saying(*news)


def _with_new_pin(work: Work, name: str, plan: Plan | None, file: File | None = None) -> Work:
    space = work.space
    if len(space.pins) >= MOST_PINS:
        raise InputError(f"At most {MOST_PINS} scenarios can be pinned. Remove one first.")
    pin = Pin(space.job, space.settings, basis_of(space, space.settings), plan, file)
    return work.with_space(replace(space, pins={**space.pins, free_name(space, name): pin}))
