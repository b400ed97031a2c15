"""Which method solves an assignment LP faster. Both give the same radius and the same bound."""

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.model.constants import MAX_CROSSED_CELLS
from kfc_core.model.problem import Problem

# Rules that the nearest centers break, from which on the interior method is faster. The simplex
# method does better with the prices of a similar problem, and far better at raising a radius.
CROWDED = 100  # for a total, with such prices
CROWDED_IF_COLD = 30  # for a total, without them
CROWDED_FOR_RADIUS = 220
CROWDED_ANYWHERE = 400  # counting small clusters too; the interior method is then needed
POPULOUS = 0.2  # of the mean size. Smaller clusters count only "anywhere": most will just close.
FEW_DISTANCES = 20_000  # under this, the interior method's steps are mostly overhead
MANY_AREAS = 3000  # each is a class of its own, and so a pivot
MOST_AREA_PRODUCTS = 50_000_000  # areas x groups², which the interior method holds


def suits_interior(problem: Problem, broken: Ints, rows: Ints, cold_cost: bool) -> bool:
    """Whether to use the interior-point method, and not simplex.

    `broken` and `rows` count the broken rules and the rows at each center, with everyone at the
    nearest. `cold_cost` says that there are no prices to start from.
    """
    k = problem.k
    groups = problem.groups
    is_needed = broken.sum() >= CROWDED_ANYWHERE
    if not (is_needed or _simplex_is_slow(problem, broken, rows, cold_cost)):
        return False
    crossed = _crossed_groups(problem)
    if is_needed and k * crossed > MAX_CROSSED_CELLS:
        which = "" if groups.are_areas else " outside the largest attribute"
        raise InputError(
            f"{crossed} bounded groups{which} times k = {k} is over the limit of "
            f"{MAX_CROSSED_CELLS:,}. Lower k, merge groups or protect fewer attributes."
        )
    return _fits_in_memory(problem) and (is_needed or has_quick_steps(problem))


def has_quick_steps(problem: Problem) -> bool:
    """Whether the dense matrix that each interior step factorises is small."""
    return (
        _fits_in_memory(problem) and problem.k * _crossed_groups(problem) <= MAX_CROSSED_CELLS / 4
    )


def _fits_in_memory(problem: Problem) -> bool:
    products = problem.n * _crossed_groups(problem) ** 2
    return not (problem.groups.are_areas and products > MOST_AREA_PRODUCTS)


def _simplex_is_slow(problem: Problem, broken: Ints, rows: Ints, cold_cost: bool) -> bool:
    """Whether the simplex method would need many pivots."""
    n, k = problem.n, problem.k
    if problem.groups.are_areas and n >= MANY_AREAS and broken.any():
        return True
    if n * k < FEW_DISTANCES:
        return False
    broken_in_populous = broken[rows >= POPULOUS * n / k].sum()
    if problem.goal.minimax:
        return broken_in_populous >= CROWDED_FOR_RADIUS
    return broken_in_populous >= (CROWDED_IF_COLD if cold_cost else CROWDED)


def _crossed_groups(problem: Problem) -> int:
    """The bounded groups that fall in the dense border of the interior method's linear system."""
    groups = problem.groups
    bounded = [
        int(np.isin(members, problem.share_rows.group).sum()) for members in groups.by_attribute
    ]
    if groups.are_areas:
        return sum(bounded)
    return sum(bounded) - max(bounded)
