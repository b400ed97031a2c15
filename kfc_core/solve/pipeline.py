"""From a problem to a result: check the rules, take a route, recount, or explain a failure."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from kfc_core import progress
from kfc_core.errors import InputError, SolverError, StoppedError
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules.base import CountError
from kfc_core.solve.conflicts.checks import check_rules
from kfc_core.solve.conflicts.resolve import resolve, with_solved_remedy
from kfc_core.solve.fair_radius import fair_radius
from kfc_core.solve.memory import Remember, forget
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.recount import recounted
from kfc_core.solve.reduction import Reduction
from kfc_core.solve.route import ReducedRoute
from kfc_core.solve.routes import WHOLE_PLAN, general_route_for, routes_for
from kfc_core.solve.task import Task

STOPPED = "The search was stopped early. This is the best plan that it had found by then."
STOPPED_WITH_NONE = "The search was stopped before it had found a plan that meets the rules."


def solve(problem: Problem, method: Method, remember: Remember = forget) -> Result:
    """A result that passes the recount, or an error that says which rules to loosen."""
    try:
        result = _solved(problem, method, remember)
    except (InputError, SolverError):
        if progress.must_stop():  # a search that was cut short shows nothing of the rules
            raise StoppedError(STOPPED_WITH_NONE) from None
        raise
    return replace(result, notes=(STOPPED, *result.notes)) if progress.must_stop() else result


def _solved(problem: Problem, method: Method, remember: Remember) -> Result:
    try:
        return _attempt(problem, method, remember)
    except NoPlanError as failure:
        return recounted(resolve(problem, method, failure, _attempt), method)
    except CountError as refusal:
        raise with_solved_remedy(problem, method, refusal, _attempt) from None


def solve_or_none(problem: Problem, method: Method, remember: Remember) -> Result | None:
    """`solve` without its search for a way out, which can take many solves."""
    with suppress(NoPlanError, CountError):
        return _attempt(problem, method, remember)
    return None


def solve_on(problem: Problem, layout: Layout, method: Method, floor: float = 0.0) -> Result:
    """The result on these centers, with no search and no advice. Lambda is at least `floor`."""
    route = general_route_for(problem)
    if isinstance(route, ReducedRoute) and route.is_too_slow(problem, layout):
        route = WHOLE_PLAN
    result = route.solve_on(Reduction.of(problem), layout, method, floor)
    if result.radius > problem.longest_trip:  # exact rounding lengthens trips
        raise NoPlanError
    return recounted(result, method)


def lambda_of(result: Result) -> float:
    """Lambda on the result's centers; or, if no fractions meet the rules, the longest trip."""
    reduction = Reduction.of(result.problem.with_limits(lock=None, close_sites=(), keep_sites=()))
    layout = reduction.reduced_layout(result.layout)
    radius = fair_radius(reduction.reduced, layout)
    return radius if radius < np.inf else float(layout.finite_distances.max())


def _attempt(problem: Problem, method: Method, remember: Remember = forget) -> Result:
    routes = routes_for(problem)
    check_rules(problem, method)
    task = Task.of(problem, method, remember)
    for route in routes:
        if result := route.solve(task):
            return recounted(result, method)
    raise AssertionError("a general route gives a result or an error")
