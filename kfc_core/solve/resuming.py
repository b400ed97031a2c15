"""Solving again from a plan that somebody has worked on."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import UNPROVEN, Result
from kfc_core.model.rules import LONGEST_DETOUR
from kfc_core.model.rules.base import CountError
from kfc_core.solve import whole_plan
from kfc_core.solve.conflicts.checks import check_rules
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.pipeline import solve

AFRESH = "This plan was solved afresh: the one on screen had other zones, or no plan lay near it."


def resume(problem: Problem, start: Result, method: Method) -> Result:
    """A plan that meets every rule, and is no worse than `start` if that meets them too."""
    capped = LONGEST_DETOUR.forbid_trips(problem)
    layout = replace(start.layout, space=capped.space)
    is_usable = start.problem.k == problem.k and not start.layout.free
    if problem.goal.redraws and problem.today:
        is_usable = np.array_equal(layout.centers, problem.today.open_sites(problem.limits.closed))
    guide = Result(capped, layout, start.labels, np.nan, UNPROVEN)
    if problem.goal.redraws and not problem.splits_rows and is_usable:
        with suppress(NoPlanError, CountError):  # a full solve says what is in the way
            check_rules(problem, method)
            return whole_plan.with_notes(whole_plan.solve_on(guide, method.resuming()))
    solved = solve(problem, method)
    if problem.goal.redraws and not problem.splits_rows:
        return replace(solved, notes=(AFRESH, *solved.notes))
    if is_usable and guide.is_valid and guide.objective <= solved.objective:
        return replace(guide, certificate=solved.certificate, bound_anywhere=solved.bound_anywhere)
    return solved
