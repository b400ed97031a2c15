"""From a problem to a result: check the rules, choose centers, place rows, explain a failure."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np

from kfc_core.model.goals import COVERAGE
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import UNPROVEN, Result
from kfc_core.model.rules.base import CountError
from kfc_core.notices import FixableError
from kfc_core.solve import by_coverage, by_enumeration, by_radius, by_total, whole_plan
from kfc_core.solve.areas.placing import tidied
from kfc_core.solve.centers.start import Start, make_start
from kfc_core.solve.conflicts.checks import check_rules
from kfc_core.solve.conflicts.resolve import resolve, with_solved_remedy
from kfc_core.solve.memory import Remember, forget
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.radius.search import lambda_on
from kfc_core.solve.reduction import Reduction


def solve(problem: Problem, method: Method, remember: Remember = forget) -> Result:
    try:
        return _attempt(problem, method, remember)
    except NoPlanError as failure:
        return resolve(problem, method, failure, _attempt)
    except CountError as refusal:
        raise with_solved_remedy(problem, method, refusal, _attempt) from None


def solve_or_none(problem: Problem, method: Method, remember: Remember) -> Result | None:
    """Without the search for a way out, which can take many solves."""
    try:
        return _attempt(problem, method, remember)
    except (NoPlanError, CountError):
        return None


def solve_on(problem: Problem, layout: Layout, method: Method, floor: float = 0.0) -> Result:
    """On these centers, with no search and no advice. Lambda is known to reach `floor`."""
    reduced = Reduction.of(problem)
    part, there = reduced.problem, reduced.layout(layout)
    if _needs_whole_plan(reduced):
        floor = max(floor, there.radius)
        guide = Result(part, there, there.nearest, floor, UNPROVEN)
        return whole_plan.solve_on(reduced.whole_result(guide), method)
    if problem.goal.minimax:
        return reduced.whole_result(by_radius.solve_on(part, there, method, floor))
    return reduced.whole_result(_route(part).solve_on(part, there, method))


def lambda_of(result: Result) -> float:
    """On its centers; where no fractions meet the rules, the longest trip that there is."""
    reduced = Reduction.of(result.problem.with_limits(locked=None, closed=(), keep=()))
    layout = reduced.layout(result.layout)
    found = lambda_on(reduced.problem, layout)
    return found if found < np.inf else float(layout.finite_distances.max())


def without_fairness(result: Result, method: Method, solve_blind: Callable[[], Result]) -> Result:
    """What fairness is priced against: the same settings with the bounds off.

    It is never worse than the fair result's own centers without bounds, nor than that result.
    """
    problem = result.problem
    if not problem.asks_fairness:
        return result
    blind = problem.without_fairness()
    limits, goal, found = blind.limits, problem.goal, []
    nearest_will_do = not (limits.on_sizes or goal.redraws or limits.on_whole_plan or limits.locked)
    centers_ignore_bounds = not (limits.max_distance or problem.limits.min_coverage) and (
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
            found.append(solve_on(blind, result.layout, nearest))
    best = min([*found, result], key=lambda one: (one.objective, one.mean_distance))
    return replace(best, problem=problem)  # so that its violations are of the real bounds


def _attempt(problem: Problem, method: Method, remember: Remember = forget) -> Result:
    check_rules(problem, method)
    reduced = Reduction.of(problem)
    part, on_part = reduced.problem, replace(method, init=reduced.init(method.init))

    def start_from(init: Any) -> Start:
        return remember(repr(init), lambda: make_start(part, init, method.seed))

    if exact := by_enumeration.solve(reduced, on_part, start_from):
        return exact
    start = start_from("refined" if method.searches else on_part.init)
    if _needs_whole_plan(reduced):
        guide = reduced.whole_result(_guide(part, on_part, start))
        return whole_plan.solve(reduced, guide, method, remember)
    result = reduced.whole_result(_route(part).solve(part, on_part, start))
    if problem.limits.neighbors is None or method.is_quick or problem.goal is COVERAGE:
        return result
    return replace(result, labels=tidied(result.problem, result.layout, result.labels, method))


def _needs_whole_plan(reduced: Reduction) -> bool:
    whole = reduced.whole
    has_more = whole.limits.contiguous or whole.limits.against_today or reduced.drops_floor
    return has_more or (whole.goal.redraws and not whole.splits_rows)


def _route(part: Problem) -> ModuleType:
    return by_coverage if part.goal is COVERAGE else by_radius if part.goal.minimax else by_total


def _guide(part: Problem, method: Method, start: Start) -> Result:
    """Centers, lambda and lower bounds for a whole plan. Its labels need meet no rule."""
    if part.splits_rows or not part.goal.redraws:
        try:
            effort = method if part.goal is COVERAGE else method.quick()  # its sites hang on that
            return _route(part).solve(part, effort, start)
        except NoPlanError as failure:
            if failure.proven:
                raise
    layout, lp_radius = start.layout, np.nan
    if part.goal.minimax or not method.is_quick:
        lp_radius = lambda_on(part, layout)
    if lp_radius == np.inf:
        raise NoPlanError(proven=True)
    return Result(part, layout, layout.nearest, lp_radius, start.spread)
