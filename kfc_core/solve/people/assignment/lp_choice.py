"""Which method solves an assignment LP faster. Both give the same radius and the same bound."""

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Ints
from kfc_core.model.constants import MAX_CROSSED_CELLS
from kfc_core.model.problem import Problem

# Rules that the nearest centers break, from which on the interior method is faster. The simplex
# method does better with the prices of a similar problem, and far better at raising a radius.
CROWDED, CROWDED_IF_COLD, CROWDED_FOR_RADIUS, CROWDED_ANYWHERE = 100, 30, 220, 400
POPULOUS = 0.2  # of the mean size. Smaller clusters count only "anywhere": most will just close.
FEW_DISTANCES = 20_000  # under this, the interior method's steps are mostly overhead
MANY_AREAS = 3000  # each is a class of its own, and so a pivot
MOST_AREA_PRODUCTS = 50_000_000  # areas x groups², which the interior method holds


def suits_interior(problem: Problem, broken: Ints, rows: Ints, cold_cost: bool) -> bool:
    """`broken` and `rows` count rules and rows at each center, with everyone at the nearest."""
    n, k, groups = problem.n, problem.k, problem.groups
    busy = broken[rows >= POPULOUS * n / k].sum() if n * k >= FEW_DISTANCES else 0
    is_needed = broken.sum() >= CROWDED_ANYWHERE
    for_totals = CROWDED_IF_COLD if cold_cost else CROWDED
    is_faster = busy >= (CROWDED_FOR_RADIUS if problem.goal.minimax else for_totals)
    if not (is_needed or is_faster or (groups.are_areas and n >= MANY_AREAS and broken.any())):
        return False
    bounded = [int(np.isin(some, problem.share_rows.group).sum()) for some in groups.by_attribute]
    crossed = sum(bounded) - (0 if groups.are_areas else max(bounded))
    fits = not groups.are_areas or n * crossed**2 <= MOST_AREA_PRODUCTS
    if is_needed and k * crossed > MAX_CROSSED_CELLS:
        which = "" if groups.are_areas else " outside the largest attribute"
        raise InputError(
            f"{crossed} bounded groups{which} times k = {k} is over the limit of "
            f"{MAX_CROSSED_CELLS:,}. Lower k, merge groups or protect fewer attributes."
        )
    # Each step factorises a dense matrix of that size, which only many pivots outweigh.
    return fits and (is_needed or k * crossed <= MAX_CROSSED_CELLS / 4)
