"""First centers for the goals that add trips up. They ignore groups and sizes."""

import numpy as np

from kfc_core.model.arrays import Ints
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.centers.means import k_means_layouts

WHOLE_CELLS = 4_000_000  # candidates x rows, up to which the swaps see them all
KICK_WORK, KICKS = 5_000_000, (4, 40)  # kicks x cells; the fewest and most
TABLE_CELLS = 1_500_000  # else, in a sample
MOST_CANDIDATES = 500


def seed_layouts(problem: Problem, rng: np.random.Generator, count: int) -> list[Layout]:
    """Up to `count` different ones, the best first."""
    found = (k_means_layouts if problem.centers_are_means else _swapped_candidates)(
        problem, rng, count
    )
    if len(found) == 1:
        return found
    by_total = {float(f"{_total(problem, layout):.9g}"): layout for layout in reversed(found)}
    return [by_total[total] for total in sorted(by_total)[:count]]


def _total(problem: Problem, layout: Layout) -> float:
    nearest = np.minimum(layout.nearest_distance, 1e100)
    return float(problem.goal.costs(nearest) @ problem.groups.people)


def is_searched_whole(problem: Problem) -> bool:
    """Whether the swaps see every candidate, row and rule, and so leave nothing to improve."""
    is_held = len(problem.space.sites) * problem.n <= WHOLE_CELLS
    return is_held and problem.is_unruled and not problem.centers_are_means


def _swapped_candidates(problem: Problem, rng: np.random.Generator, count: int) -> list[Layout]:
    """On a sample, if the table is large."""
    from kfc_core.solve.centers.medoids import swapped  # numba is slow to import

    space, keep = problem.space, np.array(problem.limits.keep, dtype=np.intp)
    candidates: Ints = np.arange(len(space.sites))
    rows: Ints = np.arange(problem.n)
    if len(candidates) * problem.n > WHOLE_CELLS:
        most = max(MOST_CANDIDATES, 5 * problem.k) * (1 if space.facilities is None else 4)
        candidates = np.union1d(_sample(len(space.sites), most, rng), keep)
        rows = _sample(problem.n, max(TABLE_CELLS // len(candidates), 20 * problem.k), rng)
    distances = space.between(space.sites[candidates], space.people[rows])
    costs = problem.goal.costs(distances)
    costs = costs * problem.groups.people[rows] if problem.groups.are_areas else costs
    if distances.max() > problem.longest_trip:  # one person out of reach outweighs every trip
        allowed = distances <= problem.longest_trip
        costs[~allowed] = 2 * costs.max(axis=0, where=allowed, initial=0).sum() or 1
    kicks = int(np.clip(KICK_WORK // costs.size, *KICKS)) * (len(candidates) > problem.k + 1)
    kept = np.searchsorted(candidates, keep)
    return [
        Layout(space, candidates[swapped(costs, kept, problem.k, kicks * (not start), rng)])
        for start in range(count)
    ]


def _sample(size: int, most: int, rng: np.random.Generator) -> Ints:
    return np.arange(size) if size <= most else np.sort(rng.choice(size, most, replace=False))
