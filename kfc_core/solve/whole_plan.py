"""The route for goals and rules that only a plan of whole rows can be held to.

The centers come from the reduced problem, and so do the bounds that hold for any centers.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from kfc_core.model.arrays import Ints
from kfc_core.model.goals import RADIUS
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.pieces import count_pieces
from kfc_core.model.result import Result
from kfc_core.model.rules.shape import carries_on_today
from kfc_core.notices import counted
from kfc_core.solve.areas.placing import place_whole_rows
from kfc_core.solve.centers.moves import move_centers
from kfc_core.solve.memory import Remember, forget
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.assignment.fractional import assign
from kfc_core.solve.reduction import Reduction


def solve(reduced: Reduction, guide: Result, method: Method, remember: Remember) -> Result:
    """On the centers of `guide`, a plan of the whole that may break rules; or on better ones."""
    problem = reduced.whole
    is_chosen = isinstance(method.init, str) and not problem.goal.redraws
    may_move = problem.space.facilities is None and (method.init_is("refined") or method.searches)
    guides, results, failure = [guide], [], NoPlanError()
    if is_chosen and problem.limits.against_today and (todays := _todays_centers(reduced, guide)):
        guides += [] if todays.is_like(guide.layout) else [_moved_to(reduced, guide, todays)]
    for one in guides:
        try:
            results.append(
                _on_moving_centers(reduced, one, method)
                if may_move
                else solve_on(one, method, remember)
            )
        except NoPlanError as error:
            failure = error
    if not results:
        raise failure
    return _with_notes(min(results, key=lambda result: result.objective))


def solve_on(guide: Result, method: Method, remember: Remember = forget) -> Result:
    problem, layout = guide.problem, guide.layout
    floor = guide.lp_radius if problem.goal.minimax else 0.0
    placed = place_whole_rows(
        problem, layout, method, floor=floor, known=guide.labels, remember=remember
    )
    here = None if placed.bound is None else problem.goal.bound(problem, placed.bound)
    open_sites = len(problem.space.sites) - len(problem.limits.closed)
    has_no_choice = problem.goal.redraws or (open_sites == problem.k and not layout.free)
    anywhere = here if has_no_choice else guide.bound_anywhere
    return replace(
        guide, labels=placed.labels, notes=placed.notes, bound_here=here, bound_anywhere=anywhere
    )


def _on_moving_centers(reduced: Reduction, guide: Result, method: Method) -> Result:
    """Zones in one piece lie elsewhere than the clusters did, so the centers follow them."""
    if not method.is_quick:
        with suppress(NoPlanError):
            guide = _recentered(reduced, solve_on(guide, method.quick()))
    return _recentered(reduced, solve_on(guide, method))


def _recentered(reduced: Reduction, result: Result) -> Result:
    moved = _moved_to(reduced, result, _amid(reduced, result.layout, result.labels))
    return moved if moved.objective < result.objective and not moved.broken_rules else result


def _todays_centers(reduced: Reduction, guide: Result) -> Layout | None:
    """A plan near today's may exist only on them."""
    problem, today = reduced.whole, reduced.whole.today
    assert today is not None
    if today.sites is None:
        return _amid(reduced, guide.layout, today.labels) if today.zones == problem.k else None
    sites = np.union1d(
        today.open_sites(problem.limits.closed), np.array(problem.limits.keep, np.intp)
    )
    return Layout(problem.space, sites) if len(sites) == problem.k else None


def _amid(reduced: Reduction, layout: Layout, labels: Ints) -> Layout:
    part = reduced.problem
    zones = Flow(labels[reduced.whole.groups.people > 0], np.zeros(part.k, np.intp), np.eye(part.k))
    return reduced.whole_layout(move_centers(part, reduced.layout(layout), zones))


def _moved_to(reduced: Reduction, result: Result, layout: Layout) -> Result:
    """With the figures that hold only on given centers redone."""
    part, there, goal = reduced.problem, reduced.layout(layout), result.problem.goal
    tightest = assign(replace(part, goal=RADIUS), there, nearest=False)
    cheapest = None if goal.minimax else assign(part, there)
    bound = goal.bound(part, cheapest.priced.bound) if cheapest and cheapest.priced else None
    return replace(
        result, layout=layout, lp_radius=tightest.radius if tightest else 0.0, bound_here=bound
    )


def _with_notes(result: Result) -> Result:
    problem, neighbours, home = result.problem, result.problem.limits.neighbors, result.home
    if neighbours is None or not problem.limits.contiguous:
        return result
    if not (split := int((count_pieces(neighbours, result.labels, problem.k) > 1).sum())):
        return result
    is_todays = home is not None and carries_on_today(problem, home)
    cause = (
        ("as it is today" if split == 1 else "as they are today")
        if is_todays
        else "since some areas touch no others"
    )
    said = f"{counted(split, 'zone is', 'zones are each')} in several pieces, {cause}."
    return replace(result, notes=(*result.notes, said))
