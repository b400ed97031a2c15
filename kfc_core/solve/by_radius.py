"""KFC: centers, the smallest fair radius, the assignment, rounding and a certificate.

`baselines/literal.py` has the paper's Algorithm 1, and says where each of its steps is done here.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from kfc_core.model.certificates import About, Certificate
from kfc_core.model.goal_traits import Form
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.solve.centers.search import search_centers
from kfc_core.solve.centers.start import Start, make_start
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.assignment.fractional import assign
from kfc_core.solve.people.rounding.whole import round_to_whole
from kfc_core.solve.proof.certificate import all_sites_bound, best_of, shift_bound, witness_bound
from kfc_core.solve.route import ReducedRoute


class ByRadius(ReducedRoute):
    forms = (Form.LONGEST_TRIP,)

    def solve_reduced(self, problem: Problem, method: Method, start: Start) -> Result:
        # A longest distance cannot lower the smallest radius, so it is only checked at the end.
        unlimited = problem.with_limits(max_distance=None)
        if method.searches:
            result = _on_searched_centers(unlimited.without_priority(), method, start)
            if problem.sharing:  # the radius chooses the centers, and a priority only the trips
                shared = solve_on(unlimited, result.layout, method, result.lp_radius)
                result = replace(shared, certificates=result.certificates)
        else:
            result = _certified(solve_on(unlimited, start.layout, method), start.spread)
        if _longest_trip(result) > problem.longest_trip:
            raise NoPlanError(proven=result.lp_radius > problem.longest_trip)
        return replace(result, problem=problem)

    def solve_reduced_on(
        self, problem: Problem, layout: Layout, method: Method, floor: float
    ) -> Result:
        return solve_on(problem, layout, method, floor)


def solve_on(problem: Problem, layout: Layout, method: Method, floor: float = 0.0) -> Result:
    """Cluster on fixed centers. `floor` is a radius that lambda is known to reach."""
    are_areas = problem.groups.are_areas  # they are placed afresh, from nothing but the radius
    keeps_people_near = not are_areas and (method.assignment == "nearest" or problem.shares_cost)
    split = problem.without_priority() if are_areas else problem
    fractional = assign(split, layout, nearest=keeps_people_near, floor=floor)
    if fractional is None:
        raise NoPlanError(proven=True)
    rounded = round_to_whole(problem, fractional, method)
    certificates = {About.RADIUS: shift_bound(problem, layout, fractional.radius)}
    return Result(problem, layout, rounded.labels, fractional.radius, certificates, rounded.notes)


def _on_searched_centers(problem: Problem, method: Method, start: Start) -> Result:
    """The best of the results on the searched centers, the refined ones and the greedy ones.

    Rounding can change their order, so the finished clusterings are compared.
    """
    starts = [start.layout, make_start(problem, "greedy", method.seed).layout]
    searched = search_centers(problem, starts, start.spread, start.far_apart, method.seed)
    must_be_exact = method.rounding == "exact" or problem.groups.are_areas

    results = _solve_each(problem, method, [searched.layout])
    others = [layout for layout in starts if layout is not searched.layout]
    if must_be_exact and results:  # exact rounding is slow, so skip centers that cannot win
        cutoff = np.nextafter(min(_exactly_fair_radius(results[0]), problem.longest_trip), 0)
        others = [other for other in others if assign(problem, other, nearest=False, cutoff=cutoff)]
    results += _solve_each(problem, method, others)
    unsearched = [result for result in results if result.layout in starts]
    proven = best_of(searched.certificate, *(result.certificate for result in results))

    if must_be_exact and searched.sites and not method.is_quick:
        best_radius = min((_exactly_fair_radius(result) for result in results), default=np.inf)
        centers, certificate = searched.sites.search_whole(proven.lower_bound, best_radius)
        proven = best_of(proven, certificate)
        if centers is not None:
            results += _solve_each(problem, method, [Layout(problem.space, centers)])
    is_impossible = proven.lower_bound == np.inf
    if not results:
        raise NoPlanError(is_impossible, anywhere=is_impossible)

    def has_fault(result: Result) -> bool:
        if must_be_exact:
            return result.max_violation > 0
        # A search must never end worse than no search, by either radius.
        return any(
            result.radius > other.radius or result.lp_radius > other.lp_radius
            for other in unsearched
        )

    best = min(
        results, key=lambda result: (has_fault(result), _longest_trip(result), result.mean_distance)
    )
    # Whole rows that miss a bound may be all there is, and an infinite bound says nothing of them.
    return _certified(best, searched.certificate if is_impossible else proven)


def _longest_trip(result: Result) -> float:
    """The longest trip before rounding or after it, which can drop the one that the LP needs."""
    return max(result.radius, result.lp_radius)


def _exactly_fair_radius(result: Result) -> float:
    """The radius at which this result shows the bounds can be met; infinite if it misses one."""
    return np.inf if result.max_violation else _longest_trip(result)


def _solve_each(problem: Problem, method: Method, layouts: list[Layout]) -> list[Result]:
    results = []
    for layout in layouts:
        with suppress(NoPlanError):
            results.append(solve_on(problem, layout, method))
    return results


def _certified(result: Result, known: Certificate) -> Result:
    """The result with the best lower bound that is known or quickly found."""
    known = best_of(known, result.certificate)
    if known.lower_bound < result.lp_radius:
        known = best_of(known, all_sites_bound(result.problem, result.lp_radius))
    witness = witness_bound(result.problem, result.layout, result.lp_radius, known.lower_bound)
    return result.with_certificate(About.RADIUS, best_of(known, witness))
