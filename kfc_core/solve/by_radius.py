"""KFC: centers, the smallest fair radius, the assignment, rounding and a certificate."""

from contextlib import suppress
from dataclasses import replace

from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Certificate, Result
from kfc_core.solve.assign.fractional import assign
from kfc_core.solve.centers.search import search_centers
from kfc_core.solve.centers.start import Start, make_start
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.proof.certificate import all_sites_bound, best_of, shift_bound, witness_bound
from kfc_core.solve.rounding.whole import round_to_whole


def solve(problem: Problem, method: Method, start: Start) -> Result:
    """A longest distance cannot lower the smallest radius, so it is only checked at the end."""
    unlimited = problem.with_limits(max_distance=None)
    if method.searches:
        result = _solve_searched(unlimited, method, start)
    else:
        result = _certified(solve_on(unlimited, start.layout, method), start.spread)
    if max(result.radius, result.lp_radius) > problem.reach:
        raise NoPlanError(proven=result.lower_bound > problem.reach)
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
    greedy = make_start(problem, "greedy", method.seed).layout
    starts = [start.layout, greedy]
    found, certificate = search_centers(problem, starts, start.spread, start.outposts, method.seed)
    plain = _solve_each(problem, method, [start.layout, greedy])
    searched = [] if found in (start.layout, greedy) else _solve_each(problem, method, [found])
    if not searched + plain:
        raise NoPlanError

    # Rounding can change the order, so the finished clusterings are compared.
    def rank(result: Result) -> tuple[bool, float, float]:
        beaten = any(result.radius > p.radius or result.lp_radius > p.lp_radius for p in plain)
        return beaten, max(result.radius, result.lp_radius), result.mean_distance

    known = best_of(certificate, *(result.certificate for result in plain))
    return _certified(min(searched + plain, key=rank), known)


def _solve_each(problem: Problem, method: Method, layouts: list[Layout]) -> list[Result]:
    results = []
    for layout in layouts:
        with suppress(NoPlanError):
            results.append(solve_on(problem, layout, method))
    return results


def _certified(result: Result, known: Certificate) -> Result:
    known = best_of(known, result.certificate, all_sites_bound(result.problem, result.lp_radius))
    witness = witness_bound(result.problem, result.layout, result.lp_radius, known.lower_bound)
    return replace(result, certificate=best_of(known, witness))
