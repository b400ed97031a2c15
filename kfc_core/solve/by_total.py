"""The goals that add trips up: assign, move the centers, assign again, then round."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from kfc_core.model.arrays import Ints
from kfc_core.model.certificates import About, Certificate, Deferred
from kfc_core.model.goal_traits import Form
from kfc_core.model.layout import Layout
from kfc_core.model.method import FromCenters, Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.solve.centers.improve import ROUND_GAP, SLIDER_EFFORT, effort, improve
from kfc_core.solve.centers.moves import move_centers
from kfc_core.solve.centers.reweighing import STEERING_GAP
from kfc_core.solve.centers.search_totals import is_proven_later, least_total, search_totals
from kfc_core.solve.centers.seeds import is_searched_whole
from kfc_core.solve.centers.shared_seeds import shared_seed
from kfc_core.solve.centers.start import Start
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.assignment.fractional import Fractional, assign
from kfc_core.solve.people.radius.search import lambda_on
from kfc_core.solve.people.rounding.whole import round_to_whole
from kfc_core.solve.proof.totals import priced_bound, proven_bound
from kfc_core.solve.rounded import Rounded
from kfc_core.solve.route import ReducedRoute

SMALL_ROWS = 300
LESSER_PRIORITIES = (0.0, 0.5)  # times the one that is asked for


class ByTotal(ReducedRoute):
    forms = (Form.SUM,)

    def supports(self, problem: Problem) -> bool:
        # Areas on today's sites need neither a choice of centers nor the paper's LP.
        redraws_areas = problem.goal.redraws and problem.groups.are_areas
        return super().supports(problem) and not redraws_areas

    def solve_reduced(self, problem: Problem, method: Method, start: Start) -> Result:
        centers_stay = _centers_stay(problem, method)
        if problem.sharing and not centers_stay:
            first = _first_shared(problem, method, start)
        else:
            first = assign(problem, start.layout, gap=ROUND_GAP)
        if first is None and (centers_stay or not method.searches):
            raise NoPlanError(proven=centers_stay)
        if first and centers_stay:
            found, least = [first], _least_from_start(problem, start)
        else:
            found, least = _on_better_centers(problem, method, start, first)
        result = _best_rounded(problem, found, method, to_means=not centers_stay)
        if not centers_stay:
            result = min([result, *_from_less_priority(problem, method, start)], key=_rank)
        result = result.with_certificate(About.GOAL, _on_any_centers(result, method, least))
        result = result.with_certificate(About.RADIUS, start.spread)
        return replace(result, lp_radius=lambda_on(problem, result.layout))

    def solve_reduced_on(
        self, problem: Problem, layout: Layout, method: Method, floor: float
    ) -> Result:
        fractional = assign(problem, layout, gap=ROUND_GAP)
        if fractional is None:
            raise NoPlanError(proven=True)
        return _rounded(problem, fractional, method, to_means=False)


def _centers_stay(problem: Problem, method: Method) -> bool:
    """Whether the first centers are the last. Given rows are only a start for means."""
    if problem.goal.redraws or method.init_is("blind"):
        return True
    is_only_a_start = isinstance(method.init, FromCenters) or problem.centers_are_means
    return method.has_given_centers and not is_only_a_start


def _first_shared(problem: Problem, method: Method, start: Start) -> Fractional | None:
    """The assignment from which centers move under a priority. Its weights are still even."""
    assert problem.sharing
    weights = problem.sharing.even_weights
    layout = shared_seed(problem, start.layout, method.seed)
    first = assign(problem, layout, gap=STEERING_GAP, weights=weights)
    if first is None and layout is not start.layout:  # the rules allow nothing there
        return assign(problem, start.layout, gap=STEERING_GAP, weights=weights)
    return first


def _on_better_centers(
    problem: Problem, method: Method, start: Start, first: Fractional | None
) -> tuple[list[Fractional], float | None]:
    """Assignments on moved or searched centers, and a lower bound on any total if one is proven."""
    found = [first] if first else []
    start_is_searched = is_searched_whole(problem) and method.refines_centers
    if first and not start_is_searched:
        share_of_effort = SLIDER_EFFORT if method.refines_centers else 1
        found = [improve(problem, first, *effort(problem, share_of_effort))]
    needs_no_search = bool(first) and start_is_searched and is_proven_later(problem)
    if not method.searches or needs_no_search:
        return found, _least_from_start(problem, start)
    best, least = search_totals(problem, found, method.seed)
    return found + [fractional for fractional in best if fractional not in found], least


def _from_less_priority(problem: Problem, method: Method, start: Start) -> Iterator[Result]:
    """On a small table, the clusters that lower priorities lead to, as results of this problem.

    A few rows then decide a group's cost, so the search can miss, and rounding can undo its gain.
    """
    if not problem.sharing or problem.n > SMALL_ROWS or method.is_quick:
        return
    for part in LESSER_PRIORITIES:
        lesser = replace(problem, priority=problem.priority * part)
        first = assign(lesser, start.layout, gap=ROUND_GAP)
        if first is None:
            continue
        moved = improve(lesser, first, *effort(lesser, SLIDER_EFFORT))
        try:
            rounded = round_to_whole(lesser, moved, method)
        except NoPlanError:
            continue
        if priced_here := assign(problem, moved.layout, gap=ROUND_GAP):  # for a lower bound
            yield _result(problem, priced_here, replace(rounded, bound=None), to_means=True)


def _least_from_start(problem: Problem, start: Start) -> float | None:
    """The start's lower bound on the total, which knew nothing of a priority."""
    if start.least_total is None or problem.sharing is None:
        return start.least_total
    return start.least_total * problem.sharing.over_plain_total


