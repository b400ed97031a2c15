"""The program's linear relaxation, in which rows may be split: a bound, and the likely pairs.

It is the program of program.py with 0 <= x[j, i] <= 1 and no rules on shape. With a price p >= 0 on
each limit, no labels cost less than

    sum_i min_j (cost[j, i] + what the prices charge for row i in zone j)  -  sum of p times limit

Under a priority, each cost there is multiplied by its row's weight, which the LP also gives.

It is solved by column generation. That Lagrangian bound is worked out from the prices in the
original units, so it holds whatever the solver's tolerances did.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from kfc_core import progress
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.constants import PEOPLE_TOLERANCE
from kfc_core.solve.areas.crowding import is_crowded
from kfc_core.solve.areas.program import TYPICAL_TRIP, Program, at
from kfc_core.solve.areas.smoothing import Smoothed
from kfc_core.solve.lp.fairness_rows import indicator
from kfc_core.solve.lp.highs import Model
from kfc_core.solve.people.assignment.fractional import Fractional

GAP = 2e-4  # between the LP's total and the bound, at which the passes end
# In typical moves, for a typical row over a limit. Each is tried if the LP still pays the last.
PENALTIES = (30.0, 1e3, 1e6)
NEW_COLUMNS = 0.1  # in one pass, as a share of the rows
FEWEST_NEW_COLUMNS = 300
MOST_PASSES = 60
TRACE = 0.1  # of a row's largest share; a smaller one comes only from smoothing


@dataclass(frozen=True, eq=False)
class Relaxation:
    """A program, with what its relaxation says of it."""

    program: Program
    bound: float  # infinite if even split rows cannot meet the rules
    reduced: Floats  # zones x rows: the least that using a pair adds to the bound
    shares: Floats  # zones x rows: the LP's answer
    # Of each zone's rules, then of the limits on all zones. They prove the bound, if infinite too.
    prices: Floats | None = None
    group_weights: Floats | None = None  # under a priority
    is_estimate: bool = False  # the program is crowded, so its prices come from smoothing.py

    @classmethod
    def of(cls, program: Program, fractional: Fractional) -> Self:
        """The relaxation that the paper's LP has solved already, where that states every rule."""
        assert fractional.priced is not None
        signature = program.problem.groups.signature
        prices, row_weights = fractional.priced.without_ties(program.problem)
        costs = program.objective.costs
        if row_weights is not None:
            costs = costs * row_weights[signature]
        priced = np.where(program.choices, costs + prices[:, signature], np.inf)
        least = priced.min(axis=0)
        shares = fractional.flow.parts[fractional.flow.owner].T
        return cls(program, float(least.sum()), priced - least, shares)

    @classmethod
    def around(cls, program: Program, labels: Ints) -> Self:
        """A stand-in that needs no LP. It bounds nothing, and takes cheap pairs as likely ones."""
        costs = np.where(program.choices, program.objective.costs, np.inf)
        shares = (np.arange(len(costs))[:, None] == labels).astype(float)
        return cls(program, 0.0, costs - costs.min(axis=0), shares)

    @property
    def labels(self) -> Ints:
        """For each row, the zone that holds most of it."""
        return self.shares.argmax(axis=0)

    @cached_property
    def pairs(self) -> int:
        """The number of allowed pairs of a zone and a row, beyond one for each row."""
        return int(self.program.choices.sum()) - self.program.problem.n

    def likeliest(self, pairs: int) -> Bools:
        """Zones x rows: the LP's own pairs, each row's best, and so many more."""
        program = self.program
        if pairs >= self.pairs:
            return program.choices.copy()
        appeal = self.reduced + _tie_break(program)
        appeal -= appeal.min(axis=0)
        chosen = self.shares > 1e-9
        count = program.problem.n + pairs
        chosen.flat[np.argpartition(appeal, count, axis=None)[:count]] = True
        chosen[appeal.argmin(axis=0), np.arange(program.problem.n)] = True
        return chosen


