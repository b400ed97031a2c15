"""Solving a problem again, on other centers or with other rules, and noting what is proven."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, TypeVar

from kfc_core import progress
from kfc_core.errors import InputError, SolverError
from kfc_core.model.goals import RADIUS
from kfc_core.model.layout import Layout
from kfc_core.model.method import FromCenters, Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import UNPROVEN, Result
from kfc_core.model.rules.base import CountError
from kfc_core.solve.areas.enumeration import is_small
from kfc_core.solve.memory import Remember
from kfc_core.solve.no_plan import NoPlanError

T = TypeVar("T")
Attempt = Callable[[Problem, Method, Remember], Result]
LOOKING = "No plan yet: looking for the rule in the way"
FEW_CELLS = 5_000  # rows x k
SEARCHED_CELLS = 2_000  # rows x candidates, up to which a rule is dropped with a search for centers


def centers_are_fixed(problem: Problem, method: Method) -> bool:
    is_given = not (isinstance(method.init, str) or problem.centers_are_means)
    open_sites = len(problem.space.sites) - len(problem.limits.closed)
    is_forced = problem.k in (len(problem.limits.keep), open_sites)
    return problem.goal.redraws or is_given or (is_forced and not problem.centers_are_means)


def has_few_cells(problem: Problem) -> bool:
    return problem.n * problem.k <= FEW_CELLS


class Trials:
    def __init__(self, method: Method, attempt: Attempt) -> None:
        self.method, self._attempt = method, attempt
        self._last_start: dict[Hashable, Any] = {}
        self._shortest: dict[Problem, Result | None] = {}
        self._impossible: set[Problem] = set()
        self.needed_no_search = False  # the last failure

    def is_impossible(self, problem: Problem) -> bool:
        """Whether that is proven, on any centers that the user allows."""
        return problem in self._impossible

    def note(self, problem: Problem, error: Exception) -> None:
        is_proven = isinstance(error, CountError)
        if isinstance(error, NoPlanError):
            is_proven = error.anywhere or (error.proven and centers_are_fixed(problem, self.method))
        self.needed_no_search = not isinstance(error, NoPlanError) or error.proven
        self._impossible |= {problem} if is_proven else set()

    def solved(self, problem: Problem, method: Method) -> Result | None:
        progress.report(LOOKING)

        def remember(which: Hashable, make: Callable[[], T]) -> T:
            if not isinstance(which, str):  # a round of a search, which no other trial repeats
                return make()
            if (key := (which, problem.goal, problem.limits, problem.k)) not in self._last_start:
                self._last_start = {key: make()}
            return self._last_start[key]

        try:
            with progress.viewing(None), progress.part(LOOKING):
                return self._attempt(problem, method, remember)
        except (InputError, SolverError) as error:
            self.note(problem, error)
            return None

    def as_asked(self, problem: Problem) -> Result | None:
        """What the user gets with these rules, if it is a plan that meets them."""
        return _exact(self.solved(problem, self.method) or self.on_other_centers(problem))

    def works(self, problem: Problem, thorough: bool = False) -> Result | None:
        """Likewise, but on a larger problem by a quick search, on the first centers."""
        if is_small(problem):
            return self.as_asked(problem)
        method = replace(self.method, rounding="exact") if thorough else self.method.quick()
        if method.searches and problem.groups.are_areas:  # a search tries these centers too
            method = replace(method, init="refined")
        return _exact(self.solved(problem, method))

    def works_anywhere(self, problem: Problem) -> Result | None:
        """With a second look where that is cheap, so that no rule is blamed for the centers."""
        is_cheap = problem.n * len(problem.space.sites) <= SEARCHED_CELLS and not is_small(problem)
        return self.works(problem) or (_exact(self.on_other_centers(problem)) if is_cheap else None)

    def shortest(self, problem: Problem) -> Result | None:
        """The smallest radius that the other rules allow."""
        if problem not in self._shortest:
            is_given = not isinstance(self.method.init, str) and not problem.centers_are_means
            init = self.method.init if is_given else "searched"
            if problem.goal.redraws and problem.today:
                init = problem.today.open_sites(problem.limits.closed)
            unlimited = replace(problem.with_limits(max_distance=None), goal=RADIUS)
            is_slow = problem.limits.on_shape and not has_few_cells(problem)
            method = replace(self.method.quick() if is_slow else self.method, init=init)
            method = method if problem.goal.splits_rows else replace(method, rounding="exact")
            self._shortest[problem] = self.solved(unlimited, method)
        return self._shortest[problem]

    def on_other_centers(self, problem: Problem) -> Result | None:
        if centers_are_fixed(problem, self.method) or self.is_impossible(problem):
            return None
        searched, found = replace(self.method, init="searched"), None
        if not self.method.searches and (problem.limits.max_distance is None or is_small(problem)):
            found = self.solved(problem, searched)
        if not found and problem.centers_are_means and is_small(problem):
            found = self.solved(problem, replace(searched, rounding="exact"))
        if found or problem.limits.max_distance is None or self.is_impossible(problem):
            return found
        tight = self.shortest(problem)
        if tight is None or max(tight.radius, tight.lp_radius) > problem.longest_trip:
            if (
                tight
                and tight.lower_bound > problem.longest_trip
                and self._has_no_fractions(problem)
            ):
                self._impossible.add(problem)
            return None
        if problem.goal.minimax:
            return replace(tight, problem=problem)
        from_there = replace(self.method, init=FromCenters(tight.center_indices))
        before = set(self._impossible)
        found, self._impossible = self.solved(problem, from_there), before
        return found or _for_goal(tight, problem)

    def near_miss(self, problem: Problem) -> Result | None:
        """The plan that there would be, were it not for exact rounding."""
        if self.method.rounding != "exact" or not problem.splits_rows:
            return None
        return self.solved(problem, replace(self.method, rounding="auto"))

    def _has_no_fractions(self, problem: Problem) -> bool:
        """Whether a bound on the radius of exact plans on rows or sites covers every answer."""
        is_exact = self.method.rounding == "exact" or not problem.splits_rows
        return (is_exact or not problem.has_bounds) and not problem.centers_are_means


def _exact(plan: Result | None) -> Result | None:
    return None if plan and plan.problem.groups.are_areas and plan.max_violation else plan


def _for_goal(tight: Result, problem: Problem) -> Result:
    """The plan with the smallest radius meets the rules, whatever the goal."""
    layout = tight.layout
    layout = Layout.at(layout.space, layout.positions) if problem.centers_are_means else layout
    return Result(problem, layout, tight.labels, tight.lp_radius, UNPROVEN)
