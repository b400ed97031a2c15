"""The result of whole rows on given centers, with what the placing proves."""

from dataclasses import replace

from kfc_core.model.certificates import About, certified
from kfc_core.model.layout import Layout
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.solve.areas.placing import place_whole_rows
from kfc_core.solve.memory import Remember, forget
from kfc_core.solve.no_plan import NoPlanError


def placed_on(guide: Result, method: Method, remember: Remember = forget) -> Result:
    """The best plan of whole rows that is found on the guide's centers."""
    problem, layout = guide.problem, guide.layout
    # Zones that are only labels pair off with the clusters, and the program knows one pairing.
    # So what it proves holds only for that, and its plan may break a rule under the true one.
    assumes_pairing = problem.limits.against_today and has_only_labels_today(problem)
    floor = guide.lp_radius if problem.goal.minimax else 0.0
    try:
        placed = place_whole_rows(problem, layout, method, floor, guide.labels, remember)
    except NoPlanError as failure:
        raise NoPlanError(failure.proven and not assumes_pairing) from None
    result = replace(guide, labels=placed.labels, notes=placed.notes)
    if placed.bound is not None and not assumes_pairing:
        bound = problem.goal.bound(problem, placed.bound)
        result = result.with_certificate(About.GOAL_HERE, certified(bound))
    if _has_no_other_centers(problem, layout):
        result = result.with_certificate(About.GOAL, result.certificate_about(About.GOAL_HERE))
    if assumes_pairing and result.broken_rules:
        raise NoPlanError
    return result


def has_only_labels_today(problem: Problem) -> bool:
    return problem.today is not None and problem.today.sites is None


def _has_no_other_centers(problem: Problem, layout: Layout) -> bool:
    return len(problem.usable_sites) == problem.k and not layout.free
