"""The route for goals and rules that only a plan of whole rows can be held to.

The centers come from the reduced problem, and so do the bounds that hold for any centers.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from kfc_core.model.arrays import Ints
from kfc_core.model.goals import COVERAGE, RADIUS
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.pieces import count_pieces
from kfc_core.model.result import Result
from kfc_core.model.rules import SHARES
from kfc_core.model.rules.shape import carries_on_today
from kfc_core.notices import counted
from kfc_core.solve.areas.placing import place_whole_rows
from kfc_core.solve.centers.coverage.choosing import covering_sites
from kfc_core.solve.centers.moves import move_centers
from kfc_core.solve.memory import Remember, forget
from kfc_core.solve.no_plan import NoPlanError
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.assignment.fractional import assign
from kfc_core.solve.reduction import Reduction


def solve(reduced: Reduction, guide: Result, method: Method, remember: Remember) -> Result:
    """On the centers of `guide`, a plan of the whole that may break rules; or on better ones."""
    problem = reduced.whole
    # Single people who are in one piece already may miss a bound, as the paper's rounding allows.
    may_miss = reduced.problem.splits_rows and method.rounding != "exact"
    may_miss &= not problem.limits.against_today and guide.max_violation < 1
    may_miss &= guide.radius < np.inf
    is_final = problem.goal is COVERAGE and guide.is_valid
    if is_final or (may_miss and set(guide.broken_rules) <= {SHARES}):
        return with_notes(guide)
    is_chosen = isinstance(method.init, str) and not problem.goal.redraws
    may_move = problem.space.facilities is None and (method.init_is("refined") or method.searches)
    may_move &= problem.goal.follows_distance
    guides, results, failure = [guide], [], NoPlanError()
    if is_chosen and problem.limits.against_today:
        guides += _on_todays_centers(reduced, guide)
    if is_chosen and reduced.drops_floor:
        guides[:0] = _on_covering_sites(reduced, guide, method)
    for one in guides:
        try:
            if may_move and not method.is_quick:  # zones in one piece lie elsewhere than clusters
                with suppress(NoPlanError):
                    one = _recentered(reduced, solve_on(one, method.quick()))
            found = solve_on(one, method, remember)
            results.append(_recentered(reduced, found) if may_move else found)
        except NoPlanError as error:
            failure = error
    if not (results := results or [one for one in guides if one.is_valid]):
        raise failure
    return with_notes(min(results, key=lambda result: result.objective))


def solve_on(guide: Result, method: Method, remember: Remember = forget) -> Result:
    problem, layout, today = guide.problem, guide.layout, guide.problem.today
    # Zones that are only labels pair off with the clusters, and the program knows one pairing.
    is_paired = today is not None and today.sites is None and problem.limits.against_today
    floor = guide.lp_radius if problem.goal.minimax else 0.0
    try:
        placed = place_whole_rows(problem, layout, method, floor, guide.labels, remember)
    except NoPlanError as failure:
        raise NoPlanError(failure.proven and not is_paired) from None
    bound = None if is_paired else placed.bound
    here = guide.bound_here if bound is None else problem.goal.bound(problem, bound)
    open_sites = len(problem.space.sites) - len(problem.limits.closed)
    has_no_choice = problem.goal.redraws or (open_sites == problem.k and not layout.free)
    anywhere = here if has_no_choice else guide.bound_anywhere
    result = replace(
        guide, labels=placed.labels, notes=placed.notes, bound_here=here, bound_anywhere=anywhere
    )
    if is_paired and result.broken_rules:
        raise NoPlanError
    return result


def _recentered(reduced: Reduction, result: Result) -> Result:
    moved = _moved_to(reduced, result, _amid(reduced, result.layout, result.labels))
    return moved if moved.objective < result.objective and moved.is_valid else result


def _on_todays_centers(reduced: Reduction, guide: Result) -> list[Result]:
    """A plan near today's may exist only there."""
    problem, today = reduced.whole, reduced.whole.today
    assert today is not None
    if today.sites is None:
        if today.zones != problem.k:
            return []
        as_today = replace(guide, labels=today.labels.copy())
        return [_moved_to(reduced, as_today, _amid(reduced, guide.layout, today.labels))]
    limits = problem.limits
    sites = np.union1d(today.open_sites(limits.closed), np.array(limits.keep, np.intp))
    if len(sites) != problem.k or set(sites) == set(guide.layout.centers):
        return []
    return [_moved_to(reduced, guide, Layout(problem.space, sites))]


def _on_covering_sites(reduced: Reduction, guide: Result, method: Method) -> list[Result]:
    """The other goals choose centers with no eye on a floor."""
    part = reduced.problem.with_limits(min_coverage=reduced.whole.limits.min_coverage)
    if (sites := covering_sites(part, method).sites) is None:
        return []
    layout = Layout(part.space, sites)
    layout = Layout.at(part.space, layout.positions) if part.centers_are_means else layout
    return [_moved_to(reduced, guide, reduced.whole_layout(layout))]


def _amid(reduced: Reduction, layout: Layout, labels: Ints) -> Layout:
    part = reduced.problem
    zones = Flow(labels[reduced.whole.groups.people > 0], np.zeros(part.k, np.intp), np.eye(part.k))
    return reduced.whole_layout(move_centers(part, reduced.layout(layout), zones))


def _moved_to(reduced: Reduction, result: Result, layout: Layout) -> Result:
    """With the figures that hold only on given centers redone."""
    part, there, goal = reduced.problem, reduced.layout(layout), result.problem.goal
    tightest = assign(replace(part, goal=RADIUS), there, nearest=False)
    cheapest = None if goal.minimax or not goal.splits_rows else assign(part, there)
    bound = goal.bound(part, cheapest.priced.bound) if cheapest and cheapest.priced else None
    return replace(
        result, layout=layout, lp_radius=tightest.radius if tightest else 0.0, bound_here=bound
    )


def with_notes(result: Result) -> Result:
    problem, neighbours, home = result.problem, result.problem.limits.neighbors, result.home
    if neighbours is None or not problem.limits.contiguous:
        return result
    pieces, today = count_pieces(neighbours, result.labels, problem.k), np.zeros(problem.k, int)
    if home is not None and carries_on_today(problem, home):
        today = count_pieces(neighbours, home + 1, problem.k + 1)[1:]
    causes = {"as {} today": pieces <= today, "since some areas touch no others": pieces > today}
    notes = [
        f"{counted(split, 'zone is', 'zones are each')} in several pieces, "
        f"{cause.format('it is' if split == 1 else 'they are')}."
        for cause, zones in causes.items()
        if (split := int((zones & (pieces > 1)).sum()))
    ]
    return replace(result, notes=(*result.notes, *notes))
