"""Bera, Chakrabarty, Flores and Negahbani (NeurIPS 2019).

Within 4 times the best fair radius (5 with facilities), missing bounds by at most 4Δ+3 people.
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
    radius, amounts = first_feasible(radii, lambda r: solve_per_person(problem, distances, r))
    return rounded(problem, start.layout, amounts, radius, start.spread)
