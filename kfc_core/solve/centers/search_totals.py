"""Better centers for the goals that add trips up."""

import numpy as np

from kfc_core import progress
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.solve.assign.fractional import Fractional, assign
from kfc_core.solve.centers.improve import (
    ROUND_GAP,
    SLIDER_EFFORT,
    effort,
    improve,
    with_enough_seats,
)
from kfc_core.solve.centers.seeds import seed_layouts
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.proof.totals import best_sites

SEARCHED_STARTS = 6
UNRULED_WORK = 250_000  # rows x k, over all starts


def search_totals(
    problem: Problem, found: list[Fractional], seed: int
) -> tuple[Fractional, float | None]:
    """More starts and swaps, then an integer program if the candidates are few."""
    rng = np.random.default_rng([seed, 4])
    starts = SEARCHED_STARTS
    if found and not (problem.has_bounds or problem.limits.bind_anything):
        # The start is then already the best of such a search, and large tables seldom gain more.
        starts = min(starts, UNRULED_WORK // (problem.n * problem.k))
    seeds = seed_layouts(problem, rng, starts) if starts else []
    layouts = [with_enough_seats(problem, one) for one in seeds]
    trials = list(found)
    for number, layout in enumerate(layouts):
        progress.report("Searching: trying other starts", 0.6 * number / len(layouts))
        if assigned := assign(problem, layout):
            trials.append(improve(problem, assigned, *effort(problem, SLIDER_EFFORT)))
    best, bound = min(trials, key=lambda one: one.rank, default=None), None
    best = best and improve(problem, best, *effort(problem))
    if not problem.centers_are_means:
        centers, bound = best_sites(problem, best.layout.centers if best else None)
        if centers is not None and not (best and set(centers) == set(best.layout.centers)):
            best = assign(problem, Layout(problem.space, centers), gap=ROUND_GAP) or best
    if best is None:
        raise NoPlanError(proven=bound == np.inf)
    return best, bound
