"""Solving a model that was written in PuLP."""

from functools import cache
from typing import Any

import highspy
import pulp

from kfc_core.errors import SolverError
from kfc_core.solve.lp.highs import failure_message

OPTIMAL, INFEASIBLE, UNDECIDED = 1, -1, 0  # as PuLP numbers them


@cache
def _solver_name() -> str:
    available = pulp.listSolvers(onlyAvailable=True)
    return "HiGHS" if "HiGHS" in available else available[0]


def is_feasible(model: Any) -> bool:
    """Solve the model. True if it is solved, False if proven infeasible, and else an error."""
    try:
        outcome = model.solve(pulp.getSolver(_solver_name(), msg=False))
    except (pulp.PulpSolverError, KeyError) as error:  # KeyError: a status that PuLP does not know
        raise SolverError(failure_message(str(error))) from error
    # PuLP 3.3 reports a time-out as optimal, so ask HiGHS itself. `solverModel` is no promised part
    # of PuLP; without it, PuLP's own verdict stands.
    highs = getattr(model, "solverModel", None)
    if _solver_name() == "HiGHS" and highs is not None:
        status = highs.getModelStatus()
        verdict = _verdict_of_highs(status)
    else:
        verdict = status = getattr(outcome, "status", outcome)
    if verdict not in (OPTIMAL, INFEASIBLE):
        raise SolverError(failure_message(str(status)))
    return verdict == OPTIMAL


def _verdict_of_highs(status: Any) -> int:
    statuses = highspy.HighsModelStatus
    if status == statuses.kOptimal:
        return OPTIMAL
    if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
        return INFEASIBLE
    return UNDECIDED
