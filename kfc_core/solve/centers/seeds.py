"""First centers for the goals that add trips up. They ignore groups and sizes."""

import numpy as np

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.centers.means import k_means_layouts

WHOLE_CELLS = 4_000_000  # candidates x rows, up to which the swaps see them all
TABLE_CELLS = 1_500_000  # else, in a sample
MOST_CANDIDATES = 500  # in that sample; four times as many if they are sites
KICK_WORK = 5_000_000  # kicks x cells
FEWEST_KICKS, MOST_KICKS = 4, 40


def seed_layouts(problem: Problem, rng: np.random.Generator, count: int) -> list[Layout]:
    """Up to `count` different choices of centers, the best first."""
    if problem.centers_are_means:
        found = k_means_layouts(problem, rng, count)
    else:
        found = _swapped_candidates(problem, rng, count)
    if len(found) == 1:
        return found
    # Of those whose totals agree to nine digits, the first is kept.
    by_total = {float(f"{_total(problem, layout):.9g}"): layout for layout in reversed(found)}
    return [by_total[total] for total in sorted(by_total)[:count]]


def _total(problem: Problem, layout: Layout) -> float:
    """The goal's total with everyone at the nearest center."""
    nearest = np.minimum(layout.nearest_distance, 1e100)
    return float(problem.goal.costs(nearest) @ problem.groups.people)


def is_searched_whole(problem: Problem) -> bool:
    """Whether the swaps see every candidate, row and rule, and so leave nothing to improve."""
    is_held = len(problem.space.sites) * problem.n <= WHOLE_CELLS
    return is_held and problem.is_unruled and not problem.centers_are_means


def _swapped_candidates(problem: Problem, rng: np.random.Generator, count: int) -> list[Layout]:
    """`count` choices of candidates by FasterPAM's swaps. Only the first is kicked."""
    from kfc_core.solve.centers.medoids import swapped  # numba is slow to import

    keep = np.array(problem.limits.keep, dtype=np.intp)
    candidates, rows = _candidates_and_rows(problem, keep, rng)
    costs = candidate_costs(problem, candidates, rows)
    kept = np.searchsorted(candidates, keep)
    kicks = 0
    if len(candidates) > problem.k + 1:
        kicks = int(np.clip(KICK_WORK // costs.size, FEWEST_KICKS, MOST_KICKS))
    layouts = []
    for start in range(count):
        chosen = swapped(costs, kept, problem.k, kicks if start == 0 else 0, rng)
        layouts.append(Layout(problem.space, candidates[chosen]))
    return layouts


def _candidates_and_rows(
    problem: Problem, keep: Ints, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """All candidates and all rows, or a sample of each if the table is large."""
    sites = len(problem.space.sites)
    if sites * problem.n <= WHOLE_CELLS:
        return np.arange(sites), np.arange(problem.n)
    most = max(MOST_CANDIDATES, 5 * problem.k)
    if problem.space.facilities is not None:
        most *= 4
    candidates = np.union1d(_sample(sites, most, rng), keep)
    rows = _sample(problem.n, max(TABLE_CELLS // len(candidates), 20 * problem.k), rng)
    return candidates, rows


def candidate_costs(problem: Problem, candidates: Ints, rows: Ints) -> Floats:
    """Candidates x rows: the goal's costs. One forbidden trip outweighs all the allowed ones."""
    space = problem.space
    distances = space.between(space.sites[candidates], space.people[rows])
    costs = problem.goal.costs(distances)
    if problem.groups.are_areas:
        costs = costs * problem.groups.people[rows]
    if distances.max() > problem.longest_trip:
        allowed = distances <= problem.longest_trip
        costs[~allowed] = 2 * costs.max(axis=0, where=allowed, initial=0).sum() or 1
    return costs


def _sample(size: int, most: int, rng: np.random.Generator) -> Ints:
    return np.arange(size) if size <= most else np.sort(rng.choice(size, most, replace=False))
