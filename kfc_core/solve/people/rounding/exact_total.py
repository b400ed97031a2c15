"""Exactly fair labels for single people, with as small a total as can be found."""

from typing import NamedTuple

import numpy as np

from kfc_core.model.arrays import Ints
from kfc_core.model.problem import Problem
from kfc_core.solve.areas.branching import branch, shorten_trips
from kfc_core.solve.areas.program import Found, Program
from kfc_core.solve.areas.relaxation import Relaxation, relax
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.assignment.fractional import Fractional, assign
from kfc_core.solve.people.rounding.exact import (
    FIRST_PATIENCE,
    ExactSearch,
)
from kfc_core.solve.people.rounding.integer_program import whole_numbers_fit
from kfc_core.solve.rounded import Rounded

NEAR_BOUND = 1.005  # an exactly fair total this close to the LP's bound needs no integer program
PAIRS = (1_500, 6_000, 24_000)  # in one integer program after another, until there are labels
GAP = 0.002  # at which each stops
TIE_WORK = 30_000  # nodes x pairs, for shortening trips at the same total
POLISHED_CELLS = 5_000_000  # rows x k; the integer program sorts every pair
# Under a priority the programs are far slower, so they are smaller, and more often skipped.
SHARED_NEAR_BOUND = 1.01
SHARED_PAIRS = 300
SHARED_WORK = 15_000  # nodes x pairs


class Effort(NamedTuple):
    """The work that goes into the total, once every bound is met."""

    nodes: int  # of branch and bound, in each program
    tie_pairs: int  # in the program that shortens trips


THOROUGH = Effort(1_000, PAIRS[0])
BRIEF = Effort(20, 100)  # where the default rounding has to go on, and a slider is waiting


def shared_exactly(problem: Problem, fractional: Fractional, labels: Ints) -> Ints:
    """Exactly fair labels within the radius of these, with the trips shared out no worse."""
    layout = fractional.layout
    radius = float(layout.distance_to(labels).max())
    if radius > fractional.radius:  # the wider radius has more to share
        fractional = assign(problem, layout, floor=radius) or fractional
    return least_exact_total(problem, fractional, labels, THOROUGH).labels


def least_exact_total(
    problem: Problem, fractional: Fractional, labels: Ints, effort: Effort
) -> Rounded:
    """Exact rounding for a goal that adds up costs.

    Local search first removes every violation. An integer program on the nearly tied pairs then
    lowers the total.
    """
    layout, radius = fractional.layout, fractional.radius
    cells = problem.n * problem.k
    fair: Ints | None = labels
    if problem.max_violation(labels) > 0:
        if problem.limits.on_sizes and not whole_numbers_fit(problem, layout.centers):
            raise NoPlanError(proven=True)
        search = ExactSearch(problem, layout, labels)
        fair = search.attempt(radius, FIRST_PATIENCE)
        if fair is None and (cells > PAIRS[-1] or search.impossible_at >= radius):
            fair = search.last_resort(radius)
    if fair is not None and cells > POLISHED_CELLS:
        return Rounded(fair)

    program = Program.of(problem, layout)
    if problem.goal.minimax:
        program = program.within(radius)
    relaxed = Relaxation.of(program, fractional)
    found = Found(fair, relaxed.bound)
    if problem.sharing:
        found = _least_shared_total(relaxed, found, effort.nodes)
    elif not program.settles(found, NEAR_BOUND - 1):
        found = _branch_ever_wider(relaxed, found, effort.nodes)
    fair = search.last_resort(radius) if found.labels is None else found.labels
    if not problem.sharing:  # whose LP has broken ties by distance already
        fair = shorten_trips(relaxed, fair, effort.tie_pairs, TIE_WORK)
    return Rounded(fair, program.unguarded(found.bound))


def _least_shared_total(relaxed: Relaxation, found: Found, nodes: int) -> Found:
    """Branch on the shared total, and then on the plain one."""
    program = relaxed.program
    if found.labels is None:
        found = _branch_ever_wider(relaxed, found, nodes)
    elif program.settles(found, SHARED_NEAR_BOUND - 1):
        return found
    else:
        found = branch(relaxed, found, SHARED_PAIRS, SHARED_WORK, GAP)
    if found.labels is None:
        return found
    tied = relax(program.by_plain_total(found.labels))
    least = branch(tied, Found(found.labels, tied.bound), SHARED_PAIRS, SHARED_WORK, GAP)
    return Found(least.labels, found.bound)


def _branch_ever_wider(relaxed: Relaxation, found: Found, nodes: int) -> Found:
    """Branch on more and more pairs, until there are labels or a proof that there are none."""
    for pairs in PAIRS:
        found = branch(relaxed, found, pairs, nodes * min(pairs, relaxed.pairs), GAP)
        if found.labels is not None or found.bound == np.inf or pairs >= relaxed.pairs:
            break
    return found
