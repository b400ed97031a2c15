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
PROVEN = 1e-6  # a total this near the bound is the best
UNRULED_WORK = 250_000  # rows x k, over all starts


def search_totals(
    problem: Problem, found: list[Fractional], seed: int
) -> tuple[list[Fractional], float | None]:
    """Improve on what is `found` by more starts and swaps, then prove it if candidates are few.

    Returns the solutions worth rounding, the best last, and a bound on the total if there is one.
    """
    trials = [*found, *_from_other_starts(problem, bool(found), seed)]
    best = None
    if trials:
        best = improve(problem, min(trials, key=lambda trial: trial.rank), *effort(problem))
    if problem.centers_are_means or (found and is_proven_later(problem)):
        chosen = [best] if best else []
        bound = None
    else:
        chosen, bound = _prove(problem, best, seed)
    if not chosen:
        raise NoPlanError(bound == np.inf, anywhere=bound == np.inf)
    return chosen, bound


def _from_other_starts(problem: Problem, has_start: bool, seed: int) -> list[Fractional]:
    """Solutions from fresh first centers, each improved a little."""
    starts = SEARCHED_STARTS
    if has_start and problem.is_unruled:
        # The start is then already the best of such a search, and large tables seldom gain more.
        starts = min(starts, UNRULED_WORK // (problem.n * problem.k))
    if not starts:
        return []
    seeds = seed_layouts(problem, np.random.default_rng([seed, 4]), starts)
    layouts = [with_enough_seats(problem, layout) for layout in seeds]
    trials = []
    for number, layout in progress.until_stopped(enumerate(layouts)):
        progress.report("Searching: trying other starts", 0.6 * number / len(layouts))
        if assigned := assign(problem, layout):
            trials.append(improve(problem, assigned, *effort(problem, SLIDER_EFFORT)))
    return trials


def is_proven_later(problem: Problem) -> bool:
    """Whether the lower bound waits until it is asked for.

    With no rule, the swaps leave a proof next to nothing to gain.
    """
    is_large = len(problem.space.sites) * problem.n > SITE_PAIRS
    return is_large and problem.is_unruled and not problem.centers_are_means


def least_total(problem: Problem, layout: Layout, seed: int) -> float | None:
    """Only the lower bound, as the goal's figure, for a search that put it off."""
    _, bound = _prove(problem, assign(problem, layout), seed)
    if not bound:  # None, or 0 in any units
        return bound
    return problem.goal.bound(problem, bound)


def _prove(
    problem: Problem, best: Fractional | None, seed: int
) -> tuple[list[Fractional], float | None]:
    """Bound every choice of sites; an integer program then decides among those left."""
    hopeful = np.arange(len(problem.space.sites))  # the sites that may be in a better choice
    ruled_out_at = np.inf  # a bound on the choices that have any other site
    bound = None
    is_whole = _is_proven_on_whole_rows(problem)
    total = _total(best) if best else np.inf
    if best and can_be_valued(problem):
        best = assign(problem, best.layout, like=best, gap=PROOF_GAP) or best
        assert best.priced
        _, row_weights = best.priced.without_ties(problem)
        values = value_sites(problem, best.layout, _total(best), row_weights)
        if values.bound < _total(best) * (1 - PROVEN):
            for centers in values.suggested:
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
        assigned = assign(problem, Layout(problem.space, sites), gap=PROOF_GAP)
        if assigned:
            found.append(assigned)
    if is_whole:  # fractions do not say which is better for whole rows, so both go on
        return found, bound
    return sorted(found, key=_total)[:1], bound


def _is_proven_on_whole_rows(problem: Problem) -> bool:
    """Whether splitting areas could lower the total, and a program on whole ones is small."""
    splitting_helps = problem.groups.are_areas and (problem.has_bounds or problem.limits.on_sizes)
    return splitting_helps and len(problem.space.sites) * problem.n <= WHOLE_PAIRS


def _whole_total(problem: Problem, layout: Layout, seed: int) -> float:
    """The total of a quick placing of whole rows on these centers; infinite if it finds none."""
    try:
        labels = place_whole_rows(problem, layout, Method(seed=seed).quick()).labels
    except NoPlanError:
        return np.inf
    costs = at(problem.costs(layout), labels)
    return problem.sharing.guarded().total(costs) if problem.sharing else float(costs.sum())


def _better(problem: Problem, best: Fractional, centers: Ints) -> Fractional:
    """The solution on these centers if it beats `best`, and else `best`."""
    if set(centers) == set(best.layout.centers):
        return best
    trial = assign(problem, Layout(problem.space, centers), gap=PROOF_GAP)
    return trial if trial and trial.rank < best.rank else best


def _total(fractional: Fractional) -> float:
    assert fractional.priced is not None
    return fractional.priced.total
