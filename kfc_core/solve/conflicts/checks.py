"""What can be refused before any solving: by each rule's own check, and by the method's limits."""

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.model.constants import MAX_HELD_DISTANCES, MAX_HELD_ROWS, PEOPLE_TOLERANCE
from kfc_core.model.method import Method
from kfc_core.model.problem import Problem
from kfc_core.model.rules import LOCKS
from kfc_core.model.rules.sites import SiteList
from kfc_core.notices import FixableError, Remedy, counted, listing, people_text
from kfc_core.solve.no_plan import NoPlanError


def check_rules(problem: Problem, method: Method) -> None:
    problem.goal.check(problem)
    # The others count on the lists of sites being sound, and the locks on all of them.
    for rule in sorted(problem.rules, key=lambda r: (not isinstance(r, SiteList), r is LOCKS)):
        rule.check(problem)
    _check_length(problem, method)
    if not problem.space.is_metric:
        _check_everyone_has_a_way(problem)
    if not problem.limits.on_sizes:
        return
    if method.rounding == "random" and not problem.groups.are_areas:
        raise FixableError(
            "rounding is 'random', but dice cannot keep sizes or seats. Use any other rounding.",
            Remedy("Use automatic rounding", {"rounding": "auto"}, "--rounding auto"),
        )
    if method.rounding == "exact" and not problem.groups.are_areas:
        _check_enough_of_each(problem)


def _check_length(problem: Problem, method: Method) -> None:
    """Only the plain radius goal works wholly in blocks of rows."""
    n, k, limits = problem.n, problem.k, problem.limits
    needs = {
        f"The goal {problem.goal.name!r}": not problem.goal.minimax,
        "A search for centers (init)": method.searches or method.init_is("blind"),
        "Exact rounding": method.rounding == "exact",
        "A limit on sizes or seats": limits.on_sizes,
        "A travel table or a longest detour": not problem.space.is_metric or limits.max_detour,
        "A lock": limits.locked,
    }
    if (n > MAX_HELD_ROWS or n * k > MAX_HELD_DISTANCES) and any(needs.values()):
        raise InputError(
            f"{next(what for what, used in needs.items() if used)} takes up to {MAX_HELD_ROWS:,} "
            f"rows, and rows times k up to {MAX_HELD_DISTANCES:,}, but there are {n:,} rows and k "
            f"is {k}. Do without it, lower k or sample the rows."
        )


def _check_everyone_has_a_way(problem: Problem) -> None:
    space, closed, today = problem.space, problem.limits.closed, problem.today
    sites: Ints = np.delete(np.arange(len(space.sites)), closed)
    sites = today.open_sites(closed) if today and problem.goal.redraws else sites
    nearest = space.between(space.sites[sites], space.people).min(axis=0)
    if len(stranded := np.flatnonzero(np.isinf(nearest) & (problem.groups.people > 0))):
        raise InputError(
            f"No {'open ' * (len(sites) < len(space.sites))}site can be reached "
            f"from {counted(len(stranded), 'row')} (index "
            f"{listing(stranded)}). Add their travel costs, or drop them."
        )


def _check_enough_of_each(problem: Problem) -> None:
    """A smallest share means at least one whole person in every cluster that has anyone."""
    groups, k = problem.groups, problem.k
    fewest = problem.with_limits(seats=None).size_limits(np.arange(1))[0][0]
    each = np.ceil(problem.bounds.beta * fewest - PEOPLE_TOLERANCE)
    if len(short := np.flatnonzero(each * k > groups.sizes)):
        group = short[groups.sizes[short].argmin()]
        raise NoPlanError(
            proven=True,
            reason=f"Each of the {k} clusters would need at least {people_text(each[group])} from "
            f"“{groups.names[group]}”, which has only {groups.sizes[group]:,}.",
        )
