"""Rounding where a row stands for many people. The paper's bounds on violation do not cover this,
so the bounds are met exactly, or the answer says that they are not."""

from functools import cache

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.assignment.fractional import Fractional, assign
from kfc_core.solve.people.rounding import whole_rows
from kfc_core.solve.people.rounding.rounded import Rounded
from kfc_core.solve.people.rounding.rows import Found, RowProgram

MAX_PROBES, SKETCH_PROBES = 16, 6
MAX_PROOFS = 4
ANY_GAP = 1e6  # a probe only asks whether there is a plan
MISSED_NOTE = (
    "No plan of whole areas that meets every bound was found within the work limit, though one may "
    "exist. This one misses the bounds by the violation shown. Loosen them a little."
)
LIMIT_NOTE = (
    "The search over whole areas reached its work limit. This plan meets every rule, but a smaller "
    "radius may be possible on these centers."
)


def round_areas(problem: Problem, fractional: Fractional, method: Method) -> Rounded:
    program = RowProgram(problem, fractional)
    if problem.goal.minimax:
        return _shortest(program, fractional, method)
    found = whole_rows.cheapest(program, method.is_sketch)
    if found.labels is None:
        return _nearly_fair([program], found.bound == np.inf, method)
    labels = found.labels
    if problem.goal.counts_changes:
        labels = whole_rows.with_shorter_trips(program, labels, method.is_sketch)
    return Rounded(labels, min(program.tightened(found.bound), program.total(labels)))


def _nearly_fair(programs: list[RowProgram], impossible: bool, method: Method) -> Rounded:
    """Nobody is asked to change site for a plan that still breaks the rules."""
    problem = programs[0].problem
    must_be_exact = method.is_sketch or method.rounding == "exact" or problem.goal.counts_changes
    for program in () if impossible or must_be_exact else programs:
        if (labels := whole_rows.least_unfair(program)) is not None:
            return Rounded(labels, notes=(MISSED_NOTE,) * (problem.max_violation(labels) > 0))
    raise NoPlanError(proven=impossible)


def _shortest(at_lambda: RowProgram, fractional: Fractional, method: Method) -> Rounded:
    """Bisect the distances from lambda up, for the first at which whole areas fit."""
    problem, layout, sketch = at_lambda.problem, at_lambda.layout, method.is_sketch
    radii = np.unique(layout.distances[layout.distances > fractional.radius])
    radii = np.append(fractional.radius, radii[radii <= problem.reach])

    @cache
    def program(place: int) -> RowProgram:
        wider = assign(problem, layout, floor=radii[place]) if place else None
        return RowProgram(problem, wider) if wider else at_lambda

    def place_of(labels: Ints) -> int:
        return int(np.searchsorted(radii, layout.distance_to(labels).max()))

    best, low, high, stride = None, -1, len(radii), 1
    probes = SKETCH_PROBES if sketch else MAX_PROBES
    for probe in range(probes):
        if high - low <= 1:
            break
        progress.report("Raising the radius until whole areas fit", probe / probes)
        middle = min(low + stride, high - 1 if best is None else (low + high) // 2)
        if (labels := whole_rows.any_plan(program(middle), sketch=True)) is None:
            low, stride = middle, max(8 * stride, len(radii) // 256)
        else:
            best, high = labels, place_of(labels)
    proven = high == 0
    for _ in range(0 if sketch or proven else MAX_PROOFS):
        found = Found(whole_rows.any_plan(program(high - 1), sketch=False), -np.inf)
        if found.labels is None:
            found = whole_rows.prove(program(high - 1), found, ANY_GAP)
        if found.labels is not None:
            best, high = found.labels, place_of(found.labels)
        proven = high == 0 or found.bound == np.inf
        if proven or found.labels is None:
            break
    if best is None:
        return _nearly_fair([at_lambda, program(high - 1)], proven, method)
    # The total only breaks ties, so it is worth no integer program unless that is tiny.
    is_tiny = program(high).pairs <= whole_rows.TIE_PAIRS
    shorter = whole_rows.cheapest(program(high), sketch or not is_tiny, best).labels
    return Rounded(best if shorter is None else shorter, notes=() if proven else (LIMIT_NOTE,))
