"""The route for small problems, which are solved exactly."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from kfc_core.model.goals import COVERAGE
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Certificate, Result
from kfc_core.model.rules import LOCKS
from kfc_core.solve.areas.enumeration import best_labels, best_means, choices_of, is_small
from kfc_core.solve.centers.start import Start
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.radius.search import lambda_on
from kfc_core.solve.reduction import Reduction
from kfc_core.solve.whole_plan import with_notes

EVERY_PLAN = "every plan was tried"


def solve(reduced: Reduction, method: Method, start_from: Callable[[Any], Start]) -> Result | None:
    """None if the problem is too large, or if the other routes may give a plan that this cannot."""
    problem, part = reduced.whole, reduced.problem
    if problem.splits_rows and not (method.rounding == "exact" and method.searches):
        return None  # the paper's route, whose rounding may miss a bound
    is_named = isinstance(method.init, str)
    is_free = method.searches or method.init_is("refined") or (is_named and part.goal is COVERAGE)
    is_free &= not problem.goal.redraws
    if problem.centers_are_means and not is_free and (not is_named or method.init_is("greedy")):
        return None  # they only start there
    kept, sites = len(part.limits.keep), len(part.space.sites)
    choices = math.comb(sites - kept, part.k - kept) if is_free else 1
    if not is_small(problem, 2 if problem.centers_are_means else choices):
        return None
    start = start_from("greedy" if is_free else method.init)
    if not is_free:
        layouts = [reduced.whole_layout(start.layout)]
    elif problem.centers_are_means:
        layouts = best_means(problem)
    else:
        candidates = np.arange(sites) if reduced.candidates is None else reduced.candidates
        layouts = choices_of(problem.with_limits(keep=LOCKS.sites_to_keep(problem)), candidates)
    best = best_labels(problem, layouts)
    tried_all = not problem.centers_are_means and (
        is_free or problem.goal.redraws or sites == part.k
    )
    if best.plan is None:
        if problem.centers_are_means and is_free and _may_stop_short(problem):
            return None
        if part.splits_rows and method.rounding != "exact" and not problem.limits.against_today:
            return None  # single people may miss a bound
        is_proven = best.bound == np.inf
        raise NoPlanError(is_proven, anywhere=is_proven and (is_free or tried_all))
    plan, certificate = best.plan, start.spread
    if problem.goal.minimax and tried_all:
        certificate = Certificate(best.bound, EVERY_PLAN)
    is_needed = problem.goal.minimax or not method.is_quick
    lp_radius = lambda_on(part, reduced.layout(plan.layout)) if is_needed else np.nan
    lp_radius = min(lp_radius, plan.radius)
    bound = best.bound if tried_all else None
    return with_notes(
        replace(plan, lp_radius=lp_radius, certificate=certificate, bound_anywhere=bound)
    )


def _may_stop_short(problem: Problem) -> bool:
    """Of the mean, so as to keep somebody within a distance."""
    return problem.limits.max_distance is not None or bool(problem.limits.min_coverage)
