"""Rounding where a row stands for many people. The paper's bounds on violation do not cover this,
so the bounds are met exactly, or the answer says that they are not."""

import numpy as np

from kfc_core import progress
from kfc_core.model.problem import Problem
from kfc_core.solve.assign.fractional import Fractional, assign
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.rounding.rounded import Rounded
from kfc_core.solve.rounding.rows import Found, RowProgram

MAX_PROBES = 16
ANY_GAP = 1e6  # a probe only asks whether there is a plan
MISSED_NOTE = (
    "No plan of whole areas that meets every bound was found within the work limit, though one may "
    "exist. This one misses the bounds by the violation shown. Loosen them a little."
)
LIMIT_NOTE = (
    "The search over whole areas reached its work limit. This plan meets every rule, but a smaller "
    "radius may be possible on these centers."
)


def round_areas(problem: Problem, fractional: Fractional) -> Rounded:
    program = RowProgram(problem, fractional)
    found = program.solve()
    if found.labels is None and problem.goal.minimax:
        return _raise_radius(problem, fractional, program, found)
    if found.labels is None:
        return _least_unfair(program, found)
    if problem.goal.counts_changes:
        return Rounded(program.shorten_trips(found.labels), found.bound)
    return Rounded(found.labels, found.bound)


def _least_unfair(program: RowProgram, found: Found) -> Rounded:
    labels = None if found.bound == np.inf else program.least_unfair()
    if labels is None:
        raise NoPlanError(proven=found.bound == np.inf)
    missed = program.problem.max_violation(labels) > 0
    return Rounded(labels, found.bound, (MISSED_NOTE,) * missed)


def _raise_radius(
    problem: Problem, at_lambda: Fractional, program: RowProgram, failed: Found
) -> Rounded:
    """Bisect the distances above lambda for the first at which whole areas fit."""
    layout = at_lambda.layout
    radii = np.unique(layout.distances[layout.distances >= at_lambda.radius])
    radii = radii[radii <= problem.reach]
    low, high, stride = 0, len(radii), 1 + len(radii) // 256  # nothing was found at low
    best, proven = None, failed.bound == np.inf
    for probe in range(MAX_PROBES):
        if high - low <= 1:
            break
        progress.report("Raising the radius until whole areas fit", probe / MAX_PROBES)
        middle = min(low + stride, (low + high) // 2)
        fractional = assign(problem, layout, floor=radii[middle])
        assert fractional is not None  # a larger radius forbids nothing more
        program = RowProgram(problem, fractional)
        found = program.solve(gap=ANY_GAP)
        if found.labels is None:
            low, stride, failed, proven = middle, stride * 8, found, found.bound == np.inf
        else:
            best = found.labels
            high = int(np.searchsorted(radii, layout.distance_to(best).max()))
    if best is None:
        return _least_unfair(program, failed)
    fractional = assign(problem, layout, floor=radii[high])
    assert fractional is not None
    shorter = RowProgram(problem, fractional).solve(best, tries=1).labels
    notes = () if proven and high - low <= 1 else (LIMIT_NOTE,)
    return Rounded(best if shorter is None else shorter, notes=notes)
