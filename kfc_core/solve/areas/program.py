"""The program for whole rows on given centers, as the goal and the rules state it.

With x[j, i] = 1 if row i is in zone j, and 0 if not:

    minimise    sum_ji cost[j, i] x[j, i]  +  sum_j max(0, sum_i surplus[i] x[j, i])
    subject to  sum_j x[j, i] = 1                                   for each row i
                x[j, i] = 0                                         where the trip is not allowed
                sum_i load[i, r] x[j, i] <= limit[j, r]             shares and sizes of each zone
                sum_ji marked[p, j, i] weight[p, i] x[j, i] <= limit[p]    the budget of moves
                neighbouring pairs in different zones <= most_border
                no zone gains a piece

The last two are the rules on shape. Only the search keeps them; the bound leaves them out.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.goals.base import Objective
from kfc_core.model.layout import Layout
from kfc_core.model.pieces import border, new_islands
from kfc_core.model.problem import Problem
from kfc_core.model.rules.constraints import Constraints
from kfc_core.model.rules.shape import carries_on_today

NOISE = 1e-6  # of a total that counts whole people
# Ties are counted in pairs of border. Under one pair, so an empty area moves only to shorten it.
EMPTY_MOVE = 0.9
TYPICAL_TRIP = 0.02


@dataclass(frozen=True, eq=False)
class Found:
    labels: Ints | None  # meets every rule
    bound: float  # on the total of all such labels; infinite if there are none

    @property
    def nbytes(self) -> int:
        return 0 if self.labels is None else self.labels.nbytes


@dataclass(frozen=True, eq=False)
class Program:
    problem: Problem
    layout: Layout
    objective: Objective
    rules: Constraints
    loads: Floats  # signatures x zone rules
    limits: Floats  # zones x zone rules
    soft: int  # so many zone rules come first that are no limits: their excess adds to the total

    @classmethod
    def of(cls, problem: Problem, layout: Layout) -> Self:
        groups, objective = problem.groups, problem.goal.objective(problem, layout)
        rules = Constraints(np.isfinite(layout.distances), *problem.size_limits(layout.centers))
        for rule in problem.rules:
            rule.constrain(problem, layout, rules)
        is_free = groups.people == 0  # nobody makes those trips
        if locks := problem.limits.locked:
            is_locked = layout.centers[:, None] == locks.sites
            rules.allowed[:, locks.rows] |= is_locked & is_free[locks.rows]
            is_free[locks.rows] = False
        rules.allowed |= is_free
        at_most_0 = [] if objective.surplus is None else [objective.surplus]
        soft = len(at_most_0)
        columns = [
            (load, 0.0 * rules.fewest) for load in (*at_most_0, *problem.share_rows.weights.T)
        ]
        if rules.most.min() < groups.population:
            columns.append((groups.weight, np.minimum(rules.most, groups.population)))
        if rules.fewest.any():
            columns.append((-groups.weight, -rules.fewest))
        loads = np.reshape([load for load, _ in columns], (-1, groups.signature_count)).T
        limits = np.reshape([limit for _, limit in columns], (-1, problem.k)).T
        return cls(problem, layout, objective, rules, loads, limits, soft)

    def within(self, radius: float) -> Self:
        near = (self.layout.distances <= radius) | (self.people == 0)
        return replace(self, rules=replace(self.rules, allowed=self.rules.allowed & near))

    def least_unfair(self) -> Self:
        """The total becomes the people by whom the shares are missed; the goal only breaks ties."""
        costs = self.objective.costs * (1e-3 / self.unit)
        return replace(self, objective=Objective(costs), soft=len(self.problem.share_rows.group))

    @property
    def people(self) -> Floats:
        return self.problem.groups.people

    @property
    def neighbours(self) -> Ints | None:
        return self.problem.limits.neighbors

    @cached_property
    def home(self) -> Ints:
        return self.problem.home(self.layout)

    @cached_property
    def redraws_today(self) -> bool:
        return carries_on_today(self.problem, self.home)

    @cached_property
    def at_rest(self) -> Ints:
        """Where each row is if nothing moves it."""
        return resting_places(self.problem, self.layout)

    @cached_property
    def choices(self) -> Bools:
        """Zones x rows: the allowed pairs, with empty rows at rest, as only shape can move them."""
        resting = np.arange(self.problem.k)[:, None] == self.at_rest
        return self.rules.allowed & (resting | (self.people > 0))

    @cached_property
    def unit(self) -> float:
        """What moving a typical row adds to the total. A median, as one cost may be huge."""
        costs, lived_in = self.objective.costs, self.people > 0
        if self.soft:
            typical = np.abs(self.loads[self.problem.groups.signature, : self.soft])[
                lived_in
            ].mean()
        elif self.problem.k > 1:
            least, second = np.partition(costs[:, lived_in], 1, axis=0)[:2]
            people = self.people[lived_in]
            typical = np.median((second - least) / people) * people.mean()
        else:
            typical = 0
        return float(typical or costs.mean() or 1.0)

    @cached_property
    def ties(self) -> Floats:
        """Zones x rows: what decides among equal totals, beside the border."""
        people, trips = self.people, self.objective.ties
        moving = people * (self.problem.goal.redraws / people[people > 0].mean())
        elsewhere = np.arange(self.problem.k)[:, None] != self.at_rest
        ties = elsewhere * np.where(people > 0, moving, EMPTY_MOVE)
        if trips is not None:
            ties += trips * (TYPICAL_TRIP / (trips.min(axis=0)[people > 0].mean() or 1))
        return ties

    def excess(self, labels: Ints) -> Floats:
        """Zones x zone rules: over the limit if positive."""
        signature, k = self.problem.groups.signature, self.problem.k
        sums = [np.bincount(labels, load[signature], k) for load in self.loads.T]
        return np.reshape(sums, (-1, k)).T - self.limits

    def plan_excess(self, labels: Ints) -> Floats:
        rows = self.rules.plan_rows
        return np.array([at(row.marked, labels) @ row.weights - row.limit for row in rows])

    def border(self, labels: Ints) -> int:
        return 0 if self.neighbours is None else border(self.neighbours, labels)

    def total(self, labels: Ints) -> float:
        soft = self.excess(labels)[:, : self.soft].clip(0).sum() if self.soft else 0
        return float(at(self.objective.costs, labels).sum() + soft)

    def is_met(self, labels: Ints) -> bool:
        rules = self.rules
        return bool(
            at(rules.allowed, labels).all()
            and (self.excess(labels)[:, self.soft :] <= self.problem.groups.tolerance).all()
            and (self.plan_excess(labels) <= self.problem.groups.tolerance).all()
            and self.border(labels) <= rules.most_border
            and self.is_in_shape(labels)
        )

    def is_in_shape(self, labels: Ints) -> bool:
        return self.rules.pieces is None or self.rules.pieces.holds(labels)

    @cached_property
    def site_areas(self) -> Ints:
        """Of each zone: the row that its site stands in, if it may go there; else -1."""
        today = self.problem.today
        if self.problem.space.facilities is None or (today and not today.has_real_sites):
            return np.full(self.problem.k, -1)
        rows, zones = self.layout.distances.argmin(axis=1), np.arange(self.problem.k)
        has_room = self.people[rows] <= self.rules.most
        return np.where(
            self.rules.allowed[zones, rows] & has_room & (self.rules.most > 0), rows, -1
        )

    def flaws(self, labels: Ints) -> int:
        """Of today's zones redrawn in one piece: new islands, and sites that lose their own area.

        No rule forbids them, but any plan without them is better.
        """
        if self.neighbours is None or self.rules.pieces is None or not self.redraws_today:
            return 0
        rows, zones = self.site_areas, np.arange(self.problem.k)
        lost = (rows >= 0) & (self.home[rows] == zones) & (labels[rows] != zones)
        return len(new_islands(self.neighbours, labels, self.home)) + int(lost.sum())

    def better(self, found: Found, *plans: Ints | None) -> Found:
        """With the best of these plans that meets every rule."""

        def rank(labels: Ints) -> tuple[int, float, int, float]:
            ties = self.border(labels) + at(self.ties, labels).sum()
            # An emptied zone has no border, but that does not make it tidy.
            zones = 0 if self.neighbours is None else len(np.unique(labels[self.people > 0]))
            return self.flaws(labels), round(self.total(labels) / self.unit, 9), -zones, ties

        valid = [] if found.labels is None else [found.labels]
        valid += [labels for labels in plans if labels is not None and self.is_met(labels)]
        return Found(
            min(valid, key=rank) if len(valid) > 1 else next(iter(valid), None), found.bound
        )

    def tightened(self, bound: float) -> float:
        return max(
            0.0, float(np.ceil(bound * (1 - 1e-13) - NOISE)) if self.objective.step else bound
        )

    def settles(self, found: Found, gap: float) -> bool:
        """Whether there is no plan, or this one is proven within `gap` of the best."""
        if found.labels is None:
            return found.bound == np.inf
        bound = self.tightened(found.bound)
        room = gap * abs(bound - self.objective.reference) + 1e-9 * self.unit
        return self.total(found.labels) <= bound + room and not self.flaws(found.labels)


def at(table: NDArray[Any], labels: Ints) -> NDArray[Any]:
    """Each row's entry in a table of zones x rows."""
    return table[labels, np.arange(len(labels))]


def resting_places(problem: Problem, layout: Layout) -> Ints:
    """A lock's zone, or today's where a center carries it on, or else the nearest center."""
    home = problem.home(layout)
    is_known = problem.today is not None and problem.today.sites is not None
    is_home = (home >= 0) & (is_known or problem.limits.against_today)
    places = np.where(is_home, home, layout.nearest)
    if locks := problem.limits.locked:
        zones = locks.zones(layout.centers)
        places[locks.rows[zones >= 0]] = zones[zones >= 0]
    return places
