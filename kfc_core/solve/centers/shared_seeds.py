"""First rows or sites under a priority: swaps on the shared total, with everyone at the nearest.

The best centers for everyone can lie several swaps from those for the worst-off group, so the
search starts again from random changes (iterated local search).
"""

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.model.sharing import Sharing
from kfc_core.solve.centers.seeds import candidate_costs
from kfc_core.solve.centers.swap_totals import swap_totals

WORK = 6_000_000  # candidates x rows x scans of all swaps
SCANS_A_CENTER = 12  # at most
KICKED = 2  # centers that a random change replaces


def shared_seed(problem: Problem, layout: Layout, seed: int) -> Layout:
    """Centers that are no worse for the shared total than these, if no rule binds."""
    candidates = np.arange(len(problem.space.sites))
    kept = len(problem.limits.keep)
    scans = min(WORK // (len(candidates) * problem.n), SCANS_A_CENTER * problem.k)
    has_choice = kept < problem.k < len(candidates)
    if not (problem.sharing and has_choice and scans) or layout.free or problem.limits.on_sizes:
        return layout

    costs = candidate_costs(problem, candidates, np.arange(problem.n))
    sharing = problem.sharing.with_ties()
    rng = np.random.default_rng([seed, 5])
    best = centers = layout.centers
    least = total = _total(sharing, costs, best)
    for _ in progress.until_stopped(range(scans)):
        progress.report("Choosing centers for the worst-off group")
        totals = swap_totals(costs, costs[centers], sharing)
        totals[centers] = totals[:, :kept] = np.inf
        new, old = np.unravel_index(totals.argmin(), totals.shape)
        if totals[new, old] < total * (1 - 1e-9):
            centers = np.where(np.arange(problem.k) == old, new, centers)
        else:
            centers = _kicked(best, candidates, kept, rng)
        total = _total(sharing, costs, centers)
        if total < least:
            best, least = centers, total
    return layout if best is layout.centers else Layout(problem.space, best)


def _total(sharing: Sharing, costs: Floats, centers: Ints) -> float:
    return sharing.total(costs[centers].min(axis=0))


def _kicked(centers: Ints, candidates: Ints, kept: int, rng: np.random.Generator) -> Ints:
    """These centers with a few replaced at random. The first `kept` stay."""
    closed = np.setdiff1d(candidates, centers)
    count = min(KICKED, len(closed), len(centers) - kept)
    kicked = centers.copy()
    slots = rng.choice(np.arange(kept, len(centers)), count, replace=False)
    kicked[slots] = rng.choice(closed, count, replace=False)
    return kicked
