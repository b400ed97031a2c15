"""Whole rows by simulated annealing: far quicker than an integer program, but it proves nothing.

Rules may be broken on the way, for a fine above their price in the LP. A fine grows while its rule
is broken and shrinks while it holds.
"""

from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import nnls

from kfc_core import progress
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.solve.people.rounding.rows import RowProgram
from kfc_core.solve.people.rounding.trades import TOLERANCE, Options, Plan, trade

STAGES = 12
ROUNDS = 40  # a stage; fines change once a round
# In typical costs of moving one row, from the start of a cooling to its end.
HEAT = (0.1, 0.01)
BROKEN = (0.6, 0.15)  # the share of the time that a binding rule is left broken
FINE_RISE = 1.1
FINES = (0.05, 1e4)
FIRST_FINE = 1.0
MOST_CARRIED = 10.0  # into the next cooling; higher fines would freeze it
SOFT_FINE = 30.0
MENDING_STAGES = 4
FEWEST_STEPS = 40  # a round
DESCENT_STEPS = 100  # an option
TIE_SHARE = 1e-3  # the longest trip, in people moved
TYPICAL_OPTIONS = 200
PRICED_ROWS = 300


class Annealer:
    def __init__(
        self, program: RowProgram, chosen: Bools, soft: int = 0, start: Ints | None = None
    ) -> None:
        """Among the `chosen` pairs. The first `soft` rules may be missed, at a price."""
        rules, k = program.rows.rules, len(chosen)
        loads = rules.weights[program.problem.groups.signature]
        self.labels = (
            np.where(chosen, program.shares, -1).argmax(axis=0) if start is None else start
        )
        self.rows = rows = np.flatnonzero(chosen.sum(axis=0) > 1)
        self.soft, self.total, home = soft, program.total(self.labels), self.labels[rows]
        center, row = np.nonzero(chosen[:, rows] & (np.arange(k)[:, None] != home))
        order = np.argsort(program.appeal[center, rows[row]], kind="stable")
        center, row, self.size = center[order], row[order], len(order)

        # In units that make one schedule fit every goal and every rule.
        costs = program.costs[:, rows] - program.costs[home, rows]
        self.unit = _typical(costs[center, row])
        scale = np.array([_typical(column) for column in loads[rows[row]].T])
        prices = _rule_prices(program, loads, rules.limits) * scale / self.unit
        self.room = rules.limits / scale
        settled = np.delete(np.arange(len(loads)), rows)
        np.subtract.at(self.room, self.labels[settled], loads[settled] / scale)

        ends = np.minimum(center, home[row]) * k + np.maximum(center, home[row])
        alike = np.argsort(ends, kind="stable")
        first, last = np.searchsorted(ends[alike], [ends, ends + 1])
        lures = program.lures[:, rows].T / self.unit
        floats = costs.T / self.unit, lures, loads[rows] / scale, prices
        whole = home, row, center, alike, first, last - first
        arrays: list[Any] = [np.array(array, np.float64, order="C") for array in floats]
        self.options = Options(*arrays, *(np.array(array, np.int64) for array in whole))

    def search(self, steps: int, coolings: int, enough: float = -np.inf) -> Ints | None:
        """Each cooling takes `steps`. It stops early at a total under `enough`."""
        plan, rng = self._plan(fine=FIRST_FINE), np.random.default_rng(7)
        a_round = max(steps // (STAGES * ROUNDS), FEWEST_STEPS)
        for cooling in range(coolings if self.size else 0):
            for stage, (heat, broken) in enumerate(_stages()):
                if stage > STAGES and plan.best_cost[0] < np.inf and plan.excess.max() <= TOLERANCE:
                    break
                progress.report("Placing whole rows", (cooling + min(stage / STAGES, 1)) / coolings)
                self._recount(plan)
                work = int(rng.integers(2**62)), ROUNDS, a_round
                fines = FINE_RISE, FINE_RISE ** (-broken / (1 - broken)), *FINES
                trade(self.options, plan, *work, heat, *fines, self.soft, SOFT_FINE)
                if self.total + plan.best_cost[0] * self.unit < enough:
                    return self._labels(plan)
            plan.fines[:] = np.minimum(plan.fines, MOST_CARRIED)
        return self._labels(plan) if plan.best_cost[0] < np.inf else None

    def descend(self, trips: Floats) -> Ints:
        """From a start that meets every rule, only steps that keep them and cost no more."""
        plan, costs = self._plan(fine=1e15), self.options.costs
        if self.size:
            second = trips[:, self.rows].T / (trips.max() or 1) * TIE_SHARE / self.unit
            options = self.options._replace(
                costs=np.ascontiguousarray(costs + second), lures=0 * second.copy("C")
            )
            steps = DESCENT_STEPS * self.size
            trade(options, plan, 2**61, 1, steps, 0.0, 1.0, 1.0, 1e15, 1e15, 0, 0.0)
        return self._labels(plan)

    def _plan(self, fine: float) -> Plan:
        home, fines = self.options.home, np.full_like(self.room, fine)
        plan = Plan(home.copy(), -self.room, fines, home.copy(), np.full(1, np.inf))
        self._recount(plan)
        return plan

    def _recount(self, plan: Plan) -> None:
        """Millions of small steps leave rounding errors."""
        plan.excess[:] = -self.room
        np.add.at(plan.excess, plan.labels, self.options.loads)

    def _labels(self, plan: Plan) -> Ints:
        labels = self.labels.copy()
        labels[self.rows] = plan.best
        return labels


def _typical(values: Floats) -> float:
    """The usual size among the likeliest options, or else among all."""
    sizes = np.abs(values)
    return next((float(part.mean()) for part in (sizes[:TYPICAL_OPTIONS], sizes) if part.any()), 1)


def _stages() -> list[tuple[float, float]]:
    """With many centers, all rules hold at once only in the last stages, when no fine falls."""
    cooling = np.column_stack([np.geomspace(*HEAT, STAGES), np.linspace(*BROKEN, STAGES)])
    return [*map(tuple, cooling.tolist()), (HEAT[1], 0.02), *[(HEAT[1], 0.0)] * MENDING_STAGES]


def _rule_prices(program: RowProgram, loads: Floats, limits: Floats) -> Floats:
    """Centers x rules: the prices of the binding rules that add up to each row's price."""
    sample = np.argsort(-np.abs(loads).sum(axis=1), kind="stable")
    sample = sample[:: 1 + len(sample) // PRICED_ROWS]
    binding = program.shares @ loads - limits > -0.01 * np.abs(loads).mean(axis=0)
    prices = np.zeros(limits.shape)
    for center in np.flatnonzero(binding.any(axis=1)):
        rules, wanted = binding[center], program.prices[center, sample]
        with suppress(RuntimeError):  # it did not converge; fines will stand in
            prices[center, rules] = nnls(loads[sample][:, rules], wanted)[0]
    return prices
