"""The coverage goal: choose covering sites, place whole rows there, and choose again if the other
rules then leave more people beyond reach than the covering counted."""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import replace

import numpy as np

from kfc_core.model.arrays import Ints
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import UNPROVEN, Result
from kfc_core.model.rules import LEAST_COVERAGE
from kfc_core.model.rules.floor import NOTCHES
from kfc_core.solve.areas.placing import place_whole_rows, with_shorter_trips
from kfc_core.solve.areas.program import Program
from kfc_core.solve.areas.relaxation import relax
from kfc_core.solve.centers.coverage.choosing import covering_sites, seated_sites
from kfc_core.solve.centers.start import Start
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.radius.search import lambda_on
from kfc_core.solve.proof.totals import WHOLE_PAIRS, best_sites
from kfc_core.solve.reduction import Reduction

FULL_PAIRS = 30_000  # sites x rows, up to which even a quick search is a full one
CLOSE = 1e-3  # a gap that is left to whole rows
SLIDER_PAIRS = 1_000  # sites x rows, up to which a program with every rule is quick


def solve(problem: Problem, method: Method, start: Start) -> Result:
    if isinstance(method.init, str):
        result = _on_best_sites(problem, _suited(problem, method))
    else:
        result = solve_on(problem, start.layout, _suited(problem, method))
    if len(problem.space.sites) == problem.k:
        result = replace(result, bound_anywhere=result.bound_here)
    if method.is_quick:
        return result
    labels = with_shorter_trips(problem, result.layout, result.labels, method)
    lp_radius = lambda_on(problem, result.layout)
    return replace(result, labels=labels, lp_radius=lp_radius, certificate=start.spread)


def solve_on(problem: Problem, layout: Layout, method: Method) -> Result:
    """On fixed centers, and without lambda."""
    nearest = Result(problem, layout, layout.nearest, np.nan, UNPROVEN)
    if nearest.is_valid:
        return replace(nearest, bound_here=nearest.objective)
    placed = place_whole_rows(problem, layout, method)
    return replace(nearest, labels=placed.labels, bound_here=placed.bound)


def highest_floor(problem: Problem, method: Method) -> float:
    """To 0.1%: the highest that a quick search meets, with seats and bounds. 0 if there is none."""
    part = Reduction.of(problem.with_limits(min_coverage=None)).problem
    quick = _suited(part, method.quick())
    if (fairest := _fairest_sites(part, quick)) is None:
        return 0.0
    layout = Layout(part.space, fairest)
    nearest = Result(part, layout, layout.nearest, np.nan, UNPROVEN)

    def at(notches: int) -> Problem:
        return part.with_limits(min_coverage=notches / NOTCHES)

    def is_too_high(notches: int) -> bool:
        return relax(Program.of(at(notches), layout)).bound == np.inf

    top = round(NOTCHES * LEAST_COVERAGE.highest_met(nearest))
    if nearest.broken_rules:  # the LP bisects cheaply; whole rows may need a little less
        top = bisect_left(range(1, top + 1), True, key=is_too_high)
    for notches in (top - less for less in (0, 1, 3, 10, 30) if less < top):
        with suppress(NoPlanError):
            solve_on(at(notches), layout, quick)
            return notches / NOTCHES
    return 0.0


def _suited(problem: Problem, method: Method) -> Method:
    """On a small table a quick search saves little, and a curve of them can be far off."""
    if not method.is_quick or len(problem.space.sites) * problem.n > FULL_PAIRS:
        return method
    return Method("refined", method.assignment, method.rounding, method.seed)


def _fairest_sites(problem: Problem, method: Method) -> Ints | None:
    """Those at which the least reached group does best."""
    sites = covering_sites(problem, method, fairest=True).sites
    if sites is None or problem.sizes_fit(sites, Layout(problem.space, sites).nearest):
        return sites
    return [sites, *seated_sites(problem, method, fairest=True)[0]][-1]


def _on_best_sites(problem: Problem, method: Method) -> Result:
    best: Result | None = None
    tried: list[set[int]] = []

    def total_with(*choices: Ints | None) -> float:
        nonlocal best
        for sites in choices:
            if sites is not None and set(sites) not in tried:
                tried.append(set(sites))
                with suppress(NoPlanError):
                    plan = solve_on(problem, Layout(problem.space, sites), method)
                    best = best if best and best.objective <= plan.objective else plan
        return best.objective if best else np.inf

    covering = covering_sites(problem, method)
    bound, total = covering.bound, total_with(covering.sites)
    is_held_back = bound < np.inf and (not best or total > covering.total * (1 + 1e-9))
    # Without the floor the program is far smaller, and its sites may meet the floor too.
    unfloored = problem.with_limits(min_coverage=None)
    for stated in (unfloored, problem) if problem.limits.min_coverage else (problem,):
        if is_held_back and problem.limits.on_sizes and bound * (1 + CLOSE) < total:
            choices, seated = seated_sites(stated, method, total)
            bound, total = max(bound, seated), total_with(*choices)
    if not best and bound < np.inf and problem.limits.min_coverage:
        total = total_with(_fairest_sites(unfloored, _suited(problem, method.quick())))
    count = len(problem.space.sites)
    is_dear = count * problem.n > (WHOLE_PAIRS if method.searches else SLIDER_PAIRS)
    if is_held_back and bound < total and not is_dear:
        known = best.center_indices if best else None
        sites, proven = best_sites(problem, np.arange(count), known, total, is_whole=True)
        bound, total = max(bound, proven or 0.0), total_with(sites)
    if not best:
        raise NoPlanError(proven=bound == np.inf, anywhere=bound == np.inf)
    return replace(best, bound_anywhere=min(bound, total))
