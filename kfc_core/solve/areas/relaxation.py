"""The program's linear relaxation, in which rows may be split: a bound, and the likely pairs.

It is solved by column generation. The bound is the Lagrangian one, worked out from the prices in
the original units, so it holds whatever the solver's tolerances did.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from kfc_core import progress
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.constants import PEOPLE_TOLERANCE
from kfc_core.solve.areas.program import TYPICAL_TRIP, Program, at
from kfc_core.solve.lp.fairness_rows import indicator
from kfc_core.solve.lp.highs import Model
from kfc_core.solve.people.assignment.fractional import Fractional

GAP = 2e-4
# In typical moves, for a typical row over a limit. Each is tried if the LP still pays the last.
PENALTIES = (30.0, 1e3, 1e6)
NEW_COLUMNS = 0.1  # a pass, as a share of the rows
FEWEST_NEW_COLUMNS = 300
MOST_PASSES = 60


@dataclass(frozen=True, eq=False)
class Relaxation:
    program: Program
    bound: float  # infinite if even split rows cannot meet the rules
    reduced: Floats  # zones x rows: the least that using a pair adds to the bound
    shares: Floats  # zones x rows: the LP's answer
    prices: Floats | None = None  # of each zone rule, then of each plan row

    @classmethod
    def of(cls, program: Program, fractional: Fractional) -> Self:
        """From the paper's LP, where that states every rule."""
        assert fractional.priced is not None
        prices = fractional.priced.prices[:, program.problem.groups.signature]
        priced = np.where(program.choices, program.objective.costs + prices, np.inf)
        least, shares = priced.min(axis=0), fractional.flow.parts[fractional.flow.owner].T
        return cls(program, float(least.sum()), priced - least, shares)

    @classmethod
    def around(cls, program: Program, labels: Ints) -> Self:
        """With no LP at hand: it bounds nothing, and the cheapest pairs are the likely ones."""
        costs = np.where(program.choices, program.objective.costs, np.inf)
        shares = 1.0 * (np.arange(len(costs))[:, None] == labels)
        return cls(program, 0.0, costs - costs.min(axis=0), shares)

    @property
    def labels(self) -> Ints:
        return self.shares.argmax(axis=0)

    @cached_property
    def pairs(self) -> int:
        """Beyond one for each row."""
        return int(self.program.choices.sum()) - self.program.problem.n

    def likeliest(self, pairs: int) -> Bools:
        """Zones x rows: the LP's own pairs, each row's best, and so many more."""
        program = self.program
        if pairs >= self.pairs:
            return program.choices.copy()
        appeal = self.reduced + _tie_break(program)
        appeal -= appeal.min(axis=0)
        chosen, count = self.shares > 1e-9, program.problem.n + pairs
        chosen.flat[np.argpartition(appeal, count, axis=None)[:count]] = True
        chosen[appeal.argmin(axis=0), np.arange(program.problem.n)] = True
        return chosen


class Moves:
    """The program with a variable for each chosen move away from `base`, and each soft excess."""

    def __init__(self, program: Program, base: Ints, chosen: Bools, **options: Any) -> None:
        self.program, self.base = program, base
        k, rules = program.limits.shape
        self.zones, self.rows = np.nonzero(chosen & (np.arange(k)[:, None] != base))
        self.count = len(self.rows)
        excess = np.append(program.excess(base), program.plan_excess(base))
        self.limited = len(excess)
        self.is_soft = np.append(
            np.tile(np.arange(rules) < program.soft, k), np.zeros(self.limited - k * rules, bool)
        )
        _, row, moves = np.unique(self.rows, return_inverse=True, return_counts=True)
        at_most_one = sparse.csr_array(indicator(row, len(moves)))[moves > 1]
        loads = program.loads[program.problem.groups.signature[self.rows]].ravel()
        columns, shape = np.repeat(np.arange(self.count), rules), (k * rules, self.count)
        into, out_of = (
            sparse.csr_array(
                (loads, ((z[:, None] * rules + np.arange(rules)).ravel(), columns)), shape
            )
            for z in (self.zones, base[self.rows])
        )
        on_plan = [
            self.change(one.marked) * one.weights[self.rows] for one in program.rules.plan_rows
        ]
        on_plan_rows = sparse.csr_array(np.reshape(on_plan, (len(on_plan), self.count)))
        # The solver's tolerance, in this unit of people, is the one that a recount has.
        noise = program.problem.groups.tolerance
        self.unit, limited = noise / PEOPLE_TOLERANCE, sparse.vstack([into - out_of, on_plan_rows])
        self.matrix = sparse.vstack([limited / self.unit, at_most_one], "csc")
        self.model = Model(**options)
        self.model.add_rows(-np.inf, np.append(-excess / self.unit, np.ones(at_most_one.shape[0])))

    def change(self, table: Floats | Bools) -> Floats:
        """What each move adds to the sum of a table of zones x rows."""
        return table[self.zones, self.rows] * 1.0 - table[self.base[self.rows], self.rows]

    def add_variables(self, costs: Floats, soft_cost: float, penalty: float | None = None) -> None:
        """With a `penalty`, any limit may be exceeded at that cost a person."""
        self.model.add_columns(costs, upper=1, matrix=self.matrix)
        over = np.flatnonzero(self.is_soft | (penalty is not None))
        penalties = np.where(self.is_soft[over], soft_cost, penalty or 0.0)
        self.model.add_columns(penalties * self.unit, matrix=-indicator(over, self.matrix.shape[0]))

    def shares(self) -> Floats:
        shares = np.zeros(self.program.choices.shape)
        shares[self.zones, self.rows] = self.model.values[: self.count]
        shares[self.base, np.arange(len(self.base))] = 1 - shares.sum(axis=0)
        return shares


