"""Actions on the plan on screen: moves, locks, and letting the plan go."""

import numpy as np

from kfc_app.dashboard.work.choosing import with_choices
from kfc_app.dashboard.work.rows import basis_of
from kfc_app.dashboard.work.value import Action, HeldPlan, Work, Workspace
from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.notices import counted, quoted
from kfc_core.study.plans import Plan

BY_HAND = "plan", "locks"


def plan_on_screen(space: Workspace) -> Plan:
    if space.plan and space.plan.solved:  # its proofs go by the locks that it had
        return space.plan
    analysis = space.on_screen()
    return Plan.of(analysis.dataset, analysis.result, analysis.settings)


def give(rows: Ints, key: str) -> Action:
    """To the zone of this key. They are locked there, so that improving keeps the edit."""

    def run(work: Work) -> Work:
        dataset = work.space.on_screen().dataset
        if sites := dataset.sites:
            site, space = sites.find([key]), dataset.space
            trips = space.between(space.sites[site], space.people[rows])[0]
            if len(lost := rows[np.isinf(trips) & (dataset.groups.people[rows] > 0)]):
                raise InputError(
                    f"Nothing was moved: the travel table has no trip from "
                    f"{quoted(dataset.row_names(lost))} to {quoted([sites.names[site[0]]])}."
                )
        plan = plan_on_screen(work.space).with_rows_in(dataset.rows[rows], key)
        return _edited(work, plan, rows, [key] * len(rows))

    return Action(f"moving {counted(len(rows), 'row')}", run, BY_HAND)


def lock(rows: Ints) -> Action:
    def run(work: Work) -> Work:
        analysis = work.space.on_screen()
        keys = np.array(analysis.dataset.cluster_keys(analysis.result))
        sites = keys[analysis.result.labels[rows]].tolist()
        return _edited(work, plan_on_screen(work.space), rows, sites)

    return Action(f"locking {counted(len(rows), 'row')}", run, BY_HAND)


def unlock(rows: Ints) -> Action:
    def run(work: Work) -> Work:
        return _edited(work, plan_on_screen(work.space), rows, [""] * len(rows))

    return Action(f"unlocking {counted(len(rows), 'row')}", run, BY_HAND)


def start_over() -> Action:
    """Back to what the solver gives, with no locks set by hand."""

    def run(work: Work) -> Work:
        space = with_choices(work.space, {"locks": ()})
        return work.with_space(space.with_job(space.job, space.current.changed(held=None)))

    return Action("starting over", run, BY_HAND)


def use_improved(plan: Plan) -> Action:
    """The search is slow and can be cancelled, so a page runs it, and this takes its plan."""
    return Action(
        "improving the plan", lambda work: work.with_space(holding(work.space, plan)), ["plan"]
    )


def holding(space: Workspace, plan: Plan) -> Workspace:
    """With this plan on screen. It is on the rows of the table at hand."""
    held = HeldPlan(plan, basis_of(space, space.settings))
    return space.with_job(space.job, space.current.changed(held=held))


def _edited(work: Work, plan: Plan, rows: Ints, sites: list[str]) -> Work:
    """`sites` has, for each of the rows, the site that it is locked to, or a blank."""
    space = work.space
    dataset = space.study.dataset(space.settings)
    if dataset.sites:
        known = dataset.sites.keys
        if own := set(sites).difference(known, [""]):
            work = work.saying(
                f"Only this plan has {quoted(own)}, so nothing is locked there, and improving "
                "would give that zone up. To keep it, add it to a file of sites."
            )
        locks = dict(space.settings.request.locks)
        for number, site in zip(dataset.row_numbers(rows).tolist(), sites, strict=True):
            locks[number] = site
            if site not in known and number not in dataset.locks:  # else it lifts a column's lock
                del locks[number]
        space = with_choices(space, {"locks": tuple(sorted(locks.items()))})
    return work.with_space(holding(space, plan))
