"""Solving again from a plan that somebody has worked on."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from kfc_core.model.certificates import About
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import LONGEST_DETOUR
from kfc_core.model.rules.base import CountError
from kfc_core.solve.conflicts.checks import check_rules
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.notes import with_notes_on_pieces
from kfc_core.solve.pipeline import solve
from kfc_core.solve.placed import placed_on
from kfc_core.solve.recount import recounted
from kfc_core.solve.routes import WHOLE_PLAN, general_route_for

AFRESH = "This plan was solved afresh: the one on screen had other zones, or no plan lay near it."


def resume(problem: Problem, start: Result, method: Method) -> Result:
    """A result that meets every rule, and is no worse than `start` if that meets them too."""
    capped = LONGEST_DETOUR.forbid_trips(problem)
    on_screen = Result(capped, replace(start.layout, space=capped.space), start.labels)
    has_usable_centers = _has_usable_centers(problem, start)

    # Only the search for whole rows can go on from a plan, and only on today's sites.
    if problem.goal.redraws and general_route_for(problem) is WHOLE_PLAN:
        if has_usable_centers:
            with suppress(NoPlanError, CountError):  # a full solve says what is in the way
                check_rules(problem, method)
                improved = placed_on(on_screen, method.resuming())
                return recounted(with_notes_on_pieces(improved), method)
        solved = solve(problem, method)
        return replace(solved, notes=(AFRESH, *solved.notes))

    solved = solve(problem, method)
    if has_usable_centers and on_screen.is_valid and on_screen.objective <= solved.objective:
        on_any_centers = solved.with_certificate(About.GOAL_HERE, None).certificates
        return replace(on_screen, certificates=on_any_centers)
    return solved


def _has_usable_centers(problem: Problem, start: Result) -> bool:
    """Whether the centers of `start` are a choice that this problem allows."""
    if start.problem.k != problem.k or start.layout.free:
        return False
    if not problem.takes_k_from_today:
        return True
    centers = start.layout.centers
    has_kept = np.isin(problem.limits.keep, centers).all()
    return bool(has_kept and np.isin(centers, problem.usable_sites).all())
