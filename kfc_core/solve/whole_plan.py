"""The route for goals and rules that only a plan of whole rows can be held to.

First another route solves the reduced problem. Its result, the guide, may break rules, but gives
first centers, and lower bounds that hold for any centers. Where there are sites to choose among,
`sites/` searches from there with every rule in view. Then whole rows are placed.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from kfc_core.model.certificates import About
from kfc_core.model.goal_traits import Form
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.result import Result
from kfc_core.model.rules import SHARES
from kfc_core.solve.areas.crowding import is_crowded
from kfc_core.solve.areas.placing import place_whole_rows
from kfc_core.solve.fair_radius import fair_radius
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.notes import with_notes_on_pieces
from kfc_core.solve.placed import has_only_labels_today, placed_on
from kfc_core.solve.recentering import best_near
from kfc_core.solve.recount import accepts_papers_rounding, may_miss_shares
from kfc_core.solve.reduction import Reduction
from kfc_core.solve.route import PROGRAM_SCOPES, GeneralRoute, ReducedRoute
from kfc_core.solve.sites.choosing import most_candidates, on_best_sites
from kfc_core.solve.sites.seeds import are_same_sites, seeds_of
from kfc_core.solve.task import Task


class WholePlan(GeneralRoute):
    forms = tuple(Form)
    scopes = PROGRAM_SCOPES

    def __init__(self, guided_by: Sequence[ReducedRoute]) -> None:
        self.guided_by = guided_by

    def solve(self, task: Task) -> Result:
        problem = task.reduction.whole
        # The radius chooses the centers, and a priority only the trips; unless it binds a budget.
        if problem.goal.minimax and problem.shares_cost and problem.limits.max_changes is None:
            plain = self._solve(task.without_priority())
            if plain.is_valid:
                shared = _with_trips_shared(replace(plain, problem=problem), task)
                return with_notes_on_pieces(shared)
        return with_notes_on_pieces(self._solve(task))

    def _solve(self, task: Task) -> Result:
        """The best plan, with its lambda unless the method is quick and the goal needs none."""
        result = self._best(task)
        needs_lambda = result.problem.goal.minimax or not task.method.is_quick
        if needs_lambda and math.isnan(result.lp_radius):
            reduction = task.reduction
            lp_radius = fair_radius(reduction.reduced, reduction.reduced_layout(result.layout))
            return replace(result, lp_radius=min(lp_radius, result.radius))
        return result

    def _best(self, task: Task) -> Result:
        guide = task.reduction.whole_result(self._guide(task))
        if _will_do(guide, task):
            return guide
        seeds = seeds_of(guide, task)
        if not _searches_sites(task, seeds):
            return best_near(guide, seeds, task)
        problem = guide.problem
        is_blind = task.method.init_is("blind") and not problem.goal.redraws  # it has no `init`
        if not (is_blind and (problem.has_bounds or problem.has_priority)):
            return on_best_sites(guide, seeds, task)
        with suppress(NoPlanError):  # the user asks that fairness have no say in the sites
            blind = Result(problem.without_bounds().without_priority(), guide.layout, guide.labels)
            chosen = on_best_sites(blind, seeds, replace(task, method=task.method.quick()))
            seeds = [
                chosen.layout,
                *(seed for seed in seeds if not are_same_sites(seed, chosen.layout)),
            ]
        return best_near(guide, seeds, task)

    def solve_on(
        self, reduction: Reduction, layout: Layout, method: Method, floor: float
    ) -> Result:
        layout = reduction.reduced_layout(layout)
        if reduction.whole.goal.minimax and is_crowded(reduction.reduced, layout.nearest):
            floor = max(floor, fair_radius(reduction.reduced, layout))
        guide = Result(reduction.reduced, layout, layout.nearest, max(floor, layout.radius))
        return placed_on(reduction.whole_result(guide), method)

    def _guide(self, task: Task) -> Result:
        """A result of the reduced problem; if no route gives one, the first centers."""
        whole, reduced = task.reduction.whole, task.reduction.reduced
        method, start = task.reduced_method, task.start
        has_others = not (whole.has_fixed_sites or method.has_given_centers)
        route = next((route for route in self.guided_by if route.supports(reduced)), None)
        if route and not route.is_too_slow(reduced, start.layout) and _needs_guide(task):
            try:
                return route.guide(reduced, method, start)
            except NoPlanError as failure:
                if failure.anywhere or (failure.proven and not has_others):
                    raise
        layout = start.layout
        lp_radius = fair_radius(reduced, layout) if reduced.goal.minimax else math.nan
        if lp_radius == np.inf:
            if not has_others:
                raise NoPlanError(proven=True)
            lp_radius = 0.0  # no plan will be found here, but one may be on other centers
        return Result(reduced, layout, layout.nearest, lp_radius, {About.RADIUS: start.spread})


def _with_trips_shared(result: Result, task: Task) -> Result:
    """A result on the same centers and within the same radius, with a shared total no larger."""
    problem, layout = result.problem, result.layout
    placed = place_whole_rows(problem, layout, task.method, result.radius, result.labels)
    shared = replace(result, labels=placed.labels)
    return shared if shared.is_valid else result  # today's zones may pair off otherwise now


def _needs_guide(task: Task) -> bool:
    """Whether to solve the reduced problem, and not only take its first centers."""
    problem = task.reduction.whole
    if problem.goal.redraws and problem.limits.close_any:
        return False  # its routes would take the first sites for the only ones
    return not (task.method.takes_any_plan and problem.space.facilities is not None)


def _will_do(guide: Result, task: Task) -> bool:
    """Whether the guide meets the other rules by chance, and a search could not better it."""
    problem = guide.problem
    if problem.limits.close_any:  # the next best choices are wanted too
        return False
    if problem.goal.is_about_reach:  # its guide was solved in full, or any plan will do
        return guide.is_valid
    if not (task.reduction.reduced.splits_rows and accepts_papers_rounding(problem, task.method)):
        return False
    if not may_miss_shares(problem, task.method):
        return guide.is_valid
    is_nearly_fair = guide.max_violation < 1 and guide.radius < np.inf
    return is_nearly_fair and set(guide.broken_rules) <= {SHARES}


def _searches_sites(task: Task, seeds: list[Layout]) -> bool:
    """Whether there are candidates to choose among, and a program can be stated on them all."""
    problem = task.reduction.whole
    if task.method.has_given_centers or problem.centers_are_means:
        return False
    if not (problem.limits.on_whole_plan or task.method.searches):
        return False  # it is here only for being crowded
    if problem.space.facilities is None:  # such zones come first, and their centers follow them
        if problem.limits.on_shape or problem.limits.against_today:
            return False
    elif problem.limits.against_today and has_only_labels_today(problem):
        return False  # zones pair off otherwise on each choice
    sites = np.unique(np.concatenate([seed.centers for seed in seeds]))
    has_room = len(sites) < most_candidates(problem)
    return has_room and len(task.reduction.reduced.usable_sites) > problem.k
