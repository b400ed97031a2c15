"""What can be refused before any solving: by each rule's own check, and by the method's limits."""

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.constants import MAX_HELD_DISTANCES, MAX_HELD_ROWS, PEOPLE_TOLERANCE
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.rules import LOCKS, LONGEST_DETOUR, Rule
from kfc_core.model.rules.base import TripRule
from kfc_core.model.rules.sites import SiteList
from kfc_core.notices import FixableError, Remedy, counted, listing, people_text
from kfc_core.solve.no_plan import NoPlanError


def check_rules(problem: Problem, method: Method) -> None:
    problem.goal.check(problem)
    for rule in sorted(problem.rules, key=_turn_to_be_checked):
        rule.check(problem)
    _check_length(problem, method)
    if not problem.space.is_metric:
        _check_everyone_has_a_way(problem)
    if problem.limits.on_sizes and not problem.groups.are_areas:
        if method.rounding == "random":
            raise FixableError(
                "rounding is 'random', but dice cannot keep sizes or seats. Use any other "
                "rounding.",
                Remedy("Use automatic rounding", {"rounding": "auto"}, "--rounding auto"),
            )
        if method.rounding == "exact":
            _check_enough_of_each(problem)


def _turn_to_be_checked(rule: Rule) -> int:
    """The other checks count on the lists of sites being sound, and the locks' on all the rest."""
    if isinstance(rule, SiteList):
        return 0
    return 2 if rule is LOCKS else 1


def _check_length(problem: Problem, method: Method) -> None:
    """Refuse a table too long to hold all its distances, if something needs them all at once."""
    n, k = problem.n, problem.k
    if n <= MAX_HELD_ROWS and n * k <= MAX_HELD_DISTANCES:
        return
    if culprit := _needs_all_distances(problem, method):
        raise InputError(
            f"{culprit} takes up to {MAX_HELD_ROWS:,} rows, and rows times k up to "
            f"{MAX_HELD_DISTANCES:,}, but there are {n:,} rows and k is {k}. Do without it, "
            "lower k or sample the rows."
        )


def _needs_all_distances(problem: Problem, method: Method) -> str | None:
    """The first thing that does, in words. Only the plain radius goal works wholly in blocks."""
    if not problem.goal.minimax:
        return f"The goal {problem.goal.name!r}"
    if method.searches or method.init_is("blind"):
        return "A search for centers (init)"
    if method.rounding == "exact":
        return "Exact rounding"
    if problem.limits.on_sizes:
        return "A limit on sizes or seats"
    if not problem.space.is_metric or LONGEST_DETOUR.is_in_force(problem):
        return "A travel table or a longest detour"
    if LOCKS.is_in_force(problem):
        return "A lock"
    if any(isinstance(rule, TripRule) for rule in problem.rules):
        return "A rule on trips"
    return None


def _check_everyone_has_a_way(problem: Problem) -> None:
    """Refuse a travel table in which some people have no cost to any open site."""
    space, sites = problem.space, problem.usable_sites
    nearest = space.between(space.sites[sites], space.people).min(axis=0)
    stranded = np.flatnonzero(np.isinf(nearest) & (problem.groups.people > 0))
    if len(stranded):
        site = "open site" if len(sites) < len(space.sites) else "site"
        raise InputError(
            f"No {site} can be reached from {counted(len(stranded), 'row')} (index "
            f"{listing(stranded)}). Add their travel costs, or drop them."
        )


def _check_enough_of_each(problem: Problem) -> None:
    """A smallest share means at least one whole person in every cluster that has anyone."""
    groups, k = problem.groups, problem.k
    fewest, _ = problem.with_limits(capacity=None).size_limits(np.arange(1))
    in_each = np.ceil(problem.bounds.beta * fewest[0] - PEOPLE_TOLERANCE)
    too_small = np.flatnonzero(in_each * k > groups.sizes)
    if len(too_small):
        group = too_small[groups.sizes[too_small].argmin()]
        raise NoPlanError(
            proven=True,
            reason=f"Each of the {k} clusters would need at least {people_text(in_each[group])} "
            f"from “{groups.names[group]}”, which has only {groups.sizes[group]:,}.",
        )
