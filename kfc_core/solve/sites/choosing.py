"""The best plan on any choice of sites: whole rows are placed on the most promising ones.

search.py orders the choices by their relaxations. Those know nothing of shape, or that rows are
whole, so choices are placed in turn until none is left that could do better.
"""

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.model.constants import MAX_AREA_CELLS, MAX_CLUSTERS, RUNNERS_UP
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.solve.areas.program import Program
from kfc_core.solve.areas.rounds import GAP, SMALL_PAIRS
from kfc_core.solve.drafts import viewing
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.sites.search import Choice, SiteSearch, effort_of

TABLE_CELLS = 2_000_000  # candidates x rows, unless the seeds need more
SPARE_SITES = 4  # candidates beside the seeds', at least
PLACING_CELLS = 12_000  # rows x k, over all choices that are placed, at an effort of 1
FEWEST_PLACED, MOST_PLACED = 2, 12
FINALISTS = 3  # that get a full search, on a small problem

# Places whole rows on a layout by a method. It is given a radius that the plan cannot be under, and
# any plan that is known there. It raises `NoPlanError` if it finds none.
Place = Callable[[Layout, Method, float, Result | None], Result]


@dataclass(frozen=True, eq=False)
class Chosen:
    results: list[Result]  # on different sites, the best first
    bound: float  # on the goal's figure, on any sites


def best_on_any_sites(
    problem: Problem, method: Method, seeds: list[Layout], place: Place
) -> Chosen:
    """The plans on the best choices found. There is no plan on any if the bound is infinite."""
    search = SiteSearch(problem, _candidates(problem, seeds, method.seed), seeds, method)
    contest = _Contest(problem, place)
    with viewing(None), progress.part("Comparing choices of sites"):
        for choice in _promising(search, contest, method, len(seeds)):
            contest.enter(choice, method if method.is_quick else method.quick())
            if contest.has_plan and (method.takes_any_plan or progress.must_stop()):
                break
    if not method.is_quick:
        is_small = problem.n * problem.k <= SMALL_PAIRS and not problem.limits.on_shape
        contest.search_in_full(FINALISTS if is_small else 1, method)

    entries = contest.ranked()
    others = _as_goal(search.table.program, search.least_of_others())
    bound = min([others, *(entry.bound for entry in entries)])
    return Chosen([entry.result for entry in entries if entry.result], bound)


def _promising(
    search: SiteSearch, contest: "_Contest", method: Method, seeds: int
) -> Iterator[Choice]:
    """The choices to place. The seeds come last, as a plan in good shape may exist only there."""
    problem = search.problem
    most = np.clip(PLACING_CELLS / (problem.n * problem.k), FEWEST_PLACED, MOST_PLACED)
    for _ in progress.until_stopped(range(max(round(effort_of(method) * most), contest.wanted))):
        choice = search.next_under(contest.ceiling())
        if choice is None:
            break
        yield choice
    for seed in range(seeds):
        if choice := search.seed_under(seed, contest.ceiling()):
            yield choice


@dataclass(frozen=True, eq=False)
class _Entry:
    choice: Choice
    result: Result | None
    value: float  # of its plan, in the units of the choice's bound; infinite if it has none
    bound: float  # on the goal's figure there

    @property
    def rank(self) -> tuple[float, ...]:
        return self.result.rank if self.result else (np.inf,)


class _Contest:
    """The choices that have been placed."""

    def __init__(self, problem: Problem, place: Place) -> None:
        self.problem = problem
        self.place = place
        self.wanted = 1 + RUNNERS_UP if problem.limits.close_any else 1
        self.entries: list[_Entry] = []

    def ranked(self) -> list[_Entry]:
        """The best first. Among equals, the one that was placed first."""
        return sorted(self.entries, key=lambda entry: entry.rank)

    @property
    def has_plan(self) -> bool:
        return any(entry.result for entry in self.entries)

    def ceiling(self) -> float:
        """The bound under which a choice may be clearly among the best."""
        values = sorted(entry.value for entry in self.entries)
        return values[self.wanted - 1] * (1 - GAP) if len(values) >= self.wanted else np.inf

    def enter(self, choice: Choice, method: Method, known: Result | None = None) -> None:
        program = Program.of(self.problem, choice.layout)
        is_radius = self.problem.goal.minimax
        bound = _as_goal(program, choice.bound if self._trusts_cuts else 0.0)
        try:
            result = self.place(choice.layout, method, choice.bound if is_radius else 0.0, known)
        except NoPlanError as failure:
            self.entries.append(_Entry(choice, None, np.inf, np.inf if failure.proven else bound))
            return
        value = result.radius if is_radius else program.total(result.labels)
        self.entries.append(_Entry(choice, result, value, max(bound, result.bound_here or 0.0)))

    def search_in_full(self, finalists: int, method: Method) -> None:
        """Place so many of the best choices again, by this method, if they could still win."""
        hopeful = [entry for entry in self.ranked() if entry.bound < np.inf]
        for entry in hopeful[:finalists]:
            best = self.ranked()[0]
            if progress.must_stop() or (entry is not best and entry.choice.bound >= best.value):
                continue
            self.entries.remove(entry)
            with viewing(None) if entry is not best else nullcontext():
                self.enter(entry.choice, method, entry.result)

    @property
    def _trusts_cuts(self) -> bool:
        return all(rule.is_sitewise for rule in self.problem.rules)


def _as_goal(program: Program, bound: float) -> float:
    """A bound on the goal's figure, from a choice's."""
    problem = program.problem
    if problem.goal.minimax or bound == np.inf:
        return bound
    return problem.goal.bound(problem, program.unguarded(program.tightened(bound)))


def _candidates(problem: Problem, seeds: list[Layout], seed: int) -> Ints:
    """All usable sites; or, of too many, the seeds' and a sample of those near many people."""
    space, sites = problem.space, problem.usable_sites
    needed = np.unique(np.concatenate([layout.centers for layout in seeds]))
    if space.facilities is None:
        sites = sites[problem.groups.people > 0]
    most = max(TABLE_CELLS // problem.n, len(needed) + SPARE_SITES)
    most = min(most, MAX_CLUSTERS, MAX_AREA_CELLS // problem.n)
    if len(sites) <= most:
        return sites
    others = np.setdiff1d(sites, needed)
    demand = np.bincount(space.nearest_site, problem.groups.people, len(space.sites))[others]
    chances = demand + (demand.mean() or 1) / 4
    rng = np.random.default_rng([seed, 29])
    sample = rng.choice(others, most - len(needed), replace=False, p=chances / chances.sum())
    return np.union1d(needed, sample)
