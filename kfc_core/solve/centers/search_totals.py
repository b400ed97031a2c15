"""Better centers for the goals that add trips up."""

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.solve.areas.placing import place_whole_rows
from kfc_core.solve.areas.program import at
from kfc_core.solve.centers.improve import (
    SLIDER_EFFORT,
    effort,
    improve,
    with_enough_seats,
)
from kfc_core.solve.centers.seeds import seed_layouts
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.assignment.fractional import Fractional, assign
from kfc_core.solve.proof.site_values import can_be_valued, value_sites
from kfc_core.solve.proof.totals import SITE_PAIRS, WHOLE_PAIRS, best_sites

SEARCHED_STARTS = 6
PROOF_GAP = 1e-7  # of an assignment whose total is held against the bound
PROVEN = 1e-6
UNRULED_WORK = 250_000  # rows x k, over all starts


def search_totals(
    problem: Problem, found: list[Fractional], seed: int
) -> tuple[list[Fractional], float | None]:
    """More starts and swaps, then a proof if the candidates are few. The best comes last."""
    rng = np.random.default_rng([seed, 4])
    starts = SEARCHED_STARTS
    if found and problem.is_unruled:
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
    chosen = [best] if best else []
    if not (problem.centers_are_means or (found and is_proven_later(problem))):
        chosen, bound = _prove(problem, best, seed)
    if not chosen:
        raise NoPlanError(bound == np.inf, anywhere=bound == np.inf)
    return chosen, bound


def is_proven_later(problem: Problem) -> bool:
    """With no rule, swaps leave a proof next to nothing to gain, so it waits to be asked for."""
    is_large = len(problem.space.sites) * problem.n > SITE_PAIRS
    return is_large and problem.is_unruled and not problem.centers_are_means


def least_total(problem: Problem, layout: Layout, seed: int) -> float | None:
    """The bound alone, on the goal's figure."""
    bound = _prove(problem, assign(problem, layout), seed)[1]
    return bound and problem.goal.bound(problem, bound)


def _prove(
    problem: Problem, best: Fractional | None, seed: int
) -> tuple[list[Fractional], float | None]:
    """Bound every choice of sites; an integer program then decides among those left."""
    hopeful, bound, ruled_out_at = np.arange(len(problem.space.sites)), None, np.inf
    is_whole = problem.groups.are_areas and (problem.has_bounds or problem.limits.on_sizes)
    is_whole &= len(hopeful) * problem.n <= WHOLE_PAIRS
    total = _total(best) if best else np.inf
    if best and can_be_valued(problem):
        best = assign(problem, best.layout, like=best, gap=PROOF_GAP) or best
        values = value_sites(problem, best.layout, _total(best))
        for centers in values.suggested if values.bound < _total(best) * (1 - PROVEN) else ():
            best = _better(problem, best, centers)
        bound = max(values.bound, 0.0)
        total = _whole_total(problem, best.layout, seed) if is_whole else _total(best)
        if bound >= total * (1 - PROVEN):
            return [best], bound
        hopeful = np.union1d(np.flatnonzero(values.with_site < total), best.layout.centers)
        ruled_out_at = np.delete(values.with_site, hopeful).min(initial=np.inf)
    known = best.layout.centers if best and total < np.inf else None
    sites, among_them = best_sites(problem, hopeful, known, total, is_whole)
    if among_them is not None:
        bound = max(bound or 0.0, min(among_them, ruled_out_at))
    found = [best] if best and bound != np.inf else []
    if sites is not None and not (best and set(sites) == set(best.layout.centers)):
        found += filter(None, [assign(problem, Layout(problem.space, sites), gap=PROOF_GAP)])
    return found if is_whole else sorted(found, key=_total)[:1], bound


def _whole_total(problem: Problem, layout: Layout, seed: int) -> float:
    try:
        labels = place_whole_rows(problem, layout, Method(seed=seed).quick()).labels
    except NoPlanError:
        return np.inf
    return float(at(problem.costs(layout), labels).sum())


def _better(problem: Problem, best: Fractional, centers: Ints) -> Fractional:
    if set(centers) == set(best.layout.centers):
        return best
    trial = assign(problem, Layout(problem.space, centers), gap=PROOF_GAP)
    return trial if trial and trial.rank < best.rank else best


def _total(fractional: Fractional) -> float:
    assert fractional.priced is not None
    return fractional.priced.total
