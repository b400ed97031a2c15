"""Solving a model that was written in PuLP."""

from functools import cache
from typing import Any

import highspy
import pulp

from kfc_core.errors import SolverError
from kfc_core.solve.lp.highs import failure_message


@cache
def _solver_name() -> str:
    available = pulp.listSolvers(onlyAvailable=True)
    return "HiGHS" if "HiGHS" in available else available[0]


def is_feasible(model: Any) -> bool:
    try:
        outcome = model.solve(pulp.getSolver(_solver_name(), msg=False))
    except (pulp.PulpSolverError, KeyError) as error:  # KeyError: a status that PuLP does not know
        raise SolverError(failure_message(str(error))) from error
    if _solver_name() == "HiGHS":
        # PuLP 3.3 reports a time-out as optimal, so ask HiGHS itself.
        status = model.solverModel.getModelStatus()
        known = highspy.HighsModelStatus
        verdicts = {known.kOptimal: 1, known.kInfeasible: -1, known.kUnboundedOrInfeasible: -1}
        code = verdicts.get(status, 0)
    else:
        code = status = getattr(outcome, "status", outcome)
    if code not in (1, -1):
        raise SolverError(failure_message(str(status)))
    return code == 1
