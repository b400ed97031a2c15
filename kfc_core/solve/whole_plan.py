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

from kfc_core.model.arrays import Ints
from kfc_core.model.certificates import About, Certificate, certified
from kfc_core.model.constants import MAX_AREA_CELLS, MAX_CLUSTERS, RUNNERS_UP
from kfc_core.model.goal_traits import Form
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import SHARES
from kfc_core.solve.areas.crowding import is_crowded
from kfc_core.solve.areas.placing import place_whole_rows
from kfc_core.solve.centers.coverage.choosing import covering_sites
from kfc_core.solve.centers.moves import move_centers
from kfc_core.solve.centers.near_today import near_today
from kfc_core.solve.fair_radius import fair_radius
from kfc_core.solve.memory import Remember, forget
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.notes import with_notes_on_pieces
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.assignment.fractional import assign
from kfc_core.solve.proof.certificate import best_of
from kfc_core.solve.proof.totals import proven_bound
from kfc_core.solve.recount import accepts_papers_rounding, may_miss_shares
from kfc_core.solve.reduction import Reduction
from kfc_core.solve.route import PROGRAM_SCOPES, GeneralRoute, ReducedRoute
from kfc_core.solve.task import Task

EVERY_CHOICE = "no choice of sites meets these rules with shorter trips"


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
        seeds = _seeds(guide, task)
        if not _searches_sites(task, seeds):
            return _best_near(guide, seeds, task)
        problem = guide.problem
        if not (task.method.init_is("blind") and (problem.has_bounds or problem.has_priority)):
            return _on_best_sites(guide, seeds, task)
        with suppress(NoPlanError):  # the user asks that fairness have no say in the sites
            blind = Result(problem.without_bounds().without_priority(), guide.layout, guide.labels)
            chosen = _on_best_sites(blind, seeds, replace(task, method=task.method.quick()))
            seeds = [chosen.layout, *(seed for seed in seeds if not _is_same(seed, chosen.layout))]
        return _best_near(guide, seeds, task)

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
        if lp_radius == np.inf and not has_others:
            raise NoPlanError(proven=True)
        return Result(reduced, layout, layout.nearest, lp_radius, {About.RADIUS: start.spread})


def placed_on(guide: Result, method: Method, remember: Remember = forget) -> Result:
    """The best plan of whole rows that is found on the guide's centers."""
    problem, layout = guide.problem, guide.layout
    # Zones that are only labels pair off with the clusters, and the program knows one pairing.
    # So what it proves holds only for that, and its plan may break a rule under the true one.
    assumes_pairing = problem.limits.against_today and _has_only_labels_today(problem)
    floor = guide.lp_radius if problem.goal.minimax else 0.0
    try:
        placed = place_whole_rows(problem, layout, method, floor, guide.labels, remember)
    except NoPlanError as failure:
        raise NoPlanError(failure.proven and not assumes_pairing) from None
    result = replace(guide, labels=placed.labels, notes=placed.notes)
    if placed.bound is not None and not assumes_pairing:
        bound = problem.goal.bound(problem, placed.bound)
        result = result.with_certificate(About.GOAL_HERE, certified(bound))
    if _has_no_other_centers(problem, layout):
        result = result.with_certificate(About.GOAL, result.certificate_about(About.GOAL_HERE))
    if assumes_pairing and result.broken_rules:
        raise NoPlanError
    return result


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


def _has_only_labels_today(problem: Problem) -> bool:
    return problem.today is not None and problem.today.sites is None


def _has_no_other_centers(problem: Problem, layout: Layout) -> bool:
    return len(problem.usable_sites) == problem.k and not layout.free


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


def _seeds(guide: Result, task: Task) -> list[Layout]:
    """The guide's centers, and others that suit the rules which it did not see."""
    reduction, method = task.reduction, task.method
    problem = reduction.whole
    if method.has_given_centers or problem.goal.redraws:
        return [guide.layout]
    covering = _covering(reduction, method) if reduction.drops_floor else None
    as_today = _as_today(reduction, guide) if problem.limits.against_today else None
    others = [seed for seed in (covering, as_today) if seed and not _is_same(seed, guide.layout)]
    return [guide.layout, *others]


