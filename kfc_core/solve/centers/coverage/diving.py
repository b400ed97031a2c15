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
    """k of the program's sites, the kept ones first. They miss a limit if no others were found."""
    diver = _Diver(program)
    kept = len(program.catchments.kept)
    least, best = diver.dive(program.catchments.kept.tolist())
    if program.sites <= diver.k:  # there are no others
        return np.array(best)

    idle = 0
    for _ in range(WORK // program.matrix.nnz):
        if idle == diver.k - kept:  # each site has been closed in turn, to no gain
            break
        leaving = best[kept]
        rest = best[:kept] + best[kept + 1 :]
        total, trial = diver.dive(rest, leaving, least - 1e-7)
        if total < least - 1e-7:
            least, best = total, trial
            idle = 0
        else:
            best = [*rest, leaving]  # it goes to the back of the queue
            idle += 1
    return np.array(best)


class _Diver:
    """The program's relaxation, in which a limit may be missed at a penalty."""

    def __init__(self, program: CoveringProgram) -> None:
        self.k = program.catchments.problem.k
        self.columns = np.arange(program.sites)
        classes, limited = program.catchments.tallies.shape
        costs = program.costs * classes / program.costs.sum()
        penalties = np.full(limited, PENALTY)
        self.costs = np.append(costs, penalties)
        self.model = program.model(costs, presolve="off")
        # The rows of the limits follow those of the classes.
        misses = indicator(classes + np.arange(limited), classes + limited)
        self.model.add_columns(penalties, matrix=misses)

    def dive(
        self, opened: list[int], closed: int = -1, cutoff: float = np.inf
    ) -> tuple[float, list[int]]:
        """Open more sites, but not `closed`, until k are open or the total reaches `cutoff`.

        Returns the LP's total and the open sites.
        """
        columns = self.columns
        while True:
            progress.report("Trying other sites, with their seats")
            self.model.set_column_bounds(columns, np.isin(columns, opened), columns != closed)
            self.model.solve_known_feasible()
            values = self.model.values
            total = float(self.costs @ values)
            if total >= cutoff or len(opened) == self.k:
                return total, opened
            openness = np.where(np.isin(columns, [*opened, closed]), -1, values[columns])
            fully_open = np.flatnonzero(openness > 1 - 1e-6)[: self.k - len(opened)].tolist()
            opened = opened + (fully_open or [int(openness.argmax())])
