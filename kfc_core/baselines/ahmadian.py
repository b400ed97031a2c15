"""Ahmadian, Epasto, Kumar and Mahdian (KDD 2019), the practical version on 2k candidates.

Within 3 times its LP's radius, missing the cap by at most 2 people.
"""

import math

import numpy as np

from kfc_core.baselines import per_person
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.solve.centers.greedy import first_client, greedy_centers
from kfc_core.solve.centers.start import make_start

NAME = "Ahmadian et al."
MAX_VARIABLES = 130_000
GRID_STEP = 1.1


def solve(problem: Problem, seed: int) -> Result:
    space, bounds = problem.space, problem.bounds
    per_person.require_one_attribute(problem, NAME)
    one_cap = np.ptp(bounds.alpha) == 0 and not bounds.beta.any()
    per_person.require(one_cap, NAME, "it takes one alpha for all groups, and beta 0.")
    per_person.require(space.facilities is None, NAME, "it does not take candidate sites.")
    per_person.require_size(NAME, problem.n * 2 * problem.k, MAX_VARIABLES)

    start = make_start(problem, "greedy", seed)
    wanted = min(2 * problem.k, problem.n)
    picked = greedy_centers(space, wanted, first_client(space, seed)).layout.centers
    candidates = Layout(space, np.array(list(dict.fromkeys(picked))))
    distances, least_size = candidates.distances, math.ceil(1 / bounds.alpha[0] - 1e-9)
    radius, amounts = per_person.first_feasible(
        _grid(candidates), lambda r: per_person.solve_per_person(problem, distances, r, least_size)
    )

    apart = distances[:, candidates.centers]
    kept: list[int] = []
    for center in np.flatnonzero(amounts.sum(axis=0) > 1e-9):
        if (apart[center, kept] > 2 * radius).all():
            kept.append(int(center))
    merged = amounts @ np.eye(problem.k)[apart[:, kept].argmin(axis=1)]
    # It may open fewer than k centers; the others stand empty.
    spare = [center for center in range(len(apart)) if center not in kept]
    layout = Layout(space, candidates.centers[(kept + spare)[: problem.k]])
    return per_person.rounded(problem, layout, merged, radius, start.spread)


def _grid(candidates: Layout) -> np.ndarray:
    distances = candidates.distances
    high = float(distances.max())
    if high == 0:
        return np.zeros(1)
    low = candidates.radius or float(distances[distances > 0].min())
    steps = math.ceil(math.log(high / low, GRID_STEP)) + 2
    return np.unique(np.append(low * GRID_STEP ** np.arange(steps), candidates.radius))
