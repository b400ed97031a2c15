"""Bercea, Groß, Khuller, Kumar, Rösner, Schmidt and Schmidt (APPROX 2019).

Within 3 times the best fair radius (5 with facilities), missing bounds by under 2 people.
"""

import numpy as np

from kfc_core.baselines import per_person
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.solve.centers.start import make_start

NAME = "Bercea et al."
MAX_VARIABLES = 22_500  # 150 rows take about two minutes


def solve(problem: Problem, seed: int) -> Result:
    space = problem.space
    per_person.require_one_attribute(problem, NAME)
    per_person.require_size(NAME, problem.n * len(space.sites), MAX_VARIABLES)
    start = make_start(problem, "greedy", seed)
    distances = space.between(space.sites, space.people)
    radius, amounts = per_person.first_feasible(
        np.unique(distances), lambda r: per_person.solve_per_person(problem, distances, r, 0)
    )
    nearest = space.between(space.sites, space.sites[start.layout.centers]).argmin(axis=1)
    merged = amounts @ np.eye(problem.k)[nearest]
    return per_person.rounded(problem, start.layout, merged, radius, start.spread)