class Moves:
    """The program with a variable for each chosen move away from `base`, and each soft excess."""

    def __init__(self, program: Program, base: Ints, chosen: Bools, **options: Any) -> None:
        """`base` is labels, `chosen` is zones x rows, and `options` are the solver's."""
        self.program = program
        self.base = base
        k, rules = program.limits.shape
        self.zones, self.rows = np.nonzero(chosen & (np.arange(k)[:, None] != base))  # of each move
        self.count = len(self.rows)

        # The model's first rows are the limits: each zone's rules, then those on all zones.
        excess = np.append(program.excess(base), program.plan_excess(base))
        self.limited = len(excess)
        self.is_soft = np.zeros(self.limited, dtype=bool)
        self.is_soft[: k * rules] = np.tile(np.arange(rules) < program.soft, k)
        on_zones = self._loads_on(self.zones) - self._loads_on(base[self.rows])
        on_all_zones = [
            self.change(rule.marked) * rule.weights[self.rows] for rule in program.rules.plan_rows
        ]
        on_all_zones_rows = np.reshape(on_all_zones, (len(on_all_zones), self.count))
        loads = sparse.vstack([on_zones, sparse.csr_array(on_all_zones_rows)])
        # The solver's tolerance, in this unit of people, is the one that a recount has.
        self.unit = program.problem.groups.tolerance / PEOPLE_TOLERANCE

        # Then, a row of the table that has several moves makes at most one of them.
        _, row, moves = np.unique(self.rows, return_inverse=True, return_counts=True)
        at_most_one = sparse.csr_array(indicator(row, len(moves)))[moves > 1]

        self.matrix = sparse.vstack([loads / self.unit, at_most_one], "csc")
        self.model = Model(**options)
        self.model.add_rows(-np.inf, np.append(-excess / self.unit, np.ones(at_most_one.shape[0])))

    def _loads_on(self, zones: Ints) -> sparse.csr_array:
        """(Zone, rule) x moves: the loads of each move's row on the zone that is named for it."""
        program = self.program
        k, rules = program.limits.shape
        loads = program.loads[program.kind[self.rows]].ravel()
        slots = (zones[:, None] * rules + np.arange(rules)).ravel()
        moves = np.repeat(np.arange(self.count), rules)
        return sparse.csr_array((loads, (slots, moves)), (k * rules, self.count))

    def change(self, table: Floats | Bools) -> Floats:
        """What each move adds to the sum of a table of zones x rows."""
        return table[self.zones, self.rows].astype(float) - table[self.base[self.rows], self.rows]

    def add_objective(self, unit: float, penalty: float | None = None) -> float:
        """Add the variables, with the program's objective in this unit, but for a constant.

        Returns that constant. For `penalty`, see `add_variables`.
        """
        objective = self.program.objective
        changes = self.change(objective.costs) / unit
        at_base = at(objective.costs, self.base)
        sharing = objective.sharing
        if sharing is None:
            self.add_variables(changes, 1 / unit, penalty)
            return float(at_base.sum())

        self.add_variables(np.zeros(self.count), 1 / unit, penalty)
        in_totals = sharing.row_stakes[self.rows].T * changes
        self.model.minimise_largest(in_totals, sharing.totals(at_base) / unit)
        return 0.0

    def group_weights(self) -> Floats | None:
        """Under a priority, the prices of the groups' totals in the last solution."""
        sharing = self.program.objective.sharing
        if sharing is None:
            return None
        return sharing.group_weights(-self.model.duals[-len(sharing.shares) :])

    def add_variables(self, costs: Floats, soft_cost: float, penalty: float | None = None) -> None:
        """Add the moves at these costs, and each soft limit's excess at `soft_cost` a person.

        With a `penalty`, any other limit may be exceeded too, at that cost a person.
        """
        self.model.add_columns(costs, upper=1, matrix=self.matrix)
        over = np.flatnonzero(self.is_soft) if penalty is None else np.arange(self.limited)
        penalties = np.where(self.is_soft[over], soft_cost, penalty or 0.0)
        self.model.add_columns(penalties * self.unit, matrix=-indicator(over, self.matrix.shape[0]))

    def shares(self) -> Floats:
        """Zones x rows: the part of each row in each zone, in the last solution."""
        shares = np.zeros(self.program.choices.shape)
        shares[self.zones, self.rows] = self.model.values[: self.count]
        shares[self.base, np.arange(len(self.base))] = 1 - shares.sum(axis=0)
        return shares


