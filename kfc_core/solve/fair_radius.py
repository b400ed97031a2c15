"""Lambda, the smallest radius at which split rows meet the rules on given centers."""

from dataclasses import replace

import numpy as np

from kfc_core import progress
from kfc_core.model.goals import RADIUS
from kfc_core.model.goals.base import Objective
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.areas.crowding import is_crowded
from kfc_core.solve.areas.program import Program
from kfc_core.solve.areas.relaxation import relax_smoothly
from kfc_core.solve.people.radius.search import lambda_on

PRECISION = 0.01  # of an estimate


def fair_radius(problem: Problem, layout: Layout) -> float:
    """Lambda for a reduced problem; if that is crowded, a proven lower bound that is near it."""
    if not is_crowded(problem, layout.nearest):
        return lambda_on(problem, layout)
    program = Program.of(replace(problem, goal=RADIUS, priority=0.0), layout)
    program = replace(program, objective=Objective(np.zeros(layout.distances.shape)))
    radii = np.unique(layout.distances[layout.distances >= layout.radius])
    # With no costs, nothing needs a hot start.
    no_prices = np.zeros(program.limits.size + len(program.rules.plan_rows))
    low, high = 0, len(radii) - 1  # no place under `low` has a plan
    while radii[high] > radii[low] * (1 + PRECISION) and not progress.must_stop():
        middle = (low + high) // 2
        with progress.part("Finding the smallest fair radius"):
            is_impossible = relax_smoothly(program.within(radii[middle]), no_prices).bound == np.inf
        low, high = (middle + 1, high) if is_impossible else (low, middle)
    return float(radii[low])
