"""From a job's choices to its settings and plan. No choice is cleared here, only set aside."""

from collections.abc import Collection, Iterator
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
from kfc_app.jobs import JOBS
from kfc_app.jobs.sites.job import needs_reach
from kfc_core.errors import KFCError
from kfc_core.notices import without_flags
from kfc_core.preparing.dataset import Dataset
from kfc_core.reading.reader import Table
from kfc_core.study.locking import table_mark
from kfc_core.study.measuring import MisfitPlanError
from kfc_core.study.plans import Plan
from kfc_core.study.settings import Settings

# Why locks or a plan are set aside
NO_ROW = "the table has no such row"
OTHER_ROWS = "the table has other rows"
UNREADABLE = "the table cannot be read"
OTHER_SETTINGS = "it was solved for other settings"


def settle_jobs(space: Workspace) -> Workspace:
    """The workspace with every job brought up to date with its choices and the files."""
    stale = [key for key, job in space.jobs.items() if job.settled_on != space.digests]
    if not stale:
        return space
    settled = {key: settle(space, key, space.jobs[key]) for key in stale}
    return replace(space, jobs={**space.jobs, **settled})


def settle(space: Workspace, key: str, job: JobWork) -> JobWork:
    """The job with what is in force worked out afresh from its choices and the files.

    Each step reads more of the data, sets aside the choices that lack their subject, and guesses
    what is not chosen.
    """
    steps = _Settling(space, key, job)
    table = steps.read_table()
    dataset = steps.prepare_dataset(table)
    steps.fill_reach(dataset)
    steps.carry_locks(table)
    plan = steps.fit_plan(job.held, dataset) if job.held else None
    in_force = InForce(
        settings=steps.settings(),
        chosen=steps.chosen(),
        set_aside=tuple(steps.set_aside),
        plan=plan,
        guessed_rules=steps.guessed_rules,
        guessed_reach=steps.guessed_reach,
    )
    return JobWork(job.choices, steps.units, steps.locks_basis, job.held, in_force, space.digests)


def job_with(space: Workspace, key: str, settings: Settings, plan: Plan | None = None) -> JobWork:
    """A job on exactly these settings, as from a link or a file.

    Only what no guess would give becomes a choice. A choice can change the guesses, so this is
    repeated until all agree.
    """
    wanted = values_of(settings)
    start = values_of(guessing.starting_settings(space, key))
    chosen_names = {name for name, value in wanted.items() if value != start[name]}
    while True:
        for group in CHOSEN_TOGETHER:
            if chosen_names.intersection(group):
                chosen_names.update(group)
        job = settle(space, key, JobWork(only(wanted, chosen_names)))
        in_force = values_of(job.in_force.settings)
        guessed_names = wanted.keys() - chosen_names
        guessed_wrongly = {name for name in guessed_names if in_force[name] != wanted[name]}
        if not guessed_wrongly:
            break
        chosen_names |= guessed_wrongly
    if plan is None:
        return job
    return job.changed(held=HeldPlan(plan, rows.basis_of(space, job.in_force.settings)))