def relax(program: Program, until_feasible: bool = False) -> Relaxation:
    """Solve the program's relaxation, starting with each row in its cheapest zone.

    With `until_feasible`, it stops at the first answer that meets the limits.
    """
    choices = program.choices
    unit = program.unit
    people = program.people
    costs = np.where(choices, program.objective.costs, np.inf)
    impossible = Relaxation(program, np.inf, costs, costs)
    if not choices.any(axis=0).all():
        return impossible
    base = (costs + _tie_break(program)).argmin(axis=0)
    chosen = np.arange(len(costs))[:, None] == base  # the pairs that the LP has so far
    shares = chosen.astype(float)
    bound = float(program.objective.total(costs.min(axis=0)))
    proof = costs  # the costs plus charges that give the bound
    sharing = program.objective.sharing
    if sharing:  # the worst-off group's least total, which others' pairs add nothing to
        totals = sharing.totals(costs.min(axis=0))
        proof = _weighted(program, sharing.group_weights(totals == totals.max()))
    if not (program.limits.size or program.rules.plan_rows):  # nothing holds any row back
        return Relaxation(program, bound, proof - proof.min(axis=0), shares)

    if is_crowded(program.problem, base):
        return relax_smoothly(program)

    penalties = list(PENALTIES)
    typical = people[people > 0].mean()
    prices = group_weights = None
    for _ in range(MOST_PASSES):
        progress.report("Bounding what is possible")
        moves = Moves(program, base, chosen, presolve="off")
        moves.add_objective(unit, penalties[0] / typical)
        moves.model.solve_known_feasible()
        shares = moves.shares()
        prices = _prices(moves)
        group_weights = moves.group_weights()
        # Each limit's excess, in people.
        over = moves.model.values[moves.count :][: moves.limited] * moves.unit
        is_penalised = over[~moves.is_soft].max(initial=0) > program.problem.groups.tolerance
        if is_penalised and _rules_out(program, prices * ~moves.is_soft):
            return replace(impossible, prices=prices * ~moves.is_soft)

        charges, credit = _charges(program, prices)
        priced = (costs if group_weights is None else _weighted(program, group_weights)) + charges
        least = priced.min(axis=0)
        credit += 1e-14 * (np.abs(least).sum() + abs(credit))  # what rounding can add
        if least.sum() - credit > bound:
            bound = float(least.sum() - credit)
            proof = priced
        spent = shares * program.objective.costs
        total = sharing.total(spent.sum(axis=0)) if sharing else spent.sum()
        total += over[moves.is_soft].sum()
        is_near = total - bound <= GAP * abs(bound - program.objective.reference)
        if not is_penalised and (is_near or until_feasible or progress.must_stop()):
            break

        zones, rows = _new_pairs(program, chosen, priced, least)
        if len(rows):
            chosen[zones, rows] = True
        elif is_penalised and len(penalties) > 1:
            penalties.pop(0)
        else:
            break
    return Relaxation(program, bound, proof - proof.min(axis=0), shares, prices, group_weights)


def relax_smoothly(program: Program, prices: Floats | None = None) -> Relaxation:
    """The relaxation at estimated prices, from these if any are given. Its bound is still true."""
    progress.report("Bounding what is possible")
    sharing = program.objective.sharing
    group_weights = sharing.even_weights if sharing else None
    costs = np.where(program.choices, program.objective.costs, np.inf)
    if not program.choices.any(axis=0).all():
        return Relaxation(program, np.inf, costs, costs)
    if group_weights is not None:
        costs = _weighted(program, group_weights)
    smoothed = Smoothed(program, costs + _tie_break(program))
    prices = smoothed.prices(prices)
    on_limits = np.where(smoothed.is_soft, 0, prices)
    if _rules_out(program, on_limits):
        return Relaxation(program, np.inf, costs, costs, on_limits)

    charges, credit = _charges(program, prices)
    priced = costs + charges
    least = priced.min(axis=0)
    bound = max(least.sum() - credit * (1 + 1e-12), costs.min(axis=0).sum()) * (1 - 1e-12)
    shares = np.where(smoothed.shares >= TRACE * smoothed.shares.max(axis=0), smoothed.shares, 0)
    return Relaxation(
        program, float(bound), priced - least, shares, prices, group_weights, is_estimate=True
    )


def _weighted(program: Program, group_weights: Floats) -> Floats:
    """Zones x rows: the costs under these group weights; infinite for a pair that is no choice."""
    sharing = program.objective.sharing
    assert sharing
    row_weights = sharing.row_weights(group_weights)[sharing.groups.signature]
    return np.where(program.choices, program.objective.costs * row_weights, np.inf)


def _prices(moves: Moves) -> Floats:
    """Each limit's price in the last solution, in the goal's units for a person."""
    duals = moves.model.duals[: moves.limited]
    most = np.where(moves.is_soft, 1, np.inf)  # a soft limit's excess costs no more than itself
    return np.clip(-moves.program.unit / moves.unit * duals, 0, most)


def _new_pairs(program: Program, chosen: Bools, priced: Floats, least: Floats) -> tuple[Ints, Ints]:
    """A new zone for each of the rows that gain most by one, as the zones and those rows.

    `priced` is each pair's cost plus charges, and `least` is each row's lowest.
    """
    people = program.people
    most = max(FEWEST_NEW_COLUMNS, int(NEW_COLUMNS * len(people)))
    gains = priced.min(axis=0, where=chosen, initial=np.inf) - least
    keen = np.flatnonzero(gains > 1e-7 * program.unit)
    with np.errstate(divide="ignore"):  # an empty row that gains comes first
        gains_a_person = gains[keen] / people[keen]
    keen = keen[np.argsort(-gains_a_person, kind="stable")[:most]]
    # Of the zones that are nearly as good, the nearest: else all rows pile into one.
    is_good = priced[:, keen] <= least[keen] + gains[keen] / 10
    trips = np.where(is_good, program.layout.distances[:, keen], np.inf)
    return trips.argmin(axis=0), keen


def _charges(program: Program, prices: Floats) -> tuple[Floats, float]:
    """Zones x rows: what the prices add to each pair; and what they give back for the limits."""
    on_zones = prices[: program.limits.size].reshape(program.limits.shape)
    charges = (on_zones @ program.loads.T)[:, program.kind]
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
