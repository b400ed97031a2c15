"""The result without fairness, against which fairness is priced."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import CLOSED_SITES, KEPT_SITES, LONGEST_DETOUR, LONGEST_DISTANCE
from kfc_core.notices import FixableError
from kfc_core.solve.areas.enumeration import is_small
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.pipeline import solve_on

# If a result meets these rules, it still does with everyone at the nearest of its centers.
MET_BY_NEAREST = KEPT_SITES, CLOSED_SITES, LONGEST_DISTANCE, LONGEST_DETOUR


def without_fairness(result: Result, method: Method, solve_blind: Callable[[], Result]) -> Result:
    """The result with no bounds, floor or priority, which `solve_blind` solves.

    It is never worse than the fair result's own centers without bounds, nor than that result.
    """
    problem = result.problem
    if not problem.asks_fairness:
        return result
    unfair = problem.without_fairness()
    found = []
    nearest_will_do = _nearest_will_do(unfair)
    if nearest_will_do:
        found.append(result.unconstrained)
    if not (nearest_will_do and _centers_ignore_fairness(problem, method)):
        with suppress(NoPlanError, FixableError):
            found.append(solve_blind())
    if not any(blind.layout.is_like(result.layout) for blind in found):
        with suppress(NoPlanError):
            found.append(solve_on(unfair, result.layout, replace(method, assignment="nearest")))
    best = min([*found, result], key=lambda blind: (blind.plain_objective, blind.mean_distance))
    return replace(best, problem=problem)  # so that its violations are of the real bounds


def _nearest_will_do(unfair: Problem) -> bool:
    """Whether the best assignment to any centers sends everyone to the nearest."""
    return not unfair.goal.redraws and all(rule in MET_BY_NEAREST for rule in unfair.rules)


def _centers_ignore_fairness(problem: Problem, method: Method) -> bool:
    """Whether the method chooses the same centers with fairness and without."""
    if is_small(problem):  # every choice of centers may then be tried, under the bounds
        return False
    if problem.limits.max_distance or problem.limits.min_coverage:
        return False
    return method.init_is("blind") or (problem.goal.minimax and not method.searches)
