"""Bercea, Groß, Khuller, Kumar, Rösner, Schmidt and Schmidt (APPROX 2019).

It solves the LP of per_person.py on every candidate, sends each candidate's people on to the
nearest greedy center, and rounds. The result is within 3 times the best fair radius (5 with sites),
and misses a share bound by under 2 people.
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
        np.unique(distances),
        lambda radius: per_person.solve_per_person(problem, distances, radius, least_size=0),
    )
    centers = space.sites[start.layout.centers]
    nearest_center = space.between(space.sites, centers).argmin(axis=1)
    merged = amounts @ np.eye(problem.k)[nearest_center]
    return per_person.rounded(problem, start.layout, merged, radius, start.spread)
