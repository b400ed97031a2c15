"""From a problem to a result: check the rules, choose centers, solve, and explain a failure."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace

from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.notices import FixableError
from kfc_core.solve import by_radius, by_total
from kfc_core.solve.centers.start import Start, make_start
from kfc_core.solve.conflicts.counting import check_rules
from kfc_core.solve.conflicts.resolve import resolve
from kfc_core.solve.empty_rows import Inhabited
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.zones.one_piece import in_one_piece

QUICK_CELLS = 300  # rows x k

# Keeps a start, which does not depend on the bounds, under a key that says which one it is.
Remember = Callable[[Hashable, Callable[[], Start]], Start]


def solve(problem: Problem, method: Method, remember: Remember = lambda _, make: make()) -> Result:
    try:
        return _attempt(problem, method, remember)
    except NoPlanError as failure:
        return resolve(problem, method, failure, _attempt)


def solve_or_none(problem: Problem, method: Method, remember: Remember) -> Result | None:
    """Without the search for a way out, which can take many solves."""
    try:
        return _attempt(problem, method, remember)
    except NoPlanError:
        return None


def solve_on(problem: Problem, layout: Layout, method: Method, floor: float = 0.0) -> Result:
    """On these centers, with no search and no advice. Lambda is known to reach `floor`."""
    inhabited = Inhabited.of(problem.within_detours())
    part, there = inhabited.problem, inhabited.layout(layout)
    if problem.goal.minimax:
        result = by_radius.solve_on(part, there, _before_zoning(problem, method), floor)
    else:
        result = by_total.solve_on(part, there, _before_zoning(problem, method))
    return _zoned(inhabited.with_empty_rows(result), method, centers_may_move=False)


def without_fairness(result: Result, method: Method, solve_blind: Callable[[], Result]) -> Result:
    """What fairness is priced against: the same settings with the bounds off.

    It is never worse than the fair result's own centers without bounds, nor than that result.
    """
    problem = result.problem
    if not problem.has_bounds:
        return result
    limits, goal, found = problem.limits, problem.goal, []
    nearest_will_do = not (limits.on_sizes or goal.counts_changes or limits.neighbors is not None)
    centers_ignore_bounds = limits.max_distance is None and (
        method.init_is("blind") or (goal.minimax and not method.searches)
    )
    if nearest_will_do:
        found.append(result.unconstrained)
    if not (nearest_will_do and centers_ignore_bounds):
        with suppress(NoPlanError, FixableError):
            found.append(solve_blind())
    if not any(one.layout.is_like(result.layout) for one in found):
        with suppress(NoPlanError):
            nearest = replace(method, assignment="nearest")
            found.append(solve_on(problem.without_bounds(), result.layout, nearest))
    best = min([*found, result], key=lambda one: (one.objective, one.mean_distance))
    return replace(best, problem=problem)  # so that its violations are of the real bounds


def _attempt(
    problem: Problem, method: Method, remember: Remember = lambda _, make: make()
) -> Result:
    check_rules(problem, method)
    inhabited = Inhabited.of(problem.within_detours())
    part, init = inhabited.problem, inhabited.init(method.init)
    route = by_radius.solve if part.goal.minimax else by_total.solve
    first = "refined" if method.searches else init
    start = remember(repr(first), lambda: make_start(part, first, method.seed))
    result = route(part, replace(_before_zoning(problem, method), init=init), start)
    may_move = problem.space.facilities is None and (method.init_is("refined") or method.searches)
    return _zoned(inhabited.with_empty_rows(result), method, may_move)


def _before_zoning(problem: Problem, method: Method) -> Method:
    """Where zones must be in one piece, the plan without that rule is only a start and a bound."""
    is_quick = problem.limits.neighbors is None or problem.n * problem.k <= QUICK_CELLS
    return method if is_quick else method.sketched()


def _zoned(result: Result, method: Method, centers_may_move: bool) -> Result:
    if result.problem.limits.neighbors is None:
        return result
    return in_one_piece(result, method, centers_may_move)
