"""The best plan on any choice of sites: whole rows are placed on the most promising ones.

search.py orders the choices by their relaxations. Those know nothing of shape, or that rows are
whole, so choices are placed in turn until none is left that could do better.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.model.certificates import About, Certificate
from kfc_core.model.constants import MAX_AREA_CELLS, MAX_CLUSTERS, MAX_SIGNATURE_CELLS, RUNNERS_UP
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.solve.areas.rounds import SMALL_PAIRS
from kfc_core.solve.drafts import viewing
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.proof.certificate import best_of
from kfc_core.solve.recentering import centers_may_move, recentered
from kfc_core.solve.sites.contest import Choice, Contest, as_goal
from kfc_core.solve.task import Task

if TYPE_CHECKING:
    from kfc_core.solve.sites.search import SiteSearch

EVERY_CHOICE = "no choice of sites meets these rules with shorter trips"
TABLE_CELLS = 2_000_000  # candidates x rows, unless the seeds need more
SPARE_SITES = 4  # candidates beside the seeds', at least
# The choices that are placed for each plan that is wanted, at an effort of 1.
PLACED_ROWS, MOST_PLACED = 3_000, 12  # rows, over all of them; and choices
FEWEST_PLACED = 2  # in all
FINALISTS, SMALL_FINALISTS = 2, 3  # that get a full search, as one round can misjudge a choice


def on_best_sites(guide: Result, seeds: list[Layout], task: Task) -> Result:
    """The best plan found, with the bounds that the search and the guide have proven."""
    from kfc_core.solve.sites.search import SiteSearch  # only now, as Numba is slow to load

    problem, method = guide.problem, task.method
    search = SiteSearch(problem, _candidates(problem, seeds, method.seed), seeds, method)
    has_runners_up = problem.limits.close_any and not method.is_quick
    contest = Contest(guide, 1 + RUNNERS_UP if has_runners_up else 1, task.remember)
    with viewing(None), progress.part("Comparing choices of sites"):
        for choice in _promising(search, contest):
            contest.enter_briefly(choice, method)
            if contest.results and (method.takes_any_plan or progress.must_stop()):
                break
    if not method.is_quick:
        is_small = problem.n * problem.k <= SMALL_PAIRS and not problem.limits.on_shape
        contest.search_in_full(SMALL_FINALISTS if is_small else FINALISTS, method)

    of_others = as_goal(search.table.program, search.least_of_others())
    bound = min([of_others, *(entry.bound for entry in contest.entries)])
    if not contest.results:
        raise NoPlanError(proven=bound == np.inf, anywhere=bound == np.inf)
    best, *runners_up = contest.results
    if centers_may_move(problem, method):
        best = recentered(task.reduction, best)
    return _certified(replace(best, runners_up=tuple(runners_up)), guide, bound)


def most_candidates(problem: Problem) -> int:
    """The most sites on which one program can be stated."""
    most = min(MAX_CLUSTERS, MAX_AREA_CELLS // problem.n)
    if problem.groups.are_areas or problem.limits.close_any:
        return most
    return min(most, MAX_SIGNATURE_CELLS // problem.groups.signature_count)


def _promising(search: "SiteSearch", contest: Contest) -> Iterator[Choice]:
    """The choices to place. The seeds come last, as a plan in good shape may exist only there."""
    for_each = max(search.effort * min(PLACED_ROWS / search.problem.n, MOST_PLACED), 1)
    for _ in progress.until_stopped(range(max(round(for_each * contest.wanted), FEWEST_PLACED))):
        choice = search.next_under(contest.ceiling())
        if choice is None:
            break
        yield choice
    for seed in search.seeds:
        if choice := search.take(seed, contest.ceiling()):
            yield choice


def _certified(result: Result, guide: Result, bound: float) -> Result:
    """The result with the guide's bounds for any centers, or this one where it is higher."""
    for about in About.RADIUS, About.GOAL:
        result = result.with_certificate(about, guide.certificates.get(about))
    bound = min(bound, result.objective)
    if result.problem.goal.minimax:
        by_search = Certificate(bound, EVERY_CHOICE)
        return result.with_certificate(About.RADIUS, best_of(result.certificate, by_search))
    has_no_cost = result.objective == 0
    if has_no_cost or bound > (result.objective_lower_bound or 0):
        return result.with_certificate(About.GOAL, Certificate(bound))
    return result


def _candidates(problem: Problem, seeds: list[Layout], seed: int) -> Ints:
    """All usable sites; or, of too many, the seeds' and a sample of those near many people."""
    space, sites = problem.space, problem.usable_sites
    needed = np.unique(np.concatenate([layout.centers for layout in seeds]))
    if space.facilities is None:
        sites = sites[problem.groups.people > 0]
    most = max(TABLE_CELLS // problem.n, len(needed) + SPARE_SITES)
    most = min(most, most_candidates(problem))
    if len(sites) <= most:
        return sites
    others = np.setdiff1d(sites, needed)
    demand = np.bincount(space.nearest_site, problem.groups.people, len(space.sites))[others]
    chances = demand + (demand.mean() or 1) / 4
    rng = np.random.default_rng([seed, 29])
    sample = rng.choice(others, most - len(needed), replace=False, p=chances / chances.sum())
    return np.union1d(needed, sample)
