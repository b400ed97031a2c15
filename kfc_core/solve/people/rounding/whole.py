"""From a fractional assignment to a center for each row, in the way that the method asks."""

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.assignment.fractional import Fractional
from kfc_core.solve.people.assignment.trips import Trips
from kfc_core.solve.people.rounding.areas import round_areas
from kfc_core.solve.people.rounding.exact import (
    FIRST_PATIENCE,
    ExactSearch,
    is_beyond_repair,
    round_exactly,
)
from kfc_core.solve.people.rounding.integer_program import whole_numbers_fit
from kfc_core.solve.people.rounding.iterative import round_iteratively, round_randomly
from kfc_core.solve.people.rounding.repair import repair
from kfc_core.solve.people.rounding.rounded import Rounded
from kfc_core.solve.people.rounding.rows import PAIRS, RowProgram

AUTO_PATIENCE = 120
AUTO_DETOUR = 1.01  # repair may take the total this far above the LP's optimum
NEAR_BOUND = 1.005  # an exactly fair total this close to the LP's bound needs no integer program
POLISHED_CELLS = 5_000_000  # rows x k; the integer program sorts every pair


def round_to_whole(problem: Problem, fractional: Fractional, method: Method) -> Rounded:
    progress.report("Rounding to whole people")
    layout, flow = fractional.layout, fractional.flow
    if problem.groups.are_areas:
        return round_areas(problem, fractional, method)
    if method.rounding == "random":
        return Rounded(round_randomly(flow, np.random.default_rng([method.seed, 1])))
    costs = Trips(problem, layout)
    labels = round_iteratively(flow, problem.groups.members, costs, problem.limits.on_sizes)
    if method.rounding == "iterative":
        return Rounded(labels)
    budget = fractional.priced.bound * AUTO_DETOUR if fractional.priced else np.inf
    if method.rounding == "auto" or not is_beyond_repair(problem, labels):
        labels = repair(problem, layout, labels, fractional.radius, AUTO_PATIENCE, budget)
    if method.rounding == "auto":
        return Rounded(labels)
    if problem.goal.minimax:
        labels, notes = round_exactly(problem, layout, labels, fractional.radius)
        return Rounded(labels, notes=notes)
    return _least_exact_total(problem, fractional, labels)


def _least_exact_total(problem: Problem, fractional: Fractional, labels: Ints) -> Rounded:
    """No violation, by local search; then less cost, by an integer program on the near-ties."""
    layout, radius, cells = fractional.layout, fractional.radius, problem.n * problem.k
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
    program = RowProgram(problem, fractional)
    if fair is None or program.total(fair) > NEAR_BOUND * program.lp_bound:
        found = program.solve(fair, tries=len(PAIRS) if fair is None else 1)
        fair = search.last_resort(radius) if found.labels is None else found.labels
        bound = found.bound
    else:
        bound = program.lp_bound
    return Rounded(program.shorten_trips(fair) if problem.goal.counts_changes else fair, bound)
