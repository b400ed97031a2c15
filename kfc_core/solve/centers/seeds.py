"""First centers for the goals that add trips up. They ignore groups and sizes."""

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.centers.means import k_means_layouts

MEDIAN_STARTS = 3
TABLE_CELLS = 1_500_000  # candidates x rows in the swap search
MOST_CANDIDATES = 500


def seed_layouts(problem: Problem, rng: np.random.Generator, count: int) -> list[Layout]:
    """Up to `count` different ones, the best first."""
    found = (k_means_layouts if problem.centers_are_means else _swapped_candidates)(
        problem, rng, count
    )
    by_total = {float(f"{_total(problem, layout):.9g}"): layout for layout in reversed(found)}
    return [by_total[total] for total in sorted(by_total)[:count]]


def _total(problem: Problem, layout: Layout) -> float:
    nearest = np.minimum(layout.nearest_distance, 1e100)
    return float(problem.goal.costs(nearest) @ problem.groups.people)


def _swapped_candidates(problem: Problem, rng: np.random.Generator, count: int) -> list[Layout]:
    """Teitz and Bart's swaps, on a sample if the table is large."""
    space, keep = problem.space, np.array(problem.limits.keep, dtype=np.intp)
    most = max(MOST_CANDIDATES, 5 * problem.k) * (1 if space.facilities is None else 4)
    candidates = np.union1d(_sample(len(space.sites), most, rng), keep)
    rows = _sample(problem.n, max(TABLE_CELLS // len(candidates), 20 * problem.k), rng)
    distances = space.between(space.sites[candidates], space.people[rows])
    allowed = distances <= problem.reach
    costs = problem.goal.costs(np.where(allowed, distances, 0)) * problem.groups.people[rows]
    costs[~allowed] = 1 + costs.max(axis=0).sum()  # one person out of reach outweighs every trip
    layouts = []
    for attempt in range(max(MEDIAN_STARTS, count)):
        centers = _add_greedily(costs, np.searchsorted(candidates, keep), problem.k, attempt, rng)
        layouts.append(Layout(space, candidates[_swap(costs, centers, len(keep))]))
    return layouts


def _add_greedily(
    costs: Floats, kept: Ints, k: int, attempt: int, rng: np.random.Generator
) -> Ints:
    """Each new center is the best of a few random candidates; of all, for the first ten tried."""
    centers = kept.tolist()
    best = costs[kept].min(axis=0, initial=np.inf)
    while len(centers) < k:
        options = np.setdiff1d(np.arange(len(costs)), centers)
        if attempt or len(centers) >= 10:
            options = rng.choice(options, 1 + len(options) // 20, replace=False)
        centers.append(options[np.minimum(costs[options], best).sum(axis=1).argmin()])
        best = np.minimum(best, costs[centers[-1]])
    return np.array(centers)


def _swap(costs: Floats, centers: Ints, kept: int) -> Ints:
    for _ in range(10 + 2 * len(centers) if kept < len(centers) else 0):
        progress.report("Choosing centers")
        totals = swap_totals(costs, costs[centers])
        totals[centers], totals[:, :kept] = np.inf, np.inf
        new, old = np.unravel_index(totals.argmin(), totals.shape)
        if totals[new, old] >= costs[centers].min(axis=0).sum() * (1 - 1e-9):
            break
        centers[old] = new
    return centers


def swap_totals(offered: Floats, held: Floats) -> Floats:
    """Offered x held: the total, everyone at their cheapest, if that one replaces this one."""
    nearest = held.argmin(axis=0)
    first = held.min(axis=0)
    second = np.partition(held, 1, axis=0)[1] if len(held) > 1 else np.full(len(first), np.inf)
    added = np.minimum(offered, first)
    lost = np.minimum(offered, second) - added
    return added.sum(axis=1)[:, None] + lost @ np.eye(len(held))[nearest]


def _sample(size: int, most: int, rng: np.random.Generator) -> Ints:
    return np.arange(size) if size <= most else np.sort(rng.choice(size, most, replace=False))
