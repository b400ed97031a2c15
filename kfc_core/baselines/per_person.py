"""What the published baselines share: an LP variable for each person and center."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from kfc_core import progress
from kfc_core.errors import InputError, SolverError
from kfc_core.model.arrays import Floats
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.model.result import Certificate, Result
from kfc_core.solve.lp.distributor import build_distributor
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
    reason = f"its LP would have up to {variables:,} variables, and over {limit:,} it takes "
    require(variables <= limit, method, reason + "too long. Use fewer rows.")


def solve_per_person(
    problem: Problem, distances: Floats, radius: float, least_size: int | None = None
) -> Floats | None:
    """People x centers amounts, or None. With `least_size`, the LP also opens at most k centers."""
    reach = radius >= distances.T
    if not reach.any(axis=1).all():
        return None
    lp = build_distributor(problem, problem.groups.signature, np.ones(problem.n, dtype=int), reach)
    if least_size is not None:
        pairs, centers = len(lp.classes), len(distances)
        one, each = sparse.eye_array(pairs), sparse.eye_array(centers)
        rows = sparse.block_array([
            [one, None, -indicator(lp.centers, centers).T],  # x <= y
            [None, -each, least_size * each],  # an open center holds enough people
            [None, None, sparse.csr_array(np.ones((1, centers)))],  # at most k are open
        ])  # fmt: skip
        lp.model.add_columns(np.zeros(centers), upper=1)
        lp.model.add_rows(-np.inf, np.append(np.zeros(pairs + centers), problem.k), rows)
    return lp.amounts() if lp.model.solve() else None


def first_feasible(radii: Floats, solve: Callable[[float], Floats | None]) -> tuple[float, Floats]:
    """Bisect sorted radii for the first with a solution."""
    low, high, found = -1, len(radii), None
    while high - low > 1:
        progress.report()
        middle = (low + high) // 2
        amounts = solve(float(radii[middle]))
        if amounts is None:
            low = middle
        else:
            high, found = middle, amounts
    if found is None:
        raise SolverError(failure_message("numerical trouble"))
    return float(radii[high]), found


def rounded(
    problem: Problem, layout: Layout, amounts: Floats, radius: float, certificate: Certificate
) -> Result:
    amounts = amounts / amounts.sum(axis=1, keepdims=True)
    flow = Flow(np.arange(problem.n), problem.groups.signature, amounts)
    labels = round_iteratively(flow, problem.groups.members, layout.distances)
    return Result(problem, layout, labels, radius, certificate)