def _on_any_centers(
    result: Result, method: Method, least: float | None
) -> Certificate | Deferred | None:
    """What is proven about the goal's figure on any centers. `least` is a bound on the total."""
    problem = result.problem
    uses_every_site = len(problem.space.sites) == problem.k and not result.layout.free
    if problem.goal.redraws or uses_every_site:
        return result.certificate_about(About.GOAL_HERE)
    if least is not None:
        return Certificate(problem.goal.bound(problem, least))
    searched_for = problem.without_bounds() if method.init_is("blind") else problem
    if (method.searches or method.init_is("blind")) and is_proven_later(searched_for):
        return Deferred(partial(least_total, searched_for, result.layout, method.seed))
    return None


def _best_rounded(
    problem: Problem, found: list[Fractional], method: Method, to_means: bool
) -> Result:
    """The best of these assignments once each is rounded, which can change their order."""
    results = []
    failure = NoPlanError()
    for fractional in found:
        try:
            results.append(_rounded(problem, fractional, method, to_means))
        except NoPlanError as error:
            failure = error
    if not results:
        raise failure
    return min(results, key=_rank)


def _rank(result: Result) -> tuple[bool, float, float]:
    """A key by which the better result sorts first."""
    return result.max_violation >= 1, result.objective, result.plain_objective


def _rounded(problem: Problem, fractional: Fractional, method: Method, to_means: bool) -> Result:
    return _result(problem, fractional, round_to_whole(problem, fractional, method), to_means)


def _result(problem: Problem, fractional: Fractional, rounded: Rounded, to_means: bool) -> Result:
    """The result of these whole labels. With `to_means`, means then move to their clusters."""
    assert fractional.priced is not None
    goal = problem.goal
    layout, labels = fractional.layout, rounded.labels
    if to_means and layout.free:
        layout = _at_means(problem, layout, labels)
        if problem.is_met(layout.centers, layout.nearest):
            labels = layout.nearest
        bound = goal.bound(problem, priced_bound(problem, layout, fractional.priced))
    else:
        bound = goal.fractional_bound(problem, proven_bound(problem, layout, fractional.priced))
        if rounded.bound is not None:
            bound = max(bound, goal.bound(problem, rounded.bound))
    certificates = {About.GOAL_HERE: Certificate(bound)}
    return Result(problem, layout, labels, certificates=certificates, notes=rounded.notes)


def _at_means(problem: Problem, layout: Layout, labels: Ints) -> Layout:
    moved = move_centers(problem, layout, Flow.of_labels(labels, problem.k))
    if problem.sharing is None:
        return moved
    # Means balance the groups only in straight lines; by another metric they can unbalance them.
    return min(moved, layout, key=lambda centers: Result(problem, centers, labels).objective)
