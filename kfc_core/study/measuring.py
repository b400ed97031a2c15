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
from kfc_core.study.renumbering import find_renumbering, shared_people, sites_of_numbered_zones
from kfc_core.study.settings import Settings
from kfc_core.study.stating import problem_of

NO_CENTERS = "The plan names no centers, so distances are measured to the middle of each cluster."
MOST_ROWS_ADDED = 0.5  # the share of the rows with people that a plan made here may lack


class MisfitPlanError(InputError):
    """The plan does not fit the table's rows, or its sites."""


def measured(dataset: Dataset, settings: Settings, plan: Plan) -> tuple[Dataset, Result]:
    """The plan as a result under these settings.

    The dataset comes back with any warnings on the plan, and any zones that only this plan has.
    """
    zones = _zones_in_use(dataset, plan)
    dataset = dataset.with_notices(_rows_added(dataset, zones))
    if dataset.sites:
        dataset, sites = _sites_of(dataset, plan, zones)
        problem, layout = _on_sites(dataset, settings, sites, zones)
        cluster_of_zone = (sites[:, None] == layout.centers).argmax(axis=1)
        labels = cluster_of_zone[zones]
    else:
        dataset, problem, layout = _without_sites(dataset, settings, plan, zones)
        labels = zones
    _check_data(problem)
    labels = np.where(zones < 0, resting_places(problem, layout), labels)
    result = Result(problem, layout, labels, origin=plan.origin or EARLIER)
    if renumbering := find_renumbering(dataset, result):
        dataset = dataset.with_notices([renumbering.notice])
    if _is_still_the_answer(dataset, settings, plan):
        result = _with_price_and_proofs(dataset, settings, plan, result)
    return dataset, result


def _on_sites(
    dataset: Dataset, settings: Settings, sites: Ints, zones: Ints
) -> tuple[Problem, Layout]:
    """The problem and the centers of a plan whose zones are these `sites`."""
    centers = np.array(list(dict.fromkeys(sites.tolist())))
    problem = problem_of(dataset, replace(settings.request, k=len(centers)))
    if problem.goal.redraws and problem.today:  # today's sites stay, even if they are emptied
        staying = problem.usable_sites
        if problem.limits.close_any:  # but here the plan says which of them do
            staying = np.intersect1d(staying, [*centers, *problem.limits.keep])
        centers = np.union1d(staying, sites[zones[zones >= 0]])
    return replace(problem, k=len(centers)), Layout(problem.space, centers)


def _without_sites(
    dataset: Dataset, settings: Settings, plan: Plan, zones: Ints
) -> tuple[Dataset, Problem, Layout]:
    """The problem and the centers of a plan whose zones are only labels.

    The dataset comes back with those labels as its clusters' names.
    """
    k = len(plan.names)
    dataset = dataset.with_clusters(plan.names)
    dataset = dataset.with_notices(zones_spelled_alike(plan.names, "The plan"))
    # A goal that redraws would take its k from today's sites. With none, `_check_data` refuses it.
    problem = replace(problem_of(dataset, replace(settings.request, k=k)), k=k)
    layout = _kept_centers(dataset, problem, plan, settings)
    if layout is None:
        if not dataset.are_teams:  # nobody looks for a team's center
            dataset = dataset.with_notices([Notice(NO_CENTERS)])
        layout = centers_amid(problem, zones.clip(0))
    return dataset, problem, layout


def _check_data(problem: Problem) -> None:
    """Refuse a goal or a rule that lacks its data. That one cannot be met is only a finding."""
    problem.goal.check(problem)
    on_any_sites = problem.with_limits(keep_sites=(), close_sites=(), lock=None)
    for rule in on_any_sites.rules:
        with suppress(FixableError):
            rule.check(on_any_sites)


def _is_still_the_answer(dataset: Dataset, settings: Settings, plan: Plan) -> bool:
    """Whether the settings ask what the plan was made for, with all the locks that it had.

    What was proven with a lock does not hold without it.
    """
    if not (plan.settings and plan.answers(settings)):
        return False
    locks_then = wanted_locks(dataset, plan.settings.request.locks)
    locks_now = wanted_locks(dataset, settings.request.locks)
    return locks_then.items() <= locks_now.items()


def _with_price_and_proofs(
    dataset: Dataset, settings: Settings, plan: Plan, result: Result
) -> Result:
    """The result with the plan's twin without fairness, and its proofs, if they keep the locks."""
    if plan.blind:
        _, blind = measured(dataset, settings, plan.blind)
        if _keeps_locks(blind):
            result = replace(result, blind=blind)
    if plan.solved and _keeps_locks(result):
        result = _as_solved(result, plan.solved)
        if not result.problem.asks_fairness:  # as when it was solved, it is its own price
            result = replace(result, blind=result)
    return result


