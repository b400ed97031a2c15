"""From a fractional assignment to a center for each row, in the way that the method asks."""

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.solve.areas.branching import branch, shorten_trips
from kfc_core.solve.areas.placing import place_whole_rows
from kfc_core.solve.areas.program import Found, Program
from kfc_core.solve.areas.relaxation import Relaxation, relax
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.assignment.fractional import Fractional, assign
from kfc_core.solve.people.assignment.trips import Trips
from kfc_core.solve.people.rounding.exact import (
    FIRST_PATIENCE,
    ExactSearch,
    is_beyond_repair,
    round_exactly,
)
from kfc_core.solve.people.rounding.integer_program import whole_numbers_fit
from kfc_core.solve.people.rounding.iterative import round_iteratively, round_randomly
from kfc_core.solve.people.rounding.repair import repair
from kfc_core.solve.rounded import Rounded

AUTO_PATIENCE = 120  # steps of repair without a gain
AUTO_DETOUR = 1.01  # repair may take the total this far above the LP's optimum
SHARED_DETOUR = 1.004  # the same under a priority, where all of it can fall on one small group
NEAR_BOUND = 1.005  # an exactly fair total this close to the LP's bound needs no integer program
PAIRS = (1_500, 6_000, 24_000)  # in one integer program after another, until there are labels
NODES = 1_000  # of branch and bound, in each of those programs
SHARED_NEAR_BOUND = 1.01  # the same three under a priority, with the nodes as nodes x pairs
SHARED_PAIRS = 300
SHARED_WORK = 15_000
GAP = 0.002  # at which each stops
TIE_WORK = 30_000  # nodes x pairs, for shortening trips at the same total
POLISHED_CELLS = 5_000_000  # rows x k; the integer program sorts every pair


def round_to_whole(problem: Problem, fractional: Fractional, method: Method) -> Rounded:
    progress.report("Rounding to whole people")
    layout, flow = fractional.layout, fractional.flow
    if problem.groups.are_areas:
        return place_whole_rows(problem, layout, method, floor=fractional.radius)
    if method.rounding == "random":
        return Rounded(round_randomly(flow, np.random.default_rng([method.seed, 1])))
    priced = fractional.priced
    row_weights = priced.row_weights(problem) if priced else None
    trips = Trips(problem, layout)
    members = problem.groups.members
    labels = round_iteratively(flow, members, trips, problem.limits.on_sizes, row_weights)
    if method.rounding == "iterative":
        return Rounded(labels)
    detour = SHARED_DETOUR if problem.sharing else AUTO_DETOUR
    budget = priced.bound * detour if priced else np.inf
    if method.rounding == "auto" or not is_beyond_repair(problem, labels):
        labels = repair(problem, layout, labels, fractional.radius, AUTO_PATIENCE, budget)
    # Nobody is asked to change site for zones that still miss the bounds.
    must_mend = problem.goal.redraws and problem.max_violation(labels) > 0
    if method.rounding == "auto" and not must_mend:
        return Rounded(labels)
    if problem.goal.minimax:
        labels, notes = round_exactly(problem, layout, labels, fractional.radius)
        if problem.sharing:
            labels = _shared_exactly(problem, fractional, labels)
        return Rounded(labels, notes=notes)
    return _least_exact_total(problem, fractional, labels)


def _shared_exactly(problem: Problem, fractional: Fractional, labels: Ints) -> Ints:
    """Exactly fair labels within the radius of these, with the trips shared out no worse."""
    layout = fractional.layout
    radius = float(layout.distance_to(labels).max())
    if radius > fractional.radius:  # the wider radius has more to share
        fractional = assign(problem, layout, floor=radius) or fractional
    return _least_exact_total(problem, fractional, labels).labels


def _least_exact_total(problem: Problem, fractional: Fractional, labels: Ints) -> Rounded:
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
        found = _least_shared_total(relaxed, found)
    elif not program.settles(found, NEAR_BOUND - 1):
        found = _branch_ever_wider(relaxed, found)
    fair = search.last_resort(radius) if found.labels is None else found.labels
    if not problem.sharing:  # whose LP has broken ties by distance already
        fair = shorten_trips(relaxed, fair, PAIRS[0], TIE_WORK)
    return Rounded(fair, found.bound)


def _least_shared_total(relaxed: Relaxation, found: Found) -> Found:
    """Branch on the shared total, and then on the plain one. Both are slow, so work is short."""
    program = relaxed.program
    if found.labels is None:
        found = _branch_ever_wider(relaxed, found)
    elif program.settles(found, SHARED_NEAR_BOUND - 1):
        return found
    else:
        found = branch(relaxed, found, SHARED_PAIRS, SHARED_WORK, GAP)
    if found.labels is None:
        return found
    tied = relax(program.by_plain_total(found.labels))
    least = branch(tied, Found(found.labels, tied.bound), SHARED_PAIRS, SHARED_WORK, GAP)
    return Found(least.labels, found.bound)


def _branch_ever_wider(relaxed: Relaxation, found: Found) -> Found:
    """Branch on more and more pairs, until there are labels or a proof that there are none."""
    for pairs in PAIRS:
        found = branch(relaxed, found, pairs, NODES * min(pairs, relaxed.pairs), GAP)
        if found.labels is not None or found.bound == np.inf or pairs >= relaxed.pairs:
            break
    return found
