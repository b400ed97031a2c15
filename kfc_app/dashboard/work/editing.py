"""Actions on the plan on screen: moves, locks, and letting the plan go."""

import numpy as np

from kfc_app.dashboard.work.choosing import with_choices
from kfc_app.dashboard.work.rows import basis_of
from kfc_app.dashboard.work.value import Action, HeldPlan, Work, Workspace
from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.notices import counted, quoted
from kfc_core.preparing.dataset import Dataset
from kfc_core.study.plans import Plan

BY_HAND = "plan", "locks"  # the subject of an edit
UNLOCKED = ""  # in place of the site that a row is locked to


def plan_on_screen(space: Workspace) -> Plan:
    """What the page shows, as a plan that can be edited or pinned."""
    if space.plan and space.plan.solved:  # its proofs hold for the locks that it had then
        return space.plan
    analysis = space.on_screen()
    return Plan.of(analysis.dataset, analysis.result, analysis.settings)


def give(rows: Ints, key: str) -> Action:
    """The action that moves these rows to the zone with this key.

    They are locked there, so that improving the plan keeps the edit.
    """

    def run(work: Work) -> Work:
        dataset = work.space.on_screen().dataset
        _check_trips_exist(dataset, rows, key)
        plan = plan_on_screen(work.space).with_rows_in(dataset.rows[rows], key)
        return _edited(work, plan, rows, [key] * len(rows))

    return Action(f"moving {counted(len(rows), 'row')}", run, BY_HAND)


def swap(first: int, second: int) -> Action:
    """The action that gives each of these two rows the other's zone."""

    def run(work: Work) -> Work:
        analysis = work.space.on_screen()
        rows = np.array([first, second])
        zone_keys = analysis.dataset.cluster_keys(analysis.result)
        keys = [zone_keys[zone] for zone in analysis.result.labels[rows[::-1]]]
        plan = plan_on_screen(work.space)
        for row, key in zip(analysis.dataset.rows[rows], keys, strict=True):
            plan = plan.with_rows_in(np.array([row]), key)
        return _edited(work, plan, rows, keys)

    return Action("swapping two people", run, BY_HAND)


def _check_trips_exist(dataset: Dataset, rows: Ints, key: str) -> None:
    """Refuse to move people to a site that the travel table gives them no way to."""
    if not dataset.sites:
        return
    site = dataset.sites.find([key])
    space = dataset.space
    trips = space.between(space.sites[site], space.people[rows])[0]
    stranded = rows[np.isinf(trips) & (dataset.groups.people[rows] > 0)]
    if len(stranded):
        raise InputError(
            f"Nothing was moved: the travel table has no trip from "
            f"{quoted(dataset.row_names(stranded))} to {quoted([dataset.sites.names[site[0]]])}."
        )


def lock(rows: Ints) -> Action:
    """The action that locks each of these rows to the zone that it is in."""

    def run(work: Work) -> Work:
        analysis = work.space.on_screen()
        keys = np.array(analysis.dataset.cluster_keys(analysis.result))
        sites = keys[analysis.result.labels[rows]].tolist()
        return _edited(work, plan_on_screen(work.space), rows, sites)

    return Action(f"locking {counted(len(rows), 'row')}", run, BY_HAND)


def unlock(rows: Ints) -> Action:
    def run(work: Work) -> Work:
        return _edited(work, plan_on_screen(work.space), rows, [UNLOCKED] * len(rows))

    return Action(f"unlocking {counted(len(rows), 'row')}", run, BY_HAND)


def start_over() -> Action:
    """The action that goes back to what the solver gives, with no locks set by hand."""

    def run(work: Work) -> Work:
        space = with_choices(work.space, {"locks": ()})
        return work.with_space(space.with_job(space.job, space.current.changed(held=None)))

    return Action("starting over", run, BY_HAND)


def use_improved(plan: Plan) -> Action:
    """The action that takes an improved plan. A page runs the search, so it can be cancelled."""

    def run(work: Work) -> Work:
        return work.with_space(holding(work.space, plan))

    return Action("improving the plan", run, ["plan"])


def holding(space: Workspace, plan: Plan) -> Workspace:
    """The workspace with this plan on screen. The plan must be on the rows of the table at hand."""
    held = HeldPlan(plan, basis_of(space, space.settings))
    return space.with_job(space.job, space.current.changed(held=held))


def _edited(work: Work, plan: Plan, rows: Ints, sites: list[str]) -> Work:
    """The work with this plan on screen, and each of the rows locked to its site, or `UNLOCKED`."""
    space = work.space
    dataset = space.study.dataset(space.settings)
    if not dataset.sites:  # there is nothing to lock a row to
        return work.with_space(holding(space, plan))
    known_sites = dataset.sites.keys
    if zones_without_site := set(sites).difference(known_sites, [UNLOCKED]):
        work = work.saying(
            f"Only this plan has {quoted(zones_without_site)}, so nothing is locked there, and "
            "improving would give that zone up. To keep it, add it to a file of sites."
        )
    locks = dict(space.settings.request.locks)
    for number, site in zip(dataset.row_numbers(rows).tolist(), sites, strict=True):
        # Where a column of the table locks the row, it takes an entry to lift that lock.
        if site in known_sites or number in dataset.locks:
            locks[number] = site
        else:
            locks.pop(number, None)
    space = with_choices(space, {"locks": tuple(sorted(locks.items()))})
    return work.with_space(holding(space, plan))
