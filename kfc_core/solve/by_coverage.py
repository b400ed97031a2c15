"""The coverage goal: choose covering sites, place whole rows there, and choose again if the other
rules then leave more people beyond reach than the covering counted."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from kfc_core.model.arrays import Ints
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import UNPROVEN, Result
from kfc_core.solve.areas.placing import place_whole_rows, with_shorter_trips
from kfc_core.solve.centers.coverage.choosing import Choice, covering_sites, seated_sites
from kfc_core.solve.centers.start import Start
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.radius.search import lambda_on
from kfc_core.solve.proof.totals import WHOLE_PAIRS, best_sites
from kfc_core.solve.reduction import Reduction

SLIDER_PAIRS = 1_000  # sites x rows, up to which a program with every rule is quick


def solve(problem: Problem, method: Method, start: Start) -> Result:
    if isinstance(method.init, str):
        result = _on_best_sites(problem, method)
    else:
        result = solve_on(problem, start.layout, method)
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
    if layout.radius < np.inf and not nearest.broken_rules:
        return replace(nearest, bound_here=nearest.objective)
    placed = place_whole_rows(problem, layout, method)
    return replace(nearest, labels=placed.labels, bound_here=placed.bound)


def highest_floor(problem: Problem, method: Method) -> float:
    """The highest that was found for k sites, to 0.1%. Seats and shares may allow only less."""
    part = Reduction.of(problem.with_limits(min_coverage=None)).problem
    fairest = covering_sites(part, method, fairest=True)
    return 0.0 if fairest.sites is None else math.floor(1000 * (1 - fairest.total) + 1e-9) / 1000


def _on_best_sites(problem: Problem, method: Method) -> Result:
    found: list[Result] = []

    def best_with(sites: Ints | None) -> Choice:
        if sites is not None and all(set(sites) != set(one.center_indices) for one in found):
            with suppress(NoPlanError):
                found.append(solve_on(problem, Layout(problem.space, sites), method))
        found.sort(key=lambda one: one.objective)
        if not found:
            return Choice(None, np.inf, bound)
        return Choice(found[0].center_indices, found[0].objective, bound)

    covering = covering_sites(problem, method)
    bound = covering.bound
    best = best_with(covering.sites)
    if bound < np.inf and (not found or best.total > covering.total * (1 + 1e-9)):
        if problem.limits.on_sizes:
            seated = seated_sites(problem, method, best)
            bound = seated.bound
            best = best_with(seated.sites)
        count = len(problem.space.sites)
        is_dear = count * problem.n > (WHOLE_PAIRS if method.searches else SLIDER_PAIRS)
        if bound < best.total and not (is_dear and (found or method.is_quick)):
            sites, proven = best_sites(problem, np.arange(count), best.sites, best.total, True)
            bound = max(bound, proven or 0.0)
            best = best_with(sites)
    if not found:
        raise NoPlanError(proven=bound == np.inf, anywhere=bound == np.inf)
    return replace(found[0], bound_anywhere=min(bound, best.total))
