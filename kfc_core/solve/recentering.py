"""Whole rows on a few given centers, which then move to suit their zones if they are free to."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from kfc_core.model.arrays import Ints
from kfc_core.model.certificates import About, certified
from kfc_core.model.goal_traits import Form
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.solve.areas.crowding import is_crowded
from kfc_core.solve.centers.moves import move_centers
from kfc_core.solve.fair_radius import fair_radius
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.assignment.fractional import assign
from kfc_core.solve.placed import placed_on
from kfc_core.solve.proof.totals import proven_bound
from kfc_core.solve.reduction import Reduction
from kfc_core.solve.task import Task


def best_near(guide: Result, seeds: list[Layout], task: Task) -> Result:
    """The best of the plans on these centers, or near them."""
    results = []
    failure = NoPlanError()
    guides = [_guide_on(seed, guide, task.reduction) for seed in seeds]
    for candidate in guides:
        try:
            results.append(_placed_near(candidate, task))
        except NoPlanError as error:
            failure = error
    if not results:
        results = [candidate for candidate in guides if candidate.is_valid]
    if not results:
        raise failure
    return min(results, key=lambda result: result.rank)


def _guide_on(layout: Layout, guide: Result, reduction: Reduction) -> Result:
    if layout is guide.layout:
        return guide
    today = guide.problem.today
    if today and today.sites is None and today.zones == guide.problem.k:
        guide = replace(guide, labels=today.labels.copy())  # which may be the only plan there is
    return _moved_to(reduction, guide, layout)


def _placed_near(guide: Result, task: Task) -> Result:
    """Whole rows on the guide's centers, which then move to suit them if they are free to."""
    reduction, method = task.reduction, task.method
    problem = reduction.whole
    keeps_kfcs_centers = problem.goal.minimax and not problem.limits.on_whole_plan
    if keeps_kfcs_centers or not centers_may_move(problem, method):
        return placed_on(guide, method, task.remember)
    if not method.is_quick:  # zones in one piece lie elsewhere than clusters, so look first
        with suppress(NoPlanError):
            guide = recentered(reduction, placed_on(guide, method.quick()))
    return recentered(reduction, placed_on(guide, method, task.remember))


def centers_may_move(problem: Problem, method: Method) -> bool:
    has_sites = problem.space.facilities is not None
    return not has_sites and method.refines_centers and problem.goal.follows_distance


def recentered(reduction: Reduction, result: Result) -> Result:
    """The same zones with their centers amid them, if that is better and breaks no rule."""
    moved = _moved_to(reduction, result, amid(reduction, result.layout, result.labels))
    return moved if moved.objective < result.objective and moved.is_valid else result


def amid(reduction: Reduction, layout: Layout, labels: Ints) -> Layout:
    """The layout with each center moved to the best place for its zone."""
    reduced = reduction.reduced
    lived_in = reduction.whole.groups.people > 0
    zones = Flow.of_labels(labels[lived_in], reduced.k)
    return reduction.whole_layout(move_centers(reduced, reduction.reduced_layout(layout), zones))


def _moved_to(reduction: Reduction, result: Result, layout: Layout) -> Result:
    """The same labels on other centers, with the figures that depend on the centers redone."""
    reduced = reduction.reduced
    reduced_layout = reduction.reduced_layout(layout)
    bound = None
    if reduced.goal.form is Form.SUM and not is_crowded(reduced, reduced_layout.nearest):
        cheapest = assign(reduced, reduced_layout)
        if cheapest and cheapest.priced:
            least = proven_bound(reduced, reduced_layout, cheapest.priced)
            bound = reduced.goal.bound(reduced, least)
    lp_radius = fair_radius(reduced, reduced_layout) if reduced.goal.minimax else math.nan
    moved = replace(result, layout=layout, lp_radius=0.0 if lp_radius == np.inf else lp_radius)
    return moved.with_certificate(About.GOAL_HERE, certified(bound))
