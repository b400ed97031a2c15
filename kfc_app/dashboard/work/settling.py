"""From a job's choices to its settings and plan. No choice is cleared here, only set aside."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from kfc_app.dashboard.work import guessing, rows, subjects
from kfc_app.dashboard.work.choices import (
    CHOSEN_TOGETHER,
    SetAside,
    apart_from,
    only,
    parts_of,
    values_of,
    with_values,
    without,
)
from kfc_app.dashboard.work.value import HeldPlan, InForce, JobWork, Workspace
from kfc_core.errors import KFCError
from kfc_core.model.goals import COVERAGE
from kfc_core.notices import without_flags
from kfc_core.preparing.dataset import Dataset
from kfc_core.reading.reader import Table
from kfc_core.study.locking import table_mark
from kfc_core.study.measuring import MisfitPlanError
from kfc_core.study.plans import Plan
from kfc_core.study.settings import Settings

NO_ROW = "the table has no such row"
OTHER_ROWS = "the table has other rows"
UNREADABLE = "the table cannot be read"
OTHER_SETTINGS = "it was solved for other settings"


def settle_jobs(space: Workspace) -> Workspace:
    """With every job brought up to date with its choices and the files."""
    stale = [key for key, job in space.jobs.items() if job.settled_on != space.digests]
    if not stale:
        return space
    settled = {key: settle(space, key, space.jobs[key]) for key in stale}
    return replace(space, jobs={**space.jobs, **settled})


def settle(space: Workspace, key: str, job: JobWork) -> JobWork:
    """Each step reads more of the data, sets aside what it lacks, and guesses the unchosen."""
    steps = _Settling(space, key, job)
    table = steps.read_table()
    dataset = steps.prepare_dataset(table)
    steps.fill_reach(dataset)
    steps.carry_locks(table)
    plan = steps.fit_plan(job.held, dataset) if job.held else None
    in_force = InForce(
        steps.settings(), steps.chosen(), tuple(steps.set_aside), plan, steps.rules, steps.reach
    )
    return JobWork(job.choices, steps.units, steps.locks_basis, job.held, in_force, space.digests)


def job_with(space: Workspace, key: str, settings: Settings, plan: Plan | None = None) -> JobWork:
    """A job on exactly these settings, as from a link or a file: what no guess gives is chosen."""
    wanted, start = values_of(settings), values_of(guessing.starting_settings(space, key))
    names = {name for name, value in wanted.items() if value != start[name]}
    while True:
        names = names.union(*(group for group in CHOSEN_TOGETHER if names.intersection(group)))
        job = settle(space, key, JobWork(only(wanted, names)))
        found = values_of(job.in_force.settings)
        if not (
            differing := {name for name in wanted.keys() - names if found[name] != wanted[name]}
        ):
            break
        names |= differing
    if plan is None:
        return job
    return job.changed(held=HeldPlan(plan, rows.basis_of(space, job.in_force.settings)))


class _Settling:
    """The steps of `settle`, with what they have found so far."""

    def __init__(self, space: Workspace, key: str, job: JobWork) -> None:
        self.space, self.key, self.job = space, key, job
        self.start = guessing.starting_settings(space, key)
        self.guesses: dict[str, Any] = {}
        self.locks: dict[str, Any] = {}  # the settings of the locks, on the table at hand
        self.set_aside = list(subjects.lacking_files(job.choices, space.all_files))
        self.units, self.locks_basis = job.units, job.locks_basis
        self.rules, self.reach = job.in_force.guessed_rules, job.in_force.guessed_reach

    def chosen(self) -> dict[str, Any]:
        return apart_from(self.job.choices, self.set_aside)

    def settings(self) -> Settings:
        return with_values(self.start, self.guesses | self.chosen() | self.locks)

    def read_table(self) -> Table | None:
        study, choices = self.space.study, self.job.choices
        try:
            self.set_aside += subjects.lacking_id(choices, study.own_table(self.settings()))
            table = study.table(settings := self.settings())
        except KFCError:  # the page reports it
            self._as_before(subjects.choices_about_the_table())
            return None
        self.set_aside += subjects.lacking_columns(choices, table, study, settings)
        self.guesses |= guessing.guess_columns(self.space, self.key, settings, table)
        return table

    def prepare_dataset(self, table: Table | None) -> Dataset | None:
        dataset, settings = None, self.settings()
        with suppress(KFCError):  # the page reports it
            dataset = table and self.space.study.dataset(settings.changed(names=()))
        if not dataset:
            self._as_before(subjects.choices_about_the_dataset())
            self.guesses |= self.rules
            return None
        choices = self.job.choices
        self.units = dict.fromkeys(only(choices, subjects.distance_choices()), dataset.unit) | {
            **self.units
        }
        self.set_aside += subjects.lacking_in_dataset(choices, self.units, dataset)
        self.rules = guessing.guess_rules(self.key, settings, dataset, "goal" in choices)
        self.guesses |= self.rules
        return dataset

    def fill_reach(self, dataset: Dataset | None) -> None:
        if self.settings().request.goal == COVERAGE.name and self.job.choices.get("within") is None:
            # This goal cannot do without a reach, so the choice of none waits for another goal.
            self.job = replace(self.job, choices=without(self.job.choices, ["within"]))
        if self.settings().request.within is None and "within" not in self.chosen():
            self.reach = guessing.guess_reach(self.settings(), dataset, self.reach)
            self.guesses["within"] = self.reach and self.reach[0]
        self.set_aside += (
            subjects.lacking_reach(self.job.choices, self.settings()) if dataset else ()
        )

    def carry_locks(self, table: Table | None) -> None:
        locks = self.chosen().get("locks", ())
        if not locks:
            return
        if not table:  # their rows cannot be found, and a project must not hold them for others
            self.set_aside.append(SetAside("locks", locks, UNREADABLE))
            return
        mark, settings = table_mark(table.digest), self.settings()
        if self.locks_basis is None and settings.request.locks_table in (None, mark):
            self.locks_basis = rows.basis_of(self.space, settings)
        numbers: dict[tuple[int, str], int | None] = dict.fromkeys(locks)
        if self.locks_basis:
            numbers = rows.locks_now(locks, rows.rows_now(self.locks_basis, self.space, settings))
        if gone := tuple(lock for lock, number in numbers.items() if number is None):
            self.set_aside.append(
                SetAside("locks", gone, NO_ROW if self.locks_basis else OTHER_ROWS)
            )
        carried = tuple((number, site) for (_, site), number in numbers.items() if number)
        self.locks = {
            "locks": locks if carried == locks else carried,  # one copy for every step of history
            "locks_table": mark if carried else None,
        }

    def fit_plan(self, held: HeldPlan, dataset: Dataset | None) -> Plan | None:
        """One that somebody made stays until they let it go; a solved one, while it answers."""
        why_before = next((one.why for one in self._before(["plan"])), "")
        settings, plan = self.settings(), held.plan
        try:
            plan = rows.plan_now(held, self.space, settings)
        except KFCError:  # the page reports it
            why = why_before or UNREADABLE
        else:
            has_given_way = why_before == OTHER_SETTINGS and plan is not held.plan
            if has_given_way:
                why = OTHER_SETTINGS
            elif plan.zones.max() < 0:
                why = OTHER_ROWS
            else:
                why = self._misfit(plan, settings) if dataset else why_before
        if why:
            self.set_aside.append(SetAside("plan", (held.plan.digest,), why))
        return None if why else plan

    def _misfit(self, plan: Plan, settings: Settings) -> str:
        if not (plan.origin or plan.answers(settings)):
            return OTHER_SETTINGS
        try:
            self.space.study.analyse(settings, plan)
        except MisfitPlanError as error:
            return f"it does not fit the data ({without_flags(str(error)).rstrip('.')})"
        except KFCError:  # the settings are at fault, and the page says how
            pass
        return ""

    def _as_before(self, names: Collection[str]) -> None:
        """While the data cannot be read, what was set aside stays so."""
        self.set_aside += self._before(names)

    def _before(self, names: Collection[str]) -> Iterable[SetAside]:
        """What was set aside under these names, unless it has been chosen anew."""
        job = self.job
        chosen = only({**job.choices, "plan": job.held and job.held.plan.digest}, names)
        for one in job.in_force.set_aside:
            if one.name in chosen and set(one.parts) <= set(parts_of(one.name, chosen[one.name])):
                yield one