def relax(program: Program) -> Relaxation:
    choices, unit, people = program.choices, program.unit, program.people
    costs = np.where(choices, program.objective.costs, np.inf)
    if not choices.any(axis=0).all():
        return Relaxation(program, np.inf, costs, costs)
    tie_break, rows = _tie_break(program), np.arange(len(people))
    base, typical = (costs + tie_break).argmin(axis=0), people[people > 0].mean()
    chosen = np.arange(len(costs))[:, None] == base
    bound, proof, shares = float(costs.min(axis=0).sum()), costs, chosen * 1.0
    prices = None
    penalties, most = list(PENALTIES), max(FEWEST_NEW_COLUMNS, int(NEW_COLUMNS * len(rows)))
    for _ in range(MOST_PASSES if program.limits.size or program.rules.plan_rows else 0):
        progress.report("Bounding what is possible")
        moves = Moves(program, base, chosen, presolve="off")
        moves.add_variables(moves.change(costs) / unit, 1 / unit, penalties[0] / typical)
        moves.model.solve_known_feasible()
        shares, over = moves.shares(), moves.model.values[moves.count :] * moves.unit
        prices = np.clip(
            -unit / moves.unit * moves.model.duals[: moves.limited],
            0,
            np.where(moves.is_soft, 1, np.inf),
        )
        is_penalised = over[~moves.is_soft].max(initial=0) > program.problem.groups.tolerance
        if is_penalised and _rules_out(program, prices * ~moves.is_soft):
            return Relaxation(program, np.inf, costs, costs)
        charges, credit = _charges(program, prices)
        priced = costs + charges
        least = priced.min(axis=0)
        credit += 1e-14 * (np.abs(least).sum() + abs(credit))  # what rounding can add
        if least.sum() - credit > bound:
            bound, proof = float(least.sum() - credit), priced
        gains = priced.min(axis=0, where=chosen, initial=np.inf) - least
        keen = np.flatnonzero(gains > 1e-7 * unit)
        total = (shares * program.objective.costs).sum() + over[moves.is_soft].sum()
        if not is_penalised and total - bound <= GAP * abs(bound - program.objective.reference):
            break
        if not len(keen):
            if not is_penalised or len(penalties) == 1:
                break
            penalties.pop(0)
        keen = keen[np.argsort(-gains[keen] / people[keen], kind="stable")[:most]]
        # Of the zones that are nearly as good, the nearest: else all rows pile into one.
        is_good = priced[:, keen] <= least[keen] + gains[keen] / 10
        trips = np.where(is_good, program.layout.distances[:, keen], np.inf)
        chosen[trips.argmin(axis=0), keen] = True
    return Relaxation(program, bound, proof - proof.min(axis=0), shares, prices)


def _charges(program: Program, prices: Floats) -> tuple[Floats, float]:
    """Zones x rows: what the prices add to each pair; and what they give back for the limits."""
    on_zones = prices[: program.limits.size].reshape(program.limits.shape)
    charges = (on_zones @ program.loads.T)[:, program.problem.groups.signature]
    credit = float((on_zones * program.limits).sum())
    for price, row in zip(prices[on_zones.size :], program.rules.plan_rows, strict=True):
        charges += row.marked * (price * row.weights)
        credit += price * row.limit
    return charges, credit


def _rules_out(program: Program, prices: Floats) -> bool:
    """Farkas's lemma: even the cheapest charges exceed what the limits give back."""
    charges, credit = _charges(program, prices)
    least = charges.min(axis=0, where=program.choices, initial=np.inf)
    noise = 1e-9 * np.abs(least).sum() + 10 * program.problem.groups.tolerance * prices.sum()
    return bool(least.sum() - credit > noise)


def _tie_break(program: Program) -> Floats | float:
    """Enough of each trip to choose the nearer of pairs that cost the same."""
    trips = program.objective.ties
    if trips is None:
        return 0.0
    typical = at(trips, program.layout.nearest)[program.people > 0].mean()
    return trips * (TYPICAL_TRIP * program.unit / (typical or 1))
