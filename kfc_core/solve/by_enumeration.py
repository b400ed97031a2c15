"""The route for small problems, which are solved exactly by trying every plan."""

import math
from dataclasses import replace

import numpy as np

from kfc_core.model.certificates import About, Certificate
from kfc_core.model.constants import RUNNERS_UP
from kfc_core.model.goal_traits import Form
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.rules import LOCKS
from kfc_core.solve.areas.enumeration import Best, best_labels, best_means, choices_of, is_small
from kfc_core.solve.centers.moves import move_centers
from kfc_core.solve.centers.start import Start
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.notes import with_notes_on_pieces
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.radius.search import lambda_on
from kfc_core.solve.recount import may_miss_shares
from kfc_core.solve.route import PROGRAM_SCOPES, Route
from kfc_core.solve.task import Task

EVERY_PLAN = "every plan was tried"
MEANS_ROUNDS = 4


class ByEnumeration(Route):
    forms = tuple(Form)
    scopes = PROGRAM_SCOPES

    def solve(self, task: Task) -> Result | None:
        """None if the problem is too large, or if another route may find what this cannot."""
        if not _suits(task):
            return None
        reduction, method = task.reduction, task.reduced_method
        problem = reduction.whole
        chooses_centers = _chooses_centers(problem, method)
        start = task.start_from("greedy" if chooses_centers else method.init)
        layouts = _layouts(task, start)
        best = best_labels(problem, layouts)
        if problem.sharing and problem.centers_are_means and chooses_centers:
            best = _with_balanced_means(problem, best)
        tried_all = _tries_all_centers(task)

        if best.result is None:
            if _leaves_hope(task):
                return None
            is_proven = best.bound == np.inf
            raise NoPlanError(is_proven, anywhere=is_proven and (chooses_centers or tried_all))

        result = best.result.with_certificate(About.RADIUS, start.spread)
        if tried_all:
            result = result.with_certificate(About.GOAL, Certificate(best.bound))
            if problem.goal.minimax:
                result = result.with_certificate(About.RADIUS, Certificate(best.bound, EVERY_PLAN))
        if problem.goal.minimax or not method.is_quick:
            lp_radius = lambda_on(reduction.reduced, reduction.reduced_layout(result.layout))
            result = replace(result, lp_radius=min(lp_radius, result.radius))
        if problem.limits.close_any:
            result = replace(result, runners_up=_runners_up(result, layouts))
        return with_notes_on_pieces(result)


def _runners_up(result: Result, layouts: list[Layout]) -> tuple[Result, ...]:
    """The best plans on the next best of these choices of sites."""
    others = (layout for layout in layouts if layout is not result.layout)
    found = [best_labels(result.problem, [layout]) for layout in others]
    ranked = sorted(found, key=lambda best: best.rank)
    results = [best.result for best in ranked if best.result]
    return tuple(other for other in results if other.objective >= result.objective)[:RUNNERS_UP]


def _with_balanced_means(problem: Problem, best: Best) -> Best:
    """Under a priority, move the means for the best labels and try every plan again, in turn."""
    for _ in range(MEANS_ROUNDS):
        if best.result is None:
            break
        clusters = Flow.of_labels(best.result.labels, problem.k)
        trial = best_labels(problem, [move_centers(problem, best.result.layout, clusters)])
        if not trial.rank < best.rank:
            break
        best = trial
    return best


def _suits(task: Task) -> bool:
    """Whether the problem is small, and the method asks for nothing but the best plan."""
    problem, reduced = task.reduction.whole, task.reduction.reduced
    method = task.reduced_method
    if problem.splits_rows and not (method.rounding == "exact" and method.searches):
        return False  # the user asks for the paper's LP and its rounding
    if problem.centers_are_means:
        is_only_a_start = method.has_given_centers or method.init_is("greedy")
        return not is_only_a_start and is_small(problem, layouts=2)
    if not _chooses_centers(problem, method):
        return is_small(problem)
    kept = len(reduced.limits.keep)
    return is_small(problem, math.comb(len(reduced.usable_sites) - kept, reduced.k - kept))


def _chooses_centers(problem: Problem, method: Method) -> bool:
    """Whether any centers may be tried, and not only those that the method starts from."""
    if problem.has_fixed_sites or method.has_given_centers:
        return False
    return method.refines_centers or problem.goal.is_about_reach or problem.takes_k_from_today


def _layouts(task: Task, start: Start) -> list[Layout]:
    """The choices of centers to try."""
    reduction = task.reduction
    problem = reduction.whole
    if not _chooses_centers(problem, task.method):
        return [reduction.whole_layout(start.layout)]
    if problem.centers_are_means:
        return best_means(problem)
    candidates = reduction.candidates
    if candidates is None:
        candidates = problem.usable_sites
    return choices_of(problem.with_limits(keep_sites=LOCKS.sites_to_keep(problem)), candidates)


def _tries_all_centers(task: Task) -> bool:
    """Whether `_layouts` has every choice that there is, so that a bound holds for any."""
    problem, reduced = task.reduction.whole, task.reduction.reduced
    if problem.centers_are_means:
        return False
    has_no_choice = len(reduced.usable_sites) == reduced.k
    return has_no_choice or _chooses_centers(problem, task.method)


def _leaves_hope(task: Task) -> bool:
    """Whether another route may find a result, though no plan here meets every rule."""
    problem, method = task.reduction.whole, task.method
    tried_only_means = problem.centers_are_means and _chooses_centers(problem, method)
    limits_trips = problem.limits.max_distance is not None or problem.limits.min_coverage
    if tried_only_means and limits_trips:  # a center may stop short of its mean to keep somebody
        return True
    return task.reduction.reduced.splits_rows and may_miss_shares(problem, method)
