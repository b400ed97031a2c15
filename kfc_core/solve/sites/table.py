"""The program for whole rows on all candidates at once, which carries prices to other choices.

A relaxation on one choice of sites gives a price for each limit. Whatever the prices, no plan on a
choice S costs less than

    sum over rows of their least charged cost at a site of S  -  the credit for S's limits

as areas/relaxation.py explains. So one LP bounds every choice, and the bound is called a *cut*.
The prices of an LP that has no answer give a *ray*: the same sum without the costs. A choice at
which a ray is above 0 has no plan.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from kfc_core.model.arrays import Bools, Floats, Ints, places_among
from kfc_core.model.layout import Layout
from kfc_core.model.limits import Scope
from kfc_core.model.problem import Problem
from kfc_core.model.rules import EXEMPT_DISPLACED, Rule
from kfc_core.model.rules.constraints import RowName
from kfc_core.solve.areas.program import Program
from kfc_core.solve.areas.relaxation import Relaxation

NOISE = 1e-11  # of the sum of a cut's terms: what rounding can add


@dataclass(frozen=True, eq=False)
class Prices:
    """Prices on the table's limits, by their names."""

    on_zones: dict[RowName, Floats]  # one for each candidate
    on_plan: dict[RowName, float]
    group_weights: Floats | None = None  # under a priority


NO_PRICES = Prices({}, {})


@dataclass(frozen=True, eq=False)
class Charged:
    """A cut or a ray, in the terms of the sum above."""

    pairs: Floats  # cases x candidates x rows
    credits: Floats  # of each candidate
    credit: float  # whichever are open


@dataclass(frozen=True, eq=False)
class SiteTable:
    """Its rows are those that matter. A row has a second *case* if it can be exempt: it is then
    charged by the rules that do not spare it, whenever its site of today is closed."""

    sites: Ints  # the candidates, sorted
    cases: list[Program]
    rows: Ints

    @classmethod
    def of(cls, problem: Problem, sites: Ints) -> Self:
        layout = Layout(problem.space, sites)
        on_shape = [rule for rule in problem.rules if rule.scope is Scope.SHAPE]
        problems = [_without(problem.on_clusters(len(sites)), on_shape)]
        if EXEMPT_DISPLACED in problem.rules:
            sparing = [rule for rule in problem.rules if rule.spares_displaced]
            problems.append(_without(problems[0], sparing))
        cases = [Program.of(stated, layout) for stated in problems]
        return cls(sites, cases, np.flatnonzero(cases[0].matters))

    @property
    def program(self) -> Program:
        return self.cases[0]

    @property
    def home(self) -> Ints:
        """Each row's candidate of today, or -1."""
        return self.program.home[self.rows]

    @property
    def distances(self) -> Floats:
        """Candidates x rows; 0 for a row where nobody lives."""
        program = self.program
        return np.where(program.people > 0, program.layout.distances, 0)[:, self.rows]

    def choice_of(self, layout: Layout) -> Bools:
        return np.isin(self.sites, layout.centers)

    def prices_of(self, relaxed: Relaxation) -> Prices:
        """The prices of one choice's relaxation. Any other candidate takes its neighbour's."""
        chosen, table = relaxed.program, self.program
        if relaxed.prices is None:
            return NO_PRICES
        places = places_among(chosen.layout.centers, self.sites)
        zone = chosen.layout.nearest[table.layout.distances.argmin(axis=1)]
        zone[places] = np.arange(len(places))
        by_zone = relaxed.prices[: chosen.limits.size].reshape(chosen.limits.shape)
        on_zones = dict(zip(chosen.zone_rules.names, by_zone[zone].T, strict=True))

        # A limit that looks at which other sites are open says something else in the table.
        rules = chosen.rules
        stated = dict(zip(table.rules.plan_names, table.rules.plan_rows, strict=True))
        priced = zip(rules.plan_names, rules.plan_rows, relaxed.prices[by_zone.size :], strict=True)
        on_plan = {
            name: price
            for name, row, price in priced
            if price and name in stated and np.array_equal(row.marked, stated[name].marked[places])
        }
        return Prices(on_zones, on_plan, relaxed.group_weights)

    def cut(self, prices: Prices) -> Charged:
        costs = self.program.objective.costs
        if sharing := self.program.objective.sharing:
            weights = sharing.even_weights if prices.group_weights is None else prices.group_weights
            costs = costs * sharing.row_weights(weights)[sharing.groups.signature]
        return self._charged(costs, prices)

    def ray(self, prices: Prices) -> Charged:
        return self._charged(0.0, prices)

    def unplaced(self, ray: Charged) -> Floats:
        """What a ray, or a descent, charges each row that has no allowed pair.

        It is dear and not infinite, so that the choices which have no plan can be put in order.
        """
        dearest = ray.pairs.max(axis=(0, 1), where=ray.pairs < np.inf, initial=0)
        return dearest + self.program.people[self.rows].mean()

    def trips(self) -> Charged:
        """The total distance, which decides among choices that are otherwise as good."""
        program = self.program
        return self._charged(program.layout.finite_distances * program.people, NO_PRICES)

    def _charged(self, costs: Floats | float, prices: Prices) -> Charged:
        """These costs with the charges of these prices. A forbidden pair is infinite."""
        program = self.program
        pairs = [
            np.where(case.choices, costs + _charges(case, prices), np.inf)[:, self.rows]
            for case in self.cases
        ]
        on_zones = _zone_prices(program, prices)
        credits = (on_zones * program.limits).sum(axis=1)
        plan_rows = zip(program.rules.plan_names, program.rules.plan_rows, strict=True)
        credit = sum(prices.on_plan.get(name, 0.0) * row.limit for name, row in plan_rows)
        # A plan may pass each limit by the tolerance of a recount.
        all_prices = on_zones.sum() + sum(prices.on_plan.values())
        credit += program.problem.groups.tolerance * all_prices
        credit += NOISE * (np.abs(credits).sum() + abs(credit))
        return Charged(np.array(pairs), credits, credit)


def _without(problem: Problem, rules: list[Rule]) -> Problem:
    return problem.with_limits(**{rule.name: rule.off for rule in rules})


def _zone_prices(program: Program, prices: Prices) -> Floats:
    """Candidates x zone rules."""
    on_zones = np.zeros(program.limits.shape)
    for column, name in enumerate(program.zone_rules.names):
        on_zones[:, column] = prices.on_zones.get(name, 0.0)
    return on_zones


def _charges(program: Program, prices: Prices) -> Floats:
    """Candidates x rows: what the prices add to each pair."""
    charges = (_zone_prices(program, prices) @ program.loads.T)[:, program.kind]
    for name, row in zip(program.rules.plan_names, program.rules.plan_rows, strict=True):
        if name in prices.on_plan:
            charges += row.marked * (prices.on_plan[name] * row.weights)
    return charges