class _Settling:
    """The steps of `settle`, with what they have found so far.

    A step passes over an error in the data, which the page will meet again and report.
    """

    def __init__(self, space: Workspace, key: str, job: JobWork) -> None:
        self.space = space
        self.key = key
        self.job = job
        self.start = guessing.starting_settings(space, key)
        self.guesses: dict[str, Any] = {}
        self.carried_locks: dict[str, Any] = {}  # the settings of the locks, on the table at hand
        self.set_aside = list(subjects.lacking_files(job.choices, space.all_files))
        # These stay as they were, unless a step finds new ones.
        self.units = job.units
        self.locks_basis = job.locks_basis
        self.guessed_rules = job.in_force.guessed_rules
        self.guessed_reach = job.in_force.guessed_reach

    def chosen(self) -> dict[str, Any]:
        """The choices that no step has set aside so far."""
        return apart_from(self.job.choices, self.set_aside)

    def settings(self) -> Settings:
        """The settings as they stand. A choice goes before a guess."""
        return with_values(self.start, self.guesses | self.chosen() | self.carried_locks)

    def read_table(self) -> Table | None:
        """Settle the choices of columns. Returns the table, or None if it cannot be read."""
        study, choices = self.space.study, self.job.choices
        try:
            self.set_aside += subjects.lacking_id(choices, study.own_table(self.settings()))
            settings = self.settings()
            table = study.table(settings)
        except KFCError:
            self.set_aside += self._set_aside_before(subjects.choices_about_the_table())
            return None
        self.set_aside += subjects.lacking_columns(choices, table, study, settings)
        self.guesses |= guessing.guess_columns(self.space, self.key, settings, table)
        return table

    def prepare_dataset(self, table: Table | None) -> Dataset | None:
        """Settle the rules. Returns the dataset, or None if it cannot be prepared."""
        settings = self.settings()
        dataset = None
        if table:
            with suppress(KFCError):
                dataset = self.space.study.dataset(settings.changed(names=()))
        if not dataset:
            self.set_aside += self._set_aside_before(subjects.choices_about_the_dataset())
            self.guesses |= self.guessed_rules
            return None
        choices = self.job.choices
        # A distance that has no unit yet was chosen just now, and so in the dataset's.
        distances = only(choices, subjects.distance_choices())
        self.units = {**dict.fromkeys(distances, dataset.unit), **self.units}
        self.set_aside += subjects.lacking_in_dataset(choices, self.units, dataset)
        self.guessed_rules = JOBS[self.key].guess_rules(settings, dataset, "goal" in choices)
        self.guesses |= self.guessed_rules
        return dataset

    def fill_reach(self, dataset: Dataset | None) -> None:
        """Guess the reach if none is chosen, and set aside what needs a reach if there is none."""
        if needs_reach(self.settings()) and self.job.choices.get("within") is None:
            # The choice of no reach waits for another goal.
            self.job = replace(self.job, choices=without(self.job.choices, ["within"]))
        if self.settings().request.within is None and "within" not in self.chosen():
            self.guessed_reach = guessing.guess_reach(self.settings(), dataset, self.guessed_reach)
            self.guesses["within"] = self.guessed_reach[0] if self.guessed_reach else None
        if dataset:
            self.set_aside += subjects.lacking_reach(self.job.choices, self.settings())

    def carry_locks(self, table: Table | None) -> None:
        """Move the locks to the rows of the table at hand. A lock with no row is set aside."""
        locks = self.chosen().get("locks", ())
        if not locks:
            return
        if not table:  # their rows cannot be found, and a project must not hold them for others
            self.set_aside.append(SetAside("locks", locks, UNREADABLE))
            return
        mark = table_mark(table.digest)
        settings = self.settings()
        if self.locks_basis is None and settings.request.locks_table in (None, mark):
            self.locks_basis = rows.basis_of(self.space, settings)
        new_numbers: dict[tuple[int, str], int | None]
        if self.locks_basis:
            new_rows = rows.rows_now(self.locks_basis, self.space, settings)
            new_numbers = rows.locks_now(locks, new_rows)
            why_gone = NO_ROW
        else:  # they were loaded for a table that is not at hand
            new_numbers = dict.fromkeys(locks)
            why_gone = OTHER_ROWS
        if gone := tuple(lock for lock, number in new_numbers.items() if number is None):
            self.set_aside.append(SetAside("locks", gone, why_gone))
        carried = tuple((number, site) for (_, site), number in new_numbers.items() if number)
        self.carried_locks = {
            "locks": locks if carried == locks else carried,  # so that all steps of Undo share one
            "locks_table": mark if carried else None,
        }

    def fit_plan(self, held: HeldPlan, dataset: Dataset | None) -> Plan | None:
        """The held plan on the rows at hand, or None if it is set aside.

        A plan that somebody made stays until they let it go. A solved plan stays for as long as it
        answers the settings.
        """
        why_before = next((entry.why for entry in self._set_aside_before(["plan"])), "")
        settings = self.settings()
        try:
            plan = rows.plan_now(held, self.space, settings)
        except KFCError:
            self._set_plan_aside(held, why_before or UNREADABLE)
            return None
        if why_before == OTHER_SETTINGS and plan is not held.plan:
            why = OTHER_SETTINGS  # it had given way, and new files do not bring it back
        elif plan.zones.max() < 0:  # none of its rows was found
            why = OTHER_ROWS
        elif dataset:
            why = self._why_it_does_not_fit(plan, settings)
        else:
            why = why_before
        if why:
            self._set_plan_aside(held, why)
            return None
        return plan

    def _set_plan_aside(self, held: HeldPlan, why: str) -> None:
        self.set_aside.append(SetAside("plan", (held.plan.digest,), why))

    def _why_it_does_not_fit(self, plan: Plan, settings: Settings) -> str:
        """Why the plan cannot be shown under these settings, or "" if it can."""
        if not (plan.origin or plan.answers(settings)):
            return OTHER_SETTINGS
        try:
            self.space.study.analyse(settings, plan)
        except MisfitPlanError as error:
            return f"it does not fit the data ({without_flags(str(error)).rstrip('.')})"
        except KFCError:  # the settings are at fault, and the page says how
            pass
        return ""

    def _set_aside_before(self, names: Collection[str]) -> Iterator[SetAside]:
        """What was set aside under these names, unless it has been chosen anew.

        While the data cannot be read, that stays set aside.
        """
        plan_digest = self.job.held.plan.digest if self.job.held else None
        choices = only({**self.job.choices, "plan": plan_digest}, names)
        for entry in self.job.in_force.set_aside:
            if entry.name in choices:
                chosen_parts = parts_of(entry.name, choices[entry.name])
                if set(entry.parts) <= set(chosen_parts):
                    yield entry
