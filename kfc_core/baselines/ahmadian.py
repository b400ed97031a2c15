"""Ahmadian, Epasto, Kumar and Mahdian (KDD 2019), the practical version on 2k candidates.

It solves the LP of per_person.py, which opens fractions of candidates, at radii on a geometric
grid. Open candidates that lie close together are then merged, and the people are rounded. The
result is within 3 times the LP's radius, and misses the largest share by at most 2 people.
"""

import math

import numpy as np

from kfc_core.baselines import per_person
from kfc_core.model.arrays import Floats
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.solve.centers.greedy import first_client, greedy_centers
from kfc_core.solve.centers.start import make_start

NAME = "Ahmadian et al."
MAX_VARIABLES = 130_000
GRID_STEP = 1.1  # each radius on the grid is this many times the one before


def solve(problem: Problem, seed: int) -> Result:
    _require_applies(problem)
    start = make_start(problem, "greedy", seed)
    candidates = _candidates(problem, seed)
    distances = candidates.distances
    least_size = math.ceil(1 / problem.bounds.alpha[0] - 1e-9)
    radius, amounts = per_person.first_feasible(
        _radius_grid(candidates),
        lambda radius: per_person.solve_per_person(problem, distances, radius, least_size),
    )

    between_candidates = distances[:, candidates.centers]
    kept = _well_separated(between_candidates, amounts, radius)
    nearest_kept = between_candidates[:, kept].argmin(axis=1)
    merged = amounts @ np.eye(problem.k)[nearest_kept]
    # The method may open fewer than k centers. The others stand empty.
    spare = [center for center in range(len(between_candidates)) if center not in kept]
    layout = Layout(problem.space, candidates.centers[(kept + spare)[: problem.k]])
    return per_person.rounded(problem, layout, merged, radius, start.spread)


def _require_applies(problem: Problem) -> None:
    bounds = problem.bounds
    per_person.require_one_attribute(problem, NAME)
    has_one_cap = np.ptp(bounds.alpha) == 0 and not bounds.beta.any()
    per_person.require(has_one_cap, NAME, "it takes one alpha for all groups, and beta 0.")
    per_person.require(problem.space.facilities is None, NAME, "it does not take candidate sites.")
    per_person.require_size(NAME, problem.n * 2 * problem.k, MAX_VARIABLES)


def _candidates(problem: Problem, seed: int) -> Layout:
    """The first 2k rows of a farthest-first traversal, without repeats."""
    space = problem.space
    wanted = min(2 * problem.k, problem.n)
    picked = greedy_centers(space, wanted, first_client(space, seed)).layout.centers
    return Layout(space, np.array(list(dict.fromkeys(picked))))


def _radius_grid(candidates: Layout) -> Floats:
    """The radii to try, from the radius without fairness to beyond the longest distance."""
    distances = candidates.distances
    high = float(distances.max())
    if high == 0:
        return np.zeros(1)
    low = candidates.radius or float(distances[distances > 0].min())
    steps = math.ceil(math.log(high / low, GRID_STEP)) + 2
    return np.unique(np.append(low * GRID_STEP ** np.arange(steps), candidates.radius))


def _well_separated(between_candidates: Floats, amounts: Floats, radius: float) -> list[int]:
    """Candidates that the LP uses, picked so that any two are over twice the radius apart."""
    kept: list[int] = []
    for center in np.flatnonzero(amounts.sum(axis=0) > 1e-9):
        if (between_candidates[center, kept] > 2 * radius).all():
            kept.append(int(center))
    return kept
