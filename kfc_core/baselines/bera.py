"""Bera, Chakrabarty, Flores and Negahbani (NeurIPS 2019).

It takes greedy centers, finds the smallest radius at which the LP of per_person.py is feasible on
them, and rounds. The result is within 4 times the best fair radius (5 with sites), and misses a
share bound by at most 4Δ+3 people.
"""

import numpy as np

from kfc_core.baselines.per_person import first_feasible, require_size, rounded, solve_per_person
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.solve.centers.start import make_start

MAX_VARIABLES = 120_000


def solve(problem: Problem, seed: int) -> Result:
    require_size("Bera et al.", problem.n * problem.k, MAX_VARIABLES)
    start = make_start(problem, "greedy", seed)
    distances = start.layout.distances
    radii = np.unique(distances[distances >= start.layout.radius])
    radius, amounts = first_feasible(
        radii, lambda radius: solve_per_person(problem, distances, radius)
    )
    return rounded(problem, start.layout, amounts, radius, start.spread)