def _is_same(layout: Layout, other: Layout) -> bool:
    return not (layout.free or other.free) and set(layout.centers) == set(other.centers)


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
    elif problem.limits.against_today and _has_only_labels_today(problem):
        return False  # zones pair off otherwise on each choice
    sites = np.unique(np.concatenate([seed.centers for seed in seeds]))
    has_room = len(sites) < min(MAX_CLUSTERS, MAX_AREA_CELLS // problem.n)
    return has_room and len(task.reduction.reduced.usable_sites) > problem.k


def _on_best_sites(guide: Result, seeds: list[Layout], task: Task) -> Result:
    """The best plan on any sites, with the bounds that the search and the guide have proven."""
    from kfc_core.solve.sites.choosing import best_on_any_sites  # only now, as it loads Numba

    problem, reduction = guide.problem, task.reduction

    def place(layout: Layout, method: Method, floor: float, known: Result | None) -> Result:
        labels = guide.labels if layout.is_like(guide.layout) else layout.nearest
        start = Result(problem, layout, known.labels if known else labels, floor)
        return replace(placed_on(start, method, task.remember), lp_radius=math.nan)

    chosen = best_on_any_sites(problem, task.method, seeds, place)
    if not chosen.results:
        raise NoPlanError(proven=chosen.bound == np.inf, anywhere=chosen.bound == np.inf)
    best, *others = chosen.results
    if _centers_may_move(problem, task.method):
        best = _recentered(reduction, best)
    if problem.limits.close_any:
        best = replace(best, runners_up=tuple(others[:RUNNERS_UP]))
    for about in About.RADIUS, About.GOAL:
        best = best.with_certificate(about, guide.certificates.get(about))
    bound = min(chosen.bound, best.objective)
    if problem.goal.minimax:
        by_search = Certificate(bound, EVERY_CHOICE)
        return best.with_certificate(About.RADIUS, best_of(best.certificate, by_search))
    if bound and bound > (best.objective_lower_bound or 0):
        return best.with_certificate(About.GOAL, Certificate(bound))
    return best


def _best_near(guide: Result, seeds: list[Layout], task: Task) -> Result:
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
    if keeps_kfcs_centers or not _centers_may_move(problem, method):
        return placed_on(guide, method, task.remember)
    if not method.is_quick:  # zones in one piece lie elsewhere than clusters, so look first
        with suppress(NoPlanError):
            guide = _recentered(reduction, placed_on(guide, method.quick()))
    return _recentered(reduction, placed_on(guide, method, task.remember))


def _centers_may_move(problem: Problem, method: Method) -> bool:
    has_sites = problem.space.facilities is not None
    return not has_sites and method.refines_centers and problem.goal.follows_distance


def _recentered(reduction: Reduction, result: Result) -> Result:
    """The same zones with their centers amid them, if that is better and breaks no rule."""
    moved = _moved_to(reduction, result, _amid(reduction, result.layout, result.labels))
    return moved if moved.objective < result.objective and moved.is_valid else result


def _as_today(reduction: Reduction, guide: Result) -> Layout | None:
    """Centers like today's, as a plan near today's may exist only there."""
    problem = reduction.whole
    today = problem.today
    assert today is not None
    if today.sites is not None:
        return near_today(problem, guide.layout.centers)
    return _amid(reduction, guide.layout, today.labels) if today.zones == problem.k else None


def _covering(reduction: Reduction, method: Method) -> Layout | None:
    """Centers that meet the floor, if any are found."""
    floored = reduction.reduced.with_limits(min_coverage=reduction.whole.limits.min_coverage)
    sites = covering_sites(floored, method).sites
    if sites is None:
        return None
    layout = Layout(floored.space, sites)
    if floored.centers_are_means:
        layout = Layout.at(floored.space, layout.positions)
    return reduction.whole_layout(layout)


def _amid(reduction: Reduction, layout: Layout, labels: Ints) -> Layout:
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
