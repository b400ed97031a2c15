"""Sites whose seats count. Only an LP can tell who gets a seat, so it judges each choice.

A dive opens the site that the LP opens most, and solves again, until k are open. The local search
closes one site, and dives for another.
"""

import numpy as np

from kfc_core import progress
from kfc_core.model.arrays import Ints
from kfc_core.solve.centers.coverage.program import CoveringProgram
from kfc_core.solve.lp.fairness_rows import indicator

PENALTY = 200.0  # typical classes, for each by which a limit is missed
WORK = 1_500_000  # dives x entries


def dived_sites(program: CoveringProgram) -> Ints:
    """The kept ones first. They may miss a limit, if no others were found."""
    catchments, columns, k = (
        program.catchments,
        np.arange(program.sites),
        program.catchments.problem.k,
    )
    classes, limited = catchments.tallies.shape
    costs = np.append(program.costs * classes / program.costs.sum(), np.full(limited, PENALTY))
    model = program.model(costs[:-limited], presolve="off")
    model.add_columns(
        costs[-limited:], matrix=indicator(classes + np.arange(limited), classes + limited)
    )

    def dive(
        opened: list[int], closed: int = -1, cutoff: float = np.inf
    ) -> tuple[float, list[int]]:
        while True:
            progress.report("Trying other sites, with their seats")
            model.set_column_bounds(columns, np.isin(columns, opened), columns != closed)
            model.solve_known_feasible()
            values = model.values
            if (total := float(costs @ values)) >= cutoff or len(opened) == k:
                return total, opened
            openness = np.where(np.isin(columns, [*opened, closed]), -1, values[columns])
            whole = np.flatnonzero(openness > 1 - 1e-6)[: k - len(opened)].tolist()
            opened = opened + (whole or [int(openness.argmax())])

    (least, best), kept, idle = dive(catchments.kept.tolist()), len(catchments.kept), 0
    for _ in range(WORK // program.matrix.nnz * (program.sites > k)):
        if idle == k - kept:
            break
        leaving, rest = best[kept], best[:kept] + best[kept + 1 :]
        total, trial = dive(rest, leaving, least - 1e-7)
        is_better = total < least - 1e-7
        least, best, idle = (total, trial, 0) if is_better else (least, [*rest, leaving], idle + 1)
    return np.array(best)
