"""KFC on the fast route: centers, radius, assignment, rounding and certificate."""

from dataclasses import dataclass, replace

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Certificate, Result
from kfc_core.solve.assign.flow import Flow
from kfc_core.solve.assign.nearest import keep_people_near
from kfc_core.solve.centers.search import search_centers
from kfc_core.solve.centers.start import Start, make_start
from kfc_core.solve.lp.growing import GrowingLP
from kfc_core.solve.proof.certificate import all_sites_bound, best_of, shift_bound, witness_bound
from kfc_core.solve.radius.search import smallest_radius
from kfc_core.solve.rounding.exact import round_exactly
from kfc_core.solve.rounding.iterative import round_iteratively, round_randomly
from kfc_core.solve.rounding.repair import repair

AUTO_PATIENCE = 120
AUTO_DETOUR = 1.01  # repair may take total distance this far above the LP's optimum


@dataclass(frozen=True, eq=False)
class Fractional:
    flow: Flow
    radius: float
    least_distance: float  # a lower bound on the total; infinite if it was not minimised


def solve(problem: Problem, method: Method, start: Start | None = None) -> Result:
    start = start or make_start(problem, method.init, method.seed)
    if isinstance(method.init, str) and method.init == "searched":
        return _solve_searched(problem, method, start)
    return _certified(solve_on(problem, start.layout, method), start.spread)


def solve_on(problem: Problem, layout: Layout, method: Method, floor: float = 0.0) -> Result:
    """Cluster on fixed centers. `floor` is a radius that lambda is known to reach."""
    fractional = solve_fractional(problem, layout, method.assignment, floor)
    progress.report("Rounding to whole people")
    labels, notes = _round(problem, layout, method, fractional)
    certificate = shift_bound(layout, fractional.radius)
    return Result(problem, layout, labels, fractional.radius, certificate, notes)


def solve_fractional(
    problem: Problem, layout: Layout, assignment: str = "nearest", floor: float = 0.0
) -> Fractional:
    progress.report("Finding the smallest fair radius")
    lp = GrowingLP(problem, layout)
    radius, least_distance = smallest_radius(lp, floor), np.inf
    if assignment == "nearest":
        progress.report("Keeping people near their centers")
        least_distance = keep_people_near(lp, radius)
    return Fractional(lp.flow, radius, least_distance)


def _solve_searched(problem: Problem, method: Method, start: Start) -> Result:
    greedy = make_start(problem, "greedy", method.seed).layout
    found, certificate = search_centers(problem, start, greedy, method.seed)
    plain = [solve_on(problem, layout, method) for layout in (start.layout, greedy)]
    searched = [] if found in (start.layout, greedy) else [solve_on(problem, found, method)]

    # Rounding can change the order, so the finished clusterings are compared.
    def rank(result: Result) -> tuple[bool, float, float]:
        beaten = any(result.radius > p.radius or result.lp_radius > p.lp_radius for p in plain)
        return beaten, max(result.radius, result.lp_radius), result.mean_distance

    known = best_of(certificate, *(result.certificate for result in plain))
    return _certified(min(searched + plain, key=rank), known)


def _certified(result: Result, known: Certificate) -> Result:
    known = best_of(known, result.certificate, all_sites_bound(result.problem, result.lp_radius))
    witness = witness_bound(result.problem, result.layout, result.lp_radius, known.lower_bound)
    return replace(result, certificate=best_of(known, witness))


def _round(
    problem: Problem, layout: Layout, method: Method, fractional: Fractional
) -> tuple[Ints, tuple[str, ...]]:
    if method.rounding == "random":
        return round_randomly(fractional.flow, np.random.default_rng([method.seed, 1])), ()
    labels = round_iteratively(fractional.flow, problem.groups.members, layout.distances)
    if method.rounding == "iterative":
        return labels, ()
    budget = fractional.least_distance * AUTO_DETOUR
    labels = repair(problem, layout.distances, labels, fractional.radius, AUTO_PATIENCE, budget)
    if method.rounding == "auto":
        return labels, ()
    return round_exactly(problem, layout, labels, fractional.radius)