def _keeps_locks(result: Result) -> bool:
    return LOCKS not in result.problem.rules or LOCKS.holds(result)


def _as_solved(result: Result, solved: Solved) -> Result:
    """The result as the solver gave it: with its proofs and notes, and no origin."""
    problem = LONGEST_DETOUR.forbid_trips(result.problem)
    layout = result.layout if result.layout.free else replace(result.layout, space=problem.space)
    lp_radius = math.nan if solved.lp_radius is None else solved.lp_radius
    return Result(
        problem,
        layout,
        result.labels,
        lp_radius,
        solved.certificates,
        solved.notes,
        blind=result.blind,
    )


def _zones_in_use(dataset: Dataset, plan: Plan) -> Ints:
    """The plan's zone for each row in use, or -1. A plan that lacks too many is refused."""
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
    """A warning on the rows with people that came after the plan was made, if there are any."""
    added = np.flatnonzero((zones < 0) & (dataset.groups.people > 0))
    if not len(added):
        return []
    where = "at its nearest center"
    if dataset.today and dataset.today.sites is not None:
        where = "at its site of today, or at the nearest if the plan does not use that"
    text = about(
        f"The plan was made without {counted(len(added), 'row')}. Each is counted {where}.",
        rows=[len(added)],
        instead=f"The plan was made without some{MARK} rows. Each is counted {where}.",
    )
    return [Notice(text, f"See {quoted(dataset.row_names(added))}.")]


def _sites_of(dataset: Dataset, plan: Plan, zones: Ints) -> tuple[Dataset, Ints]:
    """The site of each of the plan's zones, and the dataset with a note on any that are guessed."""
    assert dataset.sites
    site_names = dataset.sites.names
    sites = dataset.sites.find(plan.names)
    is_unknown = sites < 0
    if not is_unknown.any():
        return dataset, sites
    if dataset.today and not dataset.today.has_real_sites:
        return _paired_with_todays_labels(dataset, plan, zones, sites)
    paired = sites_of_numbered_zones(dataset, plan) if is_unknown.all() else None
    if paired is None:
        unknown = [plan.names[zone] for zone in np.flatnonzero(is_unknown)]
        raise MisfitPlanError(
            f"The plan (--plan) has {quoted(unknown)}, but a zone must be one of the sites, "
            f"{quoted(site_names, 8)}. Mend the name, or add that site."
        )
    notice = _pairing_notice(plan.names, [site_names[site] for site in paired])
    return dataset.with_notices([notice]), paired


def _paired_with_todays_labels(
    dataset: Dataset, plan: Plan, zones: Ints, sites: Ints
) -> tuple[Dataset, Ints]:
    """Fills in the `sites` that are -1, where today's zones are only labels.

    The plan may well have its own names for those. Its unknown zones are paired with today's that
    it does not name, so that most people stay. Any that are left over become new zones.
    """
    assert dataset.sites and dataset.today
    site_names = dataset.sites.names
    unknown = np.flatnonzero(sites < 0)
    unnamed = np.setdiff1d(np.arange(dataset.today.zones), sites)
    shared = shared_people(zones, len(sites), dataset.today, dataset.groups.people)
    rows, columns = linear_sum_assignment(shared[np.ix_(unknown, unnamed)], maximize=True)
    paired = unknown[rows]
    sites[paired] = unnamed[columns]
    notices = []
    if len(paired) and plan.origin == BROUGHT:
        plan_names = [plan.names[zone] for zone in paired]
        notices.append(_pairing_notice(plan_names, [site_names[site] for site in sites[paired]]))
    new = np.flatnonzero(sites < 0)
    sites[new] = len(site_names) + np.arange(len(new))
    dataset = dataset.with_new_zones([plan.names[zone] for zone in new], zones[:, None] == new)
    return dataset.with_notices(notices), sites


def _pairing_notice(plan_names: Sequence[str], todays_names: Sequence[str]) -> Notice:
    pairs = [
        f"“{name}” for “{todays}”" for name, todays in zip(plan_names, todays_names, strict=True)
    ]
    start = "The plan has its own names for zones. So that most people stay, we take"
    return Notice(public(f"{start} {listing(pairs, 6)}."))


def _kept_centers(
    dataset: Dataset, problem: Problem, plan: Plan, settings: Settings
) -> Layout | None:
    """The centers that the plan was made with, if the rows still lie where they did."""
    made_with = plan.settings
    if made_with is None:
        return None
    if made_with.reading != settings.reading or made_with.preparing != settings.preparing:
        return None
    if plan.means and np.shape(plan.means) == (problem.k, problem.space.points.shape[1]):
        return Layout.at(problem.space, np.array(plan.means))
    if len(plan.center_rows) == problem.k and np.isin(plan.center_rows, dataset.rows).all():
        return Layout(problem.space, np.searchsorted(dataset.rows, plan.center_rows))
    return None
