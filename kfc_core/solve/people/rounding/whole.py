"""From a fractional assignment to a center for each row, in the way that the method asks."""

import numpy as np

from kfc_core import progress
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.solve.areas.placing import place_whole_rows
from kfc_core.solve.people.assignment.fractional import Fractional
from kfc_core.solve.people.assignment.trips import Trips
from kfc_core.solve.people.rounding.exact import (
    is_beyond_repair,
    round_exactly,
)
from kfc_core.solve.people.rounding.exact_total import (
    BRIEF,
    THOROUGH,
    least_exact_total,
    shared_exactly,
)
from kfc_core.solve.people.rounding.iterative import round_iteratively, round_randomly
from kfc_core.solve.people.rounding.repair import repair
from kfc_core.solve.rounded import Rounded

AUTO_PATIENCE = 120  # steps of repair without a gain
AUTO_DETOUR = 1.01  # repair may take the total this far above the LP's optimum
SHARED_DETOUR = 1.004  # the same under a priority, where all of it can fall on one small group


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
            labels = shared_exactly(problem, fractional, labels)
        return Rounded(labels, notes=notes)
    effort = THOROUGH if method.rounding == "exact" else BRIEF
    return least_exact_total(problem, fractional, labels, effort)
