"""Any plan as a result, to be recounted by the same rules as one that was solved."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.model.result import BROUGHT, EARLIER, Result
from kfc_core.model.rules import LOCKS, LONGEST_DETOUR
from kfc_core.model.statements import MARK, about, public
from kfc_core.notices import FixableError, Notice, counted, listing, quoted
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.places.current import zones_spelled_alike
from kfc_core.solve.areas.program import resting_places
from kfc_core.solve.centers.moves import centers_amid
from kfc_core.study.locking import wanted_locks
from kfc_core.study.plans import Plan, Solved
from kfc_core.study.renumbering import find_renumbering, sites_of_numbered_zones
from kfc_core.study.settings import Settings
from kfc_core.study.stating import problem_of

NO_CENTERS = "The plan names no centers, so distances are measured to the middle of each cluster."
MOST_ROWS_ADDED = 0.5  # a share of the rows


class MisfitPlanError(InputError):
    pass


def measured(dataset: Dataset, settings: Settings, plan: Plan) -> tuple[Dataset, Result]:
    """The dataset comes back with any zones that only this plan has."""
    zones, rules = _zones_in_use(dataset, plan), settings.request
    dataset = dataset.with_notices(_rows_added(dataset, zones))
    if dataset.sites:
        dataset, sites = _sites_of(dataset, plan, zones)
        centers = np.array(list(dict.fromkeys(sites.tolist())))
        problem = problem_of(dataset, replace(rules, k=len(centers)))
        if problem.goal.redraws and problem.today:  # today's sites stay, even if they are emptied
            today = problem.today.open_sites(problem.limits.closed)
            centers = np.union1d(today, sites[zones[zones >= 0]])
        problem, layout = replace(problem, k=len(centers)), Layout(problem.space, centers)
        labels = (sites[:, None] == centers).argmax(axis=1)[zones]
    else:
        dataset, labels = dataset.with_clusters(plan.names), zones
        dataset = dataset.with_notices(zones_spelled_alike(plan.names, "The plan"))
        problem = problem_of(dataset, replace(rules, k=len(plan.names)))
        problem = replace(problem, k=len(plan.names))  # a goal that lacks its data is refused below
        if (kept := _kept_centers(dataset, problem, plan, settings)) is None:
            dataset = dataset.with_notices([Notice(NO_CENTERS)])
        layout = kept or centers_amid(problem, labels.clip(0))
    problem.goal.check(problem)
    on_any_sites = problem.with_limits(keep_sites=(), close_sites=(), lock=None)
    for rule in on_any_sites.rules:
        with suppress(FixableError):  # each must have its data; that it cannot be met is a finding
            rule.check(on_any_sites)
    labels = np.where(zones < 0, resting_places(problem, layout), labels)
    result = Result(problem, layout, labels, origin=plan.origin or EARLIER)
    if renumbering := find_renumbering(dataset, result):
        dataset = dataset.with_notices([renumbering.notice])
    # What was proven with a lock does not hold without it.
    if not (plan.settings and plan.answers(settings)) or not (
        wanted_locks(dataset, plan.settings.request.locks).items()
        <= wanted_locks(dataset, rules.locks).items()
    ):
        return dataset, result
    if plan.blind and _keeps_locks(blind := measured(dataset, settings, plan.blind)[1]):
        result = replace(result, blind=blind)
    if plan.solved and _keeps_locks(result):
        result = _as_solved(result, plan.solved)
        if not problem.asks_fairness:  # as when it was solved, it is its own price
            result = replace(result, blind=result)
    return dataset, result


def _keeps_locks(result: Result) -> bool:
    return LOCKS not in result.problem.rules or LOCKS.holds(result)


def _as_solved(result: Result, said: Solved) -> Result:
    problem = LONGEST_DETOUR.forbid_trips(result.problem)
    layout = result.layout if result.layout.free else replace(result.layout, space=problem.space)
    lp_radius = math.nan if said.lp_radius is None else said.lp_radius
    return Result(
        problem, layout, result.labels, lp_radius, said.certificates, said.notes, blind=result.blind
    )


def _zones_in_use(dataset: Dataset, plan: Plan) -> Ints:
    if len(plan.zones) != len(dataset.table):
        raise MisfitPlanError("The plan is for a table with other rows. Read the file as before.")
    zones = plan.zones[dataset.rows].astype(np.intp)
    has_people = dataset.groups.people > 0
    lacking = np.flatnonzero((zones < 0) & has_people)
    # A plan made here lacks only rows that came later. A brought one that lacks any is at fault.
    may_lack = 0 if plan.origin == BROUGHT else MOST_ROWS_ADDED * has_people.sum()
    if len(lacking) > may_lack:
        raise MisfitPlanError(
            f"The plan (--plan) gives no zone to {counted(len(lacking), 'row')} with people: "
            f"{quoted(dataset.row_names(lacking))}. Give each a zone, or take those rows out."
        )
    return zones


def _rows_added(dataset: Dataset, zones: Ints) -> list[Notice]:
    added = np.flatnonzero((zones < 0) & (dataset.groups.people > 0))
    if not len(added):
        return []
    where = "at its nearest center"
    if dataset.today and dataset.today.sites is not None:
        where = "at its site of today, or at the nearest if the plan does not use that"
    said = about(
        f"The plan was made without {counted(len(added), 'row')}. Each is counted {where}.",
        rows=[len(added)],
        instead=f"The plan was made without some{MARK} rows. Each is counted {where}.",
    )
    return [Notice(said, f"See {quoted(dataset.row_names(added))}.")]


def _sites_of(dataset: Dataset, plan: Plan, zones: Ints) -> tuple[Dataset, Ints]:
    """The site of each of the plan's zones."""
    sites, today = dataset.sites, dataset.today
    assert sites
    found = sites.find(plan.names)
    if not len(unknown := np.flatnonzero(found < 0)):
        return dataset, found
    if today is None or today.has_real_sites:
        if (found < 0).all() and (paired := sites_of_numbered_zones(dataset, plan)) is not None:
            names = [sites.names[site] for site in paired]
            return dataset.with_notices([_own_names(plan.names, names)]), paired
        raise MisfitPlanError(
            f"The plan (--plan) has {quoted(plan.names[zone] for zone in unknown)}, but a zone "
            f"must be one of the sites, {quoted(sites.names, 8)}. Mend the name, or add that site."
        )
    # Today's zones are only labels, so the plan may well have its own names for them.
    placed, spare = zones >= 0, np.setdiff1d(np.arange(today.zones), found)
    shared = np.zeros((len(found), today.zones))
    np.add.at(shared, (zones[placed], today.labels[placed]), dataset.groups.people[placed])
    mine, theirs = linear_sum_assignment(shared[np.ix_(unknown, spare)], maximize=True)
    found[unknown[mine]] = spare[theirs]
    notices = []
    if len(mine) and plan.origin == BROUGHT:
        own = [plan.names[zone] for zone in unknown[mine]]
        notices.append(_own_names(own, [sites.names[site] for site in spare[theirs]]))
    new = np.flatnonzero(found < 0)
    found[new] = len(sites.names) + np.arange(len(new))
    dataset = dataset.with_new_zones([plan.names[zone] for zone in new], zones[:, None] == new)
    return dataset.with_notices(notices), found


def _own_names(own: Sequence[str], todays: Sequence[str]) -> Notice:
    pairs = (f"“{mine}” for “{theirs}”" for mine, theirs in zip(own, todays, strict=True))
    said = "The plan has its own names for zones. So that most people stay, we take"
    return Notice(public(f"{said} {listing(pairs, 6)}."))


def _kept_centers(dataset: Dataset, problem: Problem, plan: Plan, now: Settings) -> Layout | None:
    """The plan's own, if the rows lie where they did."""
    then = plan.settings
    if then is None or (then.reading, then.preparing) != (now.reading, now.preparing):
        return None
    if plan.means and np.shape(plan.means) == (problem.k, problem.space.points.shape[1]):
        return Layout.at(problem.space, np.array(plan.means))
    if len(plan.center_rows) == problem.k and np.isin(plan.center_rows, dataset.rows).all():
        return Layout(problem.space, np.searchsorted(dataset.rows, plan.center_rows))
    return None
