"""Solving a problem again, on other centers or with other rules, and noting what is proven."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

from kfc_core import progress
from kfc_core.errors import InputError, SolverError
from kfc_core.model.constants import FEW_ROUNDS
from kfc_core.model.goals import CHANGES, RADIUS
from kfc_core.model.layout import Layout
from kfc_core.model.method import FromCenters, Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import MOST_CHANGES
from kfc_core.model.rules.base import CountError
from kfc_core.solve.areas.enumeration import is_small
from kfc_core.solve.drafts import viewing
from kfc_core.solve.memory import Remember
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.notes import with_notes_on_pieces
from kfc_core.solve.placed import placed_on

T = TypeVar("T")
Attempt = Callable[[Problem, Method, Remember], Result]  # a solve that looks for no way out
LOOKING = "No plan yet: looking for the rule in the way"
FIRST_PLAN_ROUNDS = 2  # the first is short, and often ends a few people over tight seats
FEW_CELLS = 5_000  # rows x k, up to which even a search for zones in one piece is quick
SEARCHED_CELLS = 2_000  # rows x candidates, up to which a rule is dropped with a search for centers
MOST_WORK = 64_000_000  # rows x k x a zone's rules, over all trials on whole rows: about a minute


def centers_are_fixed(problem: Problem, method: Method) -> bool:
    """Whether the user leaves us no choice of centers."""
    if problem.has_fixed_sites:
        return True
    if problem.centers_are_means:
        return False
    open_sites = len(problem.usable_sites)
    return method.has_given_centers or problem.k in (len(problem.limits.keep), open_sites)


def has_few_cells(problem: Problem) -> bool:
    return problem.n * problem.k <= FEW_CELLS


def is_large_redrawing(problem: Problem) -> bool:
    """Whether today's zones are redrawn under rules on shape, on a map where that takes seconds.

    A search for the fewest moves is then the quickest and the surest way to any plan.
    """
    return problem.goal.redraws and problem.limits.on_shape and not has_few_cells(problem)


class Trials:
    """The solves that one refusal makes. Each method gives None where it finds no result."""

    def __init__(self, method: Method, attempt: Attempt) -> None:
        self.method = method
        self.needed_no_search = False  # whether the last failure was proven, and so was quick
        self._attempt = attempt
        self._last_start: dict[Hashable, Any] = {}
        self._shortest: dict[Problem, Result | None] = {}
        self._fewest_moves: dict[Hashable, tuple[Result | None, bool]] = {}
        self._impossible: set[Problem] = set()
        self._work = 0

    @property
    def is_spent(self) -> bool:
        """Whether it is time to settle for the ways out that have been found."""
        return self._work >= MOST_WORK

    def is_impossible(self, problem: Problem) -> bool:
        """Whether the problem is proven to have no plan, on any centers that the user allows."""
        return problem in self._impossible

    def note(self, problem: Problem, error: Exception) -> None:
        """Keep what this failure proves."""
        if isinstance(error, NoPlanError):
            is_proven = error.anywhere or (error.proven and centers_are_fixed(problem, self.method))
            self.needed_no_search = error.proven
        else:
            is_proven = isinstance(error, CountError)
            self.needed_no_search = True
        if is_proven:
            self._impossible.add(problem)

    def solved(self, problem: Problem, method: Method) -> Result | None:
        """One attempt, which reuses the first centers of the last if only the bounds differ."""
        progress.report(LOOKING)
        if progress.must_stop():
            return None
        if not problem.splits_rows:
            self._work += problem.n * problem.k * (1 + len(problem.share_rows.group))

        def remember(which: Hashable, make: Callable[[], T]) -> T:
            if not isinstance(which, str):  # a round of a search, which no other trial repeats
                return make()
            key = which, problem.goal, problem.limits, problem.k
            if key not in self._last_start:
                self._last_start = {key: make()}
            return self._last_start[key]

        try:
            with viewing(None), progress.part(LOOKING):
                return self._attempt(problem, method, remember)
        except (InputError, SolverError) as error:
            self.note(problem, error)
            return None

    def as_asked(self, problem: Problem) -> Result | None:
        """The result that the user would get with these rules, if it meets them."""
        return _unless_unfair(self.solved(problem, self.method) or self.on_other_centers(problem))

    def works(self, problem: Problem, thorough: bool = False) -> Result | None:
        """`as_asked`, but on a larger problem by a quick search, on the first centers."""
        if is_small(problem):
            return self.as_asked(problem)
        if is_large_redrawing(problem):
            first = next(self.fewest_moves(problem), None)
            return first if first and first.is_valid else None
        method = replace(self.method, rounding="exact") if thorough else self.method.probing()
        if problem.goal is CHANGES and not (thorough or problem.limits.close_any):
            method = method.quick()  # as a remedy says how many it would move
        if method.searches and problem.groups.are_areas:  # a search tries these centers too
            method = replace(method, init="refined")
        return _unless_unfair(self.solved(problem, method))

    def fewest_moves(self, problem: Problem) -> Iterator[Result]:
        """Plans that move few, whatever the goal and the budget: the first found, then a better."""
        unlimited = replace(MOST_CHANGES.at(problem, None), goal=CHANGES)
        first = replace(self.method.probing(), search_rounds=FIRST_PLAN_ROUNDS)
        better = replace(self.method.quick(), search_rounds=FEW_ROUNDS)
        for method in first, better:
            key = _question(unlimited), method.search_rounds
            if key not in self._fewest_moves:
                found = self.solved(unlimited, method)
                self._fewest_moves[key] = found, self.is_impossible(unlimited)
            found, self.needed_no_search = self._fewest_moves[key]
            if self.needed_no_search:
                self._impossible.add(problem)
            if found:
                yield Result(problem, found.layout, found.labels)
            elif method is first:
                return

    def as_probed(self, problem: Problem) -> Result | None:
        """A result from the probes that remedies are tried with, so that each one is sure to work.

        On a large map a probe seeks the fewest moves, so the user's goal is pursued from there.
        """
        if self.is_impossible(problem) or is_small(problem) or not problem.limits.on_whole_plan:
            return None
        if not is_large_redrawing(problem):
            return self.works(problem)
        for found in self.fewest_moves(problem):
            if found.is_valid:
                return with_notes_on_pieces(placed_on(found, self.method.resuming()))
        return None

    def works_anywhere(self, problem: Problem) -> Result | None:
        """`works`, and then other centers if that is cheap, so no rule is blamed for the first."""
        result = self.works(problem)
        is_cheap = problem.n * len(problem.space.sites) <= SEARCHED_CELLS and not is_small(problem)
        if result is None and is_cheap:
            return _unless_unfair(self.on_other_centers(problem))
        return result

    def shortest(self, problem: Problem) -> Result | None:
        """The result with the smallest radius that the other rules allow."""
        if problem not in self._shortest:
            unlimited = replace(problem.with_limits(max_distance=None), goal=RADIUS)
            self._shortest[problem] = self.solved(unlimited, self._method_for_shortest(problem))
        return self._shortest[problem]

    def _method_for_shortest(self, problem: Problem) -> Method:
        method = self.method
        if problem.limits.on_shape and not has_few_cells(problem):
            method = method.quick()
        if not problem.goal.splits_rows:  # such a goal never misses a bound, and the radius may
            method = replace(method, rounding="exact")
        if problem.has_fixed_sites:
            return replace(method, init=problem.usable_sites)
        if method.has_given_centers and not problem.centers_are_means:
            return method
        return replace(method, init="searched")

    def on_other_centers(self, problem: Problem) -> Result | None:
        """A result on centers that a wider search finds."""
        if centers_are_fixed(problem, self.method) or self.is_impossible(problem):
            return None
        if is_large_redrawing(problem):  # its probes choose sites too, in a part of the time
            return None
        limits_distance = problem.limits.max_distance is not None
        searched = replace(self.method, init="searched")
        result = None
        if not self.method.searches and (is_small(problem) or not limits_distance):
            result = self.solved(problem, searched)
        if not result and problem.centers_are_means and is_small(problem):
            result = self.solved(problem, replace(searched, rounding="exact"))
        if not result and limits_distance and not self.is_impossible(problem):
            result = self._on_centers_of_shortest(problem)
        return result

    def _on_centers_of_shortest(self, problem: Problem) -> Result | None:
        """A result under a longest distance, on the centers that make the radius smallest."""
        shortest = self.shortest(problem)
        if shortest is None:
            return None
        if max(shortest.radius, shortest.lp_radius) > problem.longest_trip:
            if shortest.lower_bound > problem.longest_trip and self._is_always_exact(problem):
                self._impossible.add(problem)
            return None
        if problem.goal.minimax:
            return replace(shortest, problem=problem)
        from_there = replace(self.method, init=FromCenters(shortest.center_indices))
        impossible = set(self._impossible)
        result = self.solved(problem, from_there)
        self._impossible = impossible  # `shortest` is a plan, whatever that attempt claimed
        return result or _for_goal(shortest, problem)

    def near_miss(self, problem: Problem) -> Result | None:
        """The result that there would be, were it not for exact rounding."""
        if self.method.rounding != "exact" or not problem.splits_rows:
            return None
        return self.solved(problem, replace(self.method, rounding="auto"))

    def _is_always_exact(self, problem: Problem) -> bool:
        """Whether every answer is an exactly fair plan on rows or sites, as a bound assumes."""
        is_exact = self.method.rounding == "exact" or not problem.splits_rows
        return (is_exact or not problem.has_bounds) and not problem.centers_are_means


def _question(problem: Problem) -> Hashable:
    """What tells apart the problems of one refusal, which differ only in their rules."""
    values = [problem.limits[rule] for rule in problem.rules]
    settings = [value if isinstance(value, Hashable) else id(value) for value in values]
    bounds = problem.bounds.alpha.tobytes(), problem.bounds.beta.tobytes()
    return *problem.rules, *settings, *bounds, problem.priority


def _unless_unfair(result: Result | None) -> Result | None:
    """The result, unless it is one of areas that misses a bound, which is no way out."""
    if result and result.problem.groups.are_areas and result.max_violation:
        return None
    return result


def _for_goal(shortest: Result, problem: Problem) -> Result:
    """The result with the smallest radius, as one for this problem, whose rules it meets."""
    layout = shortest.layout
    if problem.centers_are_means:
        layout = Layout.at(layout.space, layout.positions)
    return Result(problem, layout, shortest.labels, shortest.lp_radius)
