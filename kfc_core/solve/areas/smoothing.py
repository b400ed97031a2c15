"""Prices that are nearly those of a program's relaxation, in a bounded number of steps.

Where hundreds of limits bind at once, the simplex method takes minutes. Here each row spreads over
the zones in proportion to exp(-(cost + charges) / temperature). That makes the Lagrangian bound of
relaxation.py a smooth function of the prices, which L-BFGS-B climbs as the temperature falls.
"""

import numpy as np
import scipy

from kfc_core import progress
from kfc_core.model.arrays import Floats
from kfc_core.solve.areas.program import Program
from kfc_core.solve.threads import one_blas_thread

HOTTEST = 0.1  # of the mean cost of an allowed pair
COLDEST = 0.1  # of a typical move
STAGES = 4
DEAREST = 1e3  # typical moves, for a typical row over a limit
WORK = 50_000_000  # pairs x steps, in a stage
FEWEST_STEPS, MOST_STEPS = 20, 200
RULES_A_PAIR = 30  # so many of a zone's rules double the time of a step


class Smoothed:
    """The smoothed bound under these costs (zones x rows; infinite for a pair that is no choice).

    Its variables are the prices, in typical moves for a typical row.
    """

    def __init__(self, program: Program, costs: Floats) -> None:
        self.program = program
        people = program.people
        person = people[people > 0].mean()
        loads = program.loads[program.kind]
        typical = np.abs(loads[people > 0]).mean(axis=0)
        typical[typical == 0] = 1
        # A limit on all zones feels k times as many rows, so its price moves in smaller steps.
        on_plan = person * np.sqrt(program.problem.k)
        plan_rows = program.rules.plan_rows

        self._scale = np.r_[np.tile(typical, program.problem.k), np.full(len(plan_rows), on_plan)]
        self._limits = np.r_[program.limits.ravel(), [row.limit for row in plan_rows]] / self._scale
        self._loads = loads / typical
        self._plan_loads = [row.marked * (row.weights / on_plan) for row in plan_rows]
        self._costs = (costs - costs.min(axis=0)) / program.unit
        self._mass = np.maximum(people / person, 0.01)  # a row of more people is warmer
        is_soft = np.tile(np.arange(len(typical)) < program.soft, program.problem.k)
        self.is_soft = np.pad(is_soft, (0, len(plan_rows)))  # for each price
        self.shares = np.zeros(costs.shape)  # zones x rows, at the last prices

    def prices(self, start: Floats | None = None) -> Floats:
        """The prices in the program's own units. From a `start`, the hot stages are left out."""
        program = self.program
        to_steps = self._scale / program.unit
        most = np.where(self.is_soft, to_steps, DEAREST)  # a soft limit's excess costs only itself
        bounds = np.column_stack([np.zeros(len(most)), most])

        hottest = max(HOTTEST * self._costs.mean(where=self._costs < np.inf), 1.0)
        temperatures = np.geomspace(hottest, COLDEST, STAGES)
        work = self._costs.size * (1 + self._loads.shape[1] / RULES_A_PAIR)
        steps = int(np.clip(WORK / work, FEWEST_STEPS, MOST_STEPS))
        point = np.zeros(len(most)) if start is None else np.minimum(start * to_steps, most)
        with one_blas_thread():
            for temperature in temperatures if start is None else temperatures[-2:]:
                options = {"maxfun": steps, "maxiter": steps}
                point = scipy.optimize.minimize(
                    self._negated_bound, point, (temperature,), "L-BFGS-B", True,
                    bounds=bounds, options=options,
                ).x  # fmt: skip
            self._negated_bound(point, COLDEST)
        return point / to_steps

    def _negated_bound(self, point: Floats, temperature: float) -> tuple[float, Floats]:
        """The smoothed bound and its gradient, which is each limit's excess; both negated."""
        progress.report()
        on_zones = point[: self.program.limits.size].reshape(self.program.limits.shape)
        priced = on_zones @ self._loads.T
        priced += self._costs
        for price, loads in zip(point[on_zones.size :], self._plan_loads, strict=True):
            priced += price * loads
        least = priced.min(axis=0)
        warmth = temperature * self._mass
        priced -= least
        priced /= -warmth
        shares = np.exp(np.maximum(priced, -50, out=priced), out=priced)
        spread = shares.sum(axis=0)
        shares /= spread
        self.shares = shares

        bound = (least - warmth * np.log(spread)).sum() - point @ self._limits
        on_plan = [np.vdot(shares, loads) for loads in self._plan_loads]
        excess = np.r_[(shares @ self._loads).ravel(), on_plan] - self._limits
        return -bound, -excess
