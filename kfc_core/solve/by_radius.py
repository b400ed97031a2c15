"""KFC: centers, the smallest fair radius, the assignment, rounding and a certificate."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Certificate, Result
from kfc_core.solve.centers.search import search_centers
from kfc_core.solve.centers.start import Start, make_start
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.assignment.fractional import assign
from kfc_core.solve.people.rounding.whole import round_to_whole
from kfc_core.solve.proof.certificate import all_sites_bound, best_of, shift_bound, witness_bound


def solve(problem: Problem, method: Method, start: Start) -> Result:
    """A longest distance cannot lower the smallest radius, so it is only checked at the end."""
    unlimited = problem.with_limits(max_distance=None)
    if method.searches:
        result = _solve_searched(unlimited, method, start)
    else:
        result = _certified(solve_on(unlimited, start.layout, method), start.spread)
    if max(result.radius, result.lp_radius) > problem.longest_trip:
        raise NoPlanError(proven=result.lp_radius > problem.longest_trip)
    return replace(result, problem=problem)


def solve_on(problem: Problem, layout: Layout, method: Method, floor: float = 0.0) -> Result:
    """Cluster on fixed centers. `floor` is a radius that lambda is known to reach."""
    nearest = method.assignment == "nearest" or problem.groups.are_areas
    fractional = assign(problem, layout, nearest=nearest, floor=floor)
    if fractional is None:
        raise NoPlanError(proven=True)
    rounded = round_to_whole(problem, fractional, method)
    certificate = shift_bound(problem, layout, fractional.radius)
    return Result(problem, layout, rounded.labels, fractional.radius, certificate, rounded.notes)


def _solve_searched(problem: Problem, method: Method, start: Start) -> Result:
    starts = [start.layout, make_start(problem, "greedy", method.seed).layout]
    found = search_centers(problem, starts, start.spread, start.far_apart, method.seed)
    whole = method.rounding == "exact" or problem.groups.are_areas
    results = _solve_each(problem, method, [found.layout])
    # Rounding can change the order, so the finished clusterings are compared.
    others = [layout for layout in starts if layout is not found.layout]
    if whole and results:
        cutoff = np.nextafter(min(_needs(results[0], whole), problem.longest_trip), 0)
        others = [one for one in others if assign(problem, one, nearest=False, cutoff=cutoff)]
    results += _solve_each(problem, method, others)
    plain = [result for result in results if result.layout in starts]
    known = best_of(found.certificate, *(result.certificate for result in results))
    if whole and found.sites and not method.is_quick:
        reached = min((_needs(result, whole) for result in results), default=np.inf)
        centers, certificate = found.sites.search_whole(known.lower_bound, reached)
        known = best_of(known, certificate)
        if centers is not None:
            results += _solve_each(problem, method, [Layout(problem.space, centers)])
    if not results:
        raise NoPlanError(known.lower_bound == np.inf, anywhere=known.lower_bound == np.inf)

    def rank(result: Result) -> tuple[bool, float, float]:
        beaten = any(result.radius > p.radius or result.lp_radius > p.lp_radius for p in plain)
        radius = max(result.radius, result.lp_radius)
        return result.max_violation > 0 if whole else beaten, radius, result.mean_distance

    best = min(results, key=rank)
    # Whole rows that miss a bound may be all there is, and an infinite bound says nothing of them.
    return _certified(best, known if known.lower_bound < np.inf else found.certificate)


def _needs(result: Result, whole: bool) -> float:
    """The radius that meets the bounds: in fractions of rows, or else in whole ones."""
    return np.inf if whole and result.max_violation else max(result.radius, result.lp_radius)


def _solve_each(problem: Problem, method: Method, layouts: list[Layout]) -> list[Result]:
    results = []
    for layout in layouts:
        with suppress(NoPlanError):
            results.append(solve_on(problem, layout, method))
    return results


def _certified(result: Result, known: Certificate) -> Result:
    known = best_of(known, result.certificate)
    if known.lower_bound < result.lp_radius:
        known = best_of(known, all_sites_bound(result.problem, result.lp_radius))
    witness = witness_bound(result.problem, result.layout, result.lp_radius, known.lower_bound)
    return replace(result, certificate=best_of(known, witness))
