"""The goals that add trips up: assign, move the centers, assign again, then round."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from kfc_core import progress
from kfc_core.model.layout import Layout
from kfc_core.model.method import FromCenters, Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import UNPROVEN, Result
from kfc_core.solve.assign.flow import Flow
from kfc_core.solve.assign.fractional import Fractional, assign
from kfc_core.solve.centers.improve import ROUND_GAP, improve, with_enough_seats
from kfc_core.solve.centers.moves import move_centers
from kfc_core.solve.centers.seeds import seed_layouts
from kfc_core.solve.centers.start import Start, effort
from kfc_core.solve.lp.growing import GrowingLP
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.proof.totals import best_sites, priced_bound
from kfc_core.solve.radius.search import smallest_radius
from kfc_core.solve.rounding.whole import round_to_whole

SLIDER_EFFORT = 0.15  # of the start's: the start is made once, and this at every new bound
SEARCHED_STARTS = 6


def solve(problem: Problem, method: Method, start: Start) -> Result:
    first = assign(problem, start.layout, gap=ROUND_GAP)
    stays = problem.goal.counts_changes
    stays |= not isinstance(method.init, str | FromCenters) and not problem.centers_are_means
    if first is None and (stays or not method.searches):
        raise NoPlanError(proven=stays)
    found, bound = [first] if first else [], None
    if first and not stays:
        part = SLIDER_EFFORT if method.init_is("refined") or method.searches else 1
        found = [improve(problem, first, *effort(problem, part))]
    if method.searches and not stays:
        best, bound = _search(problem, found, method.seed)
        found += [best] if best not in found else []
    result = _best_rounded(problem, found, method, to_means=not stays)
    if problem.goal.counts_changes or (
        len(problem.space.sites) == problem.k and not result.layout.free
    ):
        anywhere = result.bound_here  # there are no other centers
    else:
        anywhere = bound and problem.goal.from_total(bound, problem.groups.population)
    lp_radius = smallest_radius(GrowingLP(problem, result.layout))
    return replace(result, lp_radius=lp_radius, certificate=start.spread, bound_anywhere=anywhere)


def solve_on(problem: Problem, layout: Layout, method: Method) -> Result:
    """On fixed centers, and without lambda."""
    fractional = assign(problem, layout, gap=ROUND_GAP)
    if fractional is None:
        raise NoPlanError(proven=True)
    return _finish(problem, fractional, method, to_means=False)


def _search(
    problem: Problem, found: list[Fractional], seed: int
) -> tuple[Fractional, float | None]:
    """More starts and swaps, then an integer program if the candidates are few."""
    rng = np.random.default_rng([seed, 4])
    layouts = [
        with_enough_seats(problem, one) for one in seed_layouts(problem, rng, SEARCHED_STARTS)
    ]
    trials = list(found)
    for number, layout in enumerate(layouts):
        progress.report("Searching: trying other starts", 0.6 * number / len(layouts))
        if assigned := assign(problem, layout):
            trials.append(improve(problem, assigned, *effort(problem, SLIDER_EFFORT)))
    best, bound = min(trials, key=lambda one: one.rank, default=None), None
    best = best and improve(problem, best, *effort(problem))
    if not problem.centers_are_means:
        centers, bound = best_sites(problem, best.layout.centers if best else None)
        if centers is not None and not (best and set(centers) == set(best.layout.centers)):
            best = assign(problem, Layout(problem.space, centers), gap=ROUND_GAP) or best
    if best is None:
        raise NoPlanError(proven=bound == np.inf)
    return best, bound


def _best_rounded(
    problem: Problem, found: list[Fractional], method: Method, to_means: bool
) -> Result:
    """Rounding can change the order, so the finished clusterings are compared."""
    results = []
    for fractional in found[:-1]:
        with suppress(NoPlanError):
            results.append(_finish(problem, fractional, method, to_means))
    try:
        results.append(_finish(problem, found[-1], method, to_means))
    except NoPlanError:
        if not results:
            raise
    return min(results, key=lambda result: (result.max_violation >= 1, result.objective))


def _finish(problem: Problem, fractional: Fractional, method: Method, to_means: bool) -> Result:
    assert fractional.priced is not None
    goal, people = problem.goal, problem.groups.population
    rounded = round_to_whole(problem, fractional, method)
    layout, labels = fractional.layout, rounded.labels
    bound = goal.bound_from_total(fractional.priced.bound, people)
    if to_means and layout.free:
        clusters = Flow(labels, np.zeros(problem.k, dtype=np.intp), np.eye(problem.k))
        layout = move_centers(problem, layout, clusters)
        labels = layout.nearest if problem.is_met(layout.centers, layout.nearest) else labels
        bound = goal.bound_from_total(
            priced_bound(problem, layout, fractional.priced.prices), people
        )
    elif rounded.bound is not None:
        bound = max(bound, goal.from_total(rounded.bound, people))
    return Result(problem, layout, labels, np.nan, UNPROVEN, rounded.notes, bound_here=bound)
