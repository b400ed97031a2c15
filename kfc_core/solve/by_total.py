"""The goals that add trips up: assign, move the centers, assign again, then round."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from kfc_core.model.layout import Layout
from kfc_core.model.method import FromCenters, Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import UNPROVEN, Result
from kfc_core.solve.centers.improve import (
    ROUND_GAP,
    SLIDER_EFFORT,
    effort,
    improve,
)
from kfc_core.solve.centers.moves import move_centers
from kfc_core.solve.centers.search_totals import is_proven_later, least_total, search_totals
from kfc_core.solve.centers.seeds import is_searched_whole
from kfc_core.solve.centers.start import Start
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.assignment.fractional import Fractional, assign
from kfc_core.solve.people.radius.search import lambda_on
from kfc_core.solve.people.rounding.whole import round_to_whole
from kfc_core.solve.proof.totals import priced_bound


def solve(problem: Problem, method: Method, start: Start) -> Result:
    first = assign(problem, start.layout, gap=ROUND_GAP)
    stays = problem.goal.redraws or method.init_is("blind")
    stays |= not isinstance(method.init, str | FromCenters) and not problem.centers_are_means
    if first is None and (stays or not method.searches):
        raise NoPlanError(proven=stays)
    found, bound = [first] if first else [], start.least_total
    is_done = is_searched_whole(problem) and (method.searches or method.init_is("refined"))
    if first and not (stays or is_done):
        part = SLIDER_EFFORT if method.init_is("refined") or method.searches else 1
        found = [improve(problem, first, *effort(problem, part))]
    if method.searches and not (stays or (first and is_done and is_proven_later(problem))):
        best, bound = search_totals(problem, found, method.seed)
        found += [one for one in best if one not in found]
    result = _best_rounded(problem, found, method, to_means=not stays)
    blind = problem.without_bounds() if stays else problem  # what the search was for
    anywhere: float | Callable[[], float | None] | None
    if problem.goal.redraws or (len(problem.space.sites) == problem.k and not result.layout.free):
        anywhere = result.bound_here  # there are no other centers
    else:
        anywhere = bound and problem.goal.bound(problem, bound)
    if anywhere is None and (method.searches or method.init_is("blind")) and is_proven_later(blind):
        anywhere = partial(least_total, blind, result.layout, method.seed)
    lp_radius = lambda_on(problem, result.layout)
    return replace(result, lp_radius=lp_radius, certificate=start.spread, bound_anywhere=anywhere)


def solve_on(problem: Problem, layout: Layout, method: Method) -> Result:
    """On fixed centers, and without lambda."""
    fractional = assign(problem, layout, gap=ROUND_GAP)
    if fractional is None:
        raise NoPlanError(proven=True)
    return _finish(problem, fractional, method, to_means=False)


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
    goal = problem.goal
    rounded = round_to_whole(problem, fractional, method)
    layout, labels = fractional.layout, rounded.labels
    bound = goal.fractional_bound(problem, fractional.priced.bound)
    if to_means and layout.free:
        clusters = Flow(labels, np.zeros(problem.k, dtype=np.intp), np.eye(problem.k))
        layout = move_centers(problem, layout, clusters)
        labels = layout.nearest if problem.is_met(layout.centers, layout.nearest) else labels
        bound = goal.bound(problem, priced_bound(problem, layout, fractional.priced.prices))
    elif rounded.bound is not None:
        bound = max(bound, goal.bound(problem, rounded.bound))
    return Result(problem, layout, labels, np.nan, UNPROVEN, rounded.notes, bound_here=bound)
