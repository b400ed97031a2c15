"""Rules that counting alone shows cannot be met, refused with the nearest value that works."""

import math

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.bounds import PEOPLE_TOLERANCE
from kfc_core.model.method import Method
from kfc_core.model.options import MAX_HELD_DISTANCES, MAX_HELD_ROWS, MAX_ZONED_ROWS
from kfc_core.model.problem import Problem
from kfc_core.model.rules import EQUAL_SIZES, LARGEST_SIZE, ONE_PIECE, SEATS, SMALLEST_SIZE
from kfc_core.notices import FixableError, Remedy, counted, listing, people_text
from kfc_core.solve.no_plan import NoPlanError


def check_rules(problem: Problem, method: Method) -> None:
    problem.goal.check(problem)
    for rule in problem.rules:
        rule.check(problem)
    _check_length(problem, method)
    if problem.limits.contiguous and problem.n > MAX_ZONED_ROWS:
        raise FixableError(
            f"Zones in one piece (neighbors, --contiguous) are drawn for up to {MAX_ZONED_ROWS:,} "
            f"rows, but there are {problem.n:,}. Add the rows up into larger areas.",
            ONE_PIECE.remedy(False),
        )
    if not problem.space.is_metric:
        _check_everyone_has_a_way(problem)
    if not problem.limits.on_sizes:
        return
    if method.rounding == "random" and not problem.groups.are_areas:
        raise FixableError(
            "rounding is 'random', but dice cannot keep sizes or seats. Use any other rounding.",
            Remedy("Use automatic rounding", {"rounding": "auto"}, "--rounding auto"),
        )
    _check_sizes(problem)
    if problem.limits.seats is not None:
        _check_seats(problem)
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
    }
    if (n > MAX_HELD_ROWS or n * k > MAX_HELD_DISTANCES) and any(needs.values()):
        raise InputError(
            f"{next(what for what, used in needs.items() if used)} takes up to {MAX_HELD_ROWS:,} "
            f"rows, and rows times k up to {MAX_HELD_DISTANCES:,}, but there are {n:,} rows and k "
            f"is {k}. Do without it, lower k or sample the rows."
        )


def _check_everyone_has_a_way(problem: Problem) -> None:
    space = problem.space
    nearest = space.between(
        np.delete(space.sites, problem.limits.closed, axis=0), space.people
    ).min(axis=0)
    if len(stranded := np.flatnonzero(np.isinf(nearest) & (problem.groups.people > 0))):
        raise InputError(
            f"No site can be reached from {counted(len(stranded), 'row')} (index "
            f"{listing(stranded)}). Add their travel costs, or drop them."
        )


def _check_sizes(problem: Problem) -> None:
    limits, k, people = problem.limits, problem.k, problem.groups.population
    shared = f"{people_text(people)} in {counted(k, 'cluster')}"
    or_k = "" if problem.goal.redraws else ", or {} k"  # else today's sites set it
    most, least = math.floor(people / k + 1e-9), math.ceil(people / k - 1e-9)
    if limits.min_size and limits.min_size > most:
        raise FixableError(
            f"The smallest size (min_size, --min-size) is {limits.min_size:,}, but {shared} "
            f"allow at most {most:,}. Lower it to {most:,}{or_k.format('lower')}.",
            SMALLEST_SIZE.remedy(most),
        )
    if problem.groups.are_areas:
        least = max(least, math.ceil(problem.groups.people.max() - 1e-9))
    if limits.max_size and limits.max_size < least:
        whole = ", with no row split," * problem.groups.are_areas
        raise FixableError(
            f"The largest size (max_size, --max-size) is {limits.max_size:,}, but {shared}{whole} "
            f"need at least {least:,}. Raise it to {least:,}{or_k.format('raise')}.",
            LARGEST_SIZE.remedy(least),
        )


def _check_seats(problem: Problem) -> None:
    limits, k, people = problem.limits, problem.k, problem.groups.population
    assert limits.seats is not None
    if (
        limits.seats.shape != (sites := len(problem.space.candidates),)
        or problem.space.facilities is None
    ):
        raise InputError(
            f"capacity has {limits.seats.size} values, but needs facilities, and one value for "
            f"each of them ({0 if problem.space.facilities is None else sites})."
        )
    is_fixed = problem.goal.redraws and problem.today is not None
    keep = np.array(
        problem.today.open_sites(limits.closed) if is_fixed and problem.today else limits.keep,
        dtype=np.intp,
    )
    by_seats = np.argsort(-limits.seats, kind="stable")
    order = np.append(keep, by_seats[~np.isin(by_seats, [*keep, *limits.closed])])
    low, high = problem.size_limits(order)
    if (high[:k] < low[:k]).any():
        seats = math.floor(high[:k].min())
        rule = (
            "Equal sizes (equal_sizes, --equal-sizes) need"
            if limits.equal_sizes
            else "The smallest size (min_size, --min-size) needs"
        )
        raise FixableError(
            f"{rule} {people_text(low[0])} at each site, but every choice of {k} has one with at "
            f"most {seats:,} seats (capacity, --capacity). Ask for {seats:,}, or add seats.",
            EQUAL_SIZES.remedy(False) if limits.equal_sizes else SMALLEST_SIZE.remedy(seats),
        )
    room = np.cumsum(high)
    if room[k - 1] < people - 1e-7:
        which = (
            ("The sites left" if limits.closed else "Today's sites")
            if is_fixed
            else f"At best, {counted(k, 'site')}"
        )
        capped = " within the largest size" * bool(
            (high[:k] < np.floor(limits.seats[order[:k]])).any()
        )
        said = (
            f"{which} can seat {people_text(room[k - 1])}{capped} (capacity, --capacity), but "
            f"there are {people_text(people)}. Add {math.ceil(people - room[k - 1] - 1e-7):,} "
            "seats"
        )
        enough = int(np.searchsorted(room, people - 1e-7)) + 1
        if is_fixed or enough > len(order) or limits.equal_sizes:
            raise FixableError(f"{said}.", SEATS.remedy(None))
        remedy = Remedy(f"Open {enough} sites", {"k": enough}, f"-k {enough}")
        raise FixableError(f"{said}, or raise k to {enough}.", remedy)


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
