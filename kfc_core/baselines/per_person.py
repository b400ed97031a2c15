"""What the published baselines share: an LP with a variable for each person and center.

Let x[i, j] be the part of person i who goes to center j, and size[j] the sum of x[:, j]. At a given
radius, the LP of Bera et al. asks for any x >= 0 with

    x[i, j] = 0                     if center j is farther than the radius from person i
    sum_j x[i, j] = 1               for each person i
    beta[g] size[j] <= sum of x[i, j] over group g <= alpha[g] size[j]

Ahmadian et al. and Bercea et al. let the LP choose among candidates too, by opening a part y[j] of
each, from 0 to 1:

    x[i, j] <= y[j],    size[j] >= least_size y[j],    sum_j y[j] <= k

Each baseline's module cites its paper.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from kfc_core import progress
from kfc_core.errors import InputError, SolverError
from kfc_core.model.arrays import Floats
from kfc_core.model.certificates import About, Certificate
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.solve.lp.distributor import Distributor, build_distributor
from kfc_core.solve.lp.fairness_rows import indicator
from kfc_core.solve.lp.highs import failure_message
from kfc_core.solve.people.assignment.flow import Flow
from kfc_core.solve.people.rounding.iterative import round_iteratively


def require(condition: bool, method: str, reason: str) -> None:
    if not condition:
        raise InputError(f"{method} does not apply: {reason}")


def require_one_attribute(problem: Problem, method: str) -> None:
    count = problem.groups.overlap
    require(count == 1, method, f"it takes one protected attribute, and there are {count}.")


def require_size(method: str, variables: int, limit: int) -> None:
    reason = (
        f"its LP would have up to {variables:,} variables, and over {limit:,} it takes "
        "too long. Use fewer rows."
    )
    require(variables <= limit, method, reason)


def solve_per_person(
    problem: Problem, distances: Floats, radius: float, least_size: int | None = None
) -> Floats | None:
    """The LP's x (people x centers), or None if it is infeasible at this radius.

    With `least_size`, the LP also has the variables y, and opens at most k of the centers.
    """
    in_circle = radius >= distances.T
    if not in_circle.any(axis=1).all():
        return None
    class_sizes = np.ones(problem.n, dtype=int)  # each person is a class of their own
    lp = build_distributor(problem, problem.groups.signature, class_sizes, in_circle)
    if least_size is not None:
        _add_opening(lp, len(distances), least_size, problem.k)
    return lp.amounts() if lp.model.solve() else None


def _add_opening(lp: Distributor, centers: int, least_size: int, k: int) -> None:
    """Add the variables y and their constraints. The columns are then x, the sizes and y."""
    pairs = len(lp.classes)
    each_pair = sparse.eye_array(pairs)
    each_center = sparse.eye_array(centers)
    rows = sparse.block_array([
        [each_pair, None, -indicator(lp.centers, centers).T],  # x <= y
        [None, -each_center, least_size * each_center],  # an open center holds enough people
        [None, None, sparse.csr_array(np.ones((1, centers)))],  # at most k are open
    ])  # fmt: skip
    lp.model.add_columns(np.zeros(centers), upper=1)
    lp.model.add_rows(-np.inf, np.append(np.zeros(pairs + centers), k), rows)


def first_feasible(radii: Floats, solve: Callable[[float], Floats | None]) -> tuple[float, Floats]:
    """Bisect the sorted radii for the first at which `solve` has a solution, and return both."""
    low, high = -1, len(radii)
    found = None
    while high - low > 1:
        progress.report()
        middle = (low + high) // 2
        amounts = solve(float(radii[middle]))
        if amounts is None:
            low = middle
        else:
            high = middle
            found = amounts
    if found is None:
        raise SolverError(failure_message("numerical trouble"))
    return float(radii[high]), found


def rounded(
    problem: Problem, layout: Layout, amounts: Floats, radius: float, certificate: Certificate
) -> Result:
    """The result of rounding these amounts (people x centers) by Bera et al.'s method."""
    amounts = amounts / amounts.sum(axis=1, keepdims=True)
    flow = Flow(np.arange(problem.n), problem.groups.signature, amounts)
    labels = round_iteratively(flow, problem.groups.members, layout.distances)
    return Result(problem, layout, labels, radius, {About.RADIUS: certificate})
