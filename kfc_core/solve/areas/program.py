"""The program for whole rows on given centers, as the goal and the rules state it.

With x[j, i] = 1 if row i is in zone j, and 0 if not:

    minimise    sum_ji cost[j, i] x[j, i]  +  sum_j max(0, sum_i surplus[i] x[j, i])
    subject to  sum_j x[j, i] = 1                                   for each row i
                x[j, i] = 0                                         where the trip is not allowed
                sum_i load[i, r] x[j, i] <= limit[j, r]             shares and sizes of each zone
                sum_ji marked[p, j, i] weight[p, i] x[j, i] <= limit[p]    the budget of moves
                neighbouring pairs in different zones <= most_border
                no zone gains a piece

The last two are the rules on shape. Only the search keeps them; the bound leaves them out. Under a
priority, the first sum gives way to the largest of the groups' totals; see model/sharing.py.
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
from kfc_core.model.rules.constraints import Constraints, PlanRow
from kfc_core.model.rules.shape import carries_on_today
from kfc_core.solve.areas.zone_rules import ZoneRules

NOISE = 1e-6  # of a total that counts whole people
# Ties are counted in pairs of border. An empty area thus moves only to shorten the border.
EMPTY_MOVE = 0.9  # the tie for moving an empty area
TYPICAL_TRIP = 0.02  # the tie for a typical row's trip


@dataclass(frozen=True, eq=False)
class Found:
    """What is known of a program so far."""

    labels: Ints | None  # the best that meet every rule
    bound: float  # on the total of all such labels; infinite if there are none

    @property
    def nbytes(self) -> int:
        return 0 if self.labels is None else self.labels.nbytes


@dataclass(frozen=True, eq=False)
class Program:
    """The program above. A *zone rule* is one of the limits r, which every zone has."""

    problem: Problem
    layout: Layout
    objective: Objective
    rules: Constraints
    zone_rules: ZoneRules
    soft: int  # so many zone rules come first that are no limits: their excess adds to the total
    matters: Bools  # whether each row has people, or else counts in a limit on the whole plan

    @classmethod
    def of(cls, problem: Problem, layout: Layout) -> Self:
        objective = problem.goal.objective(problem, layout)
        if problem.sharing:
            objective = replace(objective, sharing=problem.sharing.guarded(), step=0.0)
        rules = _constraints(problem, layout)
        soft_loads = [] if objective.surplus is None else [objective.surplus]
        zone_rules = ZoneRules.of(problem, rules, soft_loads)
        weights = [row.weights for row in rules.zone_rows]
        weights += [row.weights for row in rules.plan_rows]
        matters = np.any([problem.groups.people, *weights], axis=0)
        return cls(problem, layout, objective, rules, zone_rules, len(soft_loads), matters)

    def within(self, radius: float) -> Self:
        """The same program, with nobody's trip longer than this radius."""
        near = (self.layout.distances <= radius) | (self.people == 0)
        return replace(self, rules=replace(self.rules, allowed=self.rules.allowed & near))

    def unshared(self) -> Self:
        """The same program with the plain total as its objective."""
        if self.objective.sharing is None:
            return self
        return replace(self, objective=self.problem.goal.objective(self.problem, self.layout))

    def by_plain_total(self, labels: Ints) -> Self:
        """The program for the least plain total, with a shared total no larger than these labels'.

        Nobody should bear a cost that does the worst-off group no good.
        """
        sharing, people = self.objective.sharing, self.people
        assert sharing
        # A limit counts in people, so costs are given for one person, in typical costs.
        typical = self.unit / people[people > 0].mean()
        costs = self.objective.costs / (np.where(people > 0, people, 1) * typical)
        limit = self.total(labels) / typical
        no_worse = [PlanRow(costs, people * stake, limit) for stake in sharing.row_stakes.T]
        rules = replace(self.rules, plan_rows=[*self.rules.plan_rows, *no_worse])
        return replace(self.unshared(), rules=rules)

    def least_unfair(self) -> Self:
        """The program that misses the shares by the fewest people. The goal only breaks ties."""
        costs = self.objective.costs * (1e-3 / self.unit)
        return replace(self, objective=Objective(costs), soft=len(self.problem.share_rows.group))

    @property
    def loads(self) -> Floats:
        return self.zone_rules.loads

    @property
    def kind(self) -> Ints:
        return self.zone_rules.kind

    @property
    def limits(self) -> Floats:
        return self.zone_rules.limits

    @property
    def people(self) -> Floats:
        """The people in each row."""
        return self.problem.groups.people

    @property
    def neighbours(self) -> Ints | None:
        """The pairs of rows that touch, if they are known."""
        return self.problem.limits.neighbors

    @cached_property
    def home(self) -> Ints:
        """For each row, the zone that carries on its zone of today, or -1."""
        return self.problem.home(self.layout)

    @cached_property
    def redraws_today(self) -> bool:
        """Whether these zones carry on today's."""
        return carries_on_today(self.problem, self.home)

    @cached_property
    def at_rest(self) -> Ints:
        """Where each row is if nothing moves it."""
        return resting_places(self.problem, self.layout)

    @cached_property
    def choices(self) -> Bools:
        """Zones x rows: the allowed pairs, with each row that no limit counts kept where it rests.

        Only the border or a rule on shape gives a reason to move such a row. The search sees to it.
        """
        resting = np.arange(self.problem.k)[:, None] == self.at_rest
        return self.rules.allowed & (resting | self.matters)

    @cached_property
    def unit(self) -> float:
        """What moving a typical row adds to the total. A median, as one cost may be huge."""
        costs = self.objective.costs
        lived_in = self.people > 0
        if self.soft:
            soft_loads = np.abs(self.loads[self.kind, : self.soft])
            typical = soft_loads[lived_in].mean()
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
        people = self.people
        trips = self.objective.ties
        # A goal that redraws today's zones would rather move fewer people.
        a_person = 1 / people[people > 0].mean() if self.problem.goal.redraws else 0.0
        moving = people * a_person
        elsewhere = np.arange(self.problem.k)[:, None] != self.at_rest
        ties = elsewhere * np.where(people > 0, moving, EMPTY_MOVE)
        if trips is not None:
            ties += trips * (TYPICAL_TRIP / (trips.min(axis=0)[people > 0].mean() or 1))
        return ties

    def excess(self, labels: Ints) -> Floats:
        """Zones x zone rules: by how much each load is over its limit. It is negative if under."""
        k = self.problem.k
        sums = [np.bincount(labels, load[self.kind], k) for load in self.loads.T]
        return np.reshape(sums, (-1, k)).T - self.limits

    def plan_excess(self, labels: Ints) -> Floats:
        """The same excess, for each limit on all zones together."""
        rows = self.rules.plan_rows
        return np.array([at(row.marked, labels) @ row.weights - row.limit for row in rows])

    def border(self, labels: Ints) -> int:
        """The number of neighbouring pairs that are in different zones."""
        return 0 if self.neighbours is None else border(self.neighbours, labels)

    def total(self, labels: Ints) -> float:
        """The objective's value."""
        soft = self.excess(labels)[:, : self.soft].clip(0).sum() if self.soft else 0
        return float(self.objective.total(at(self.objective.costs, labels)) + soft)

    def is_met(self, labels: Ints) -> bool:
        """Whether these labels meet every constraint."""
        rules = self.rules
        return bool(
            at(rules.allowed, labels).all()
            and (self.excess(labels)[:, self.soft :] <= self.problem.groups.tolerance).all()
            and (self.plan_excess(labels) <= self.problem.groups.tolerance).all()
            and self.border(labels) <= rules.most_border
            and self.is_in_shape(labels)
        )

    def is_in_shape(self, labels: Ints) -> bool:
        """Whether no zone is in more pieces than it may be."""
        return self.rules.pieces is None or self.rules.pieces.holds(labels)

    @cached_property
    def site_areas(self) -> Ints:
        """For each zone, the row in which its site stands, if that row may join it; else -1."""
        today = self.problem.today
        if self.problem.space.facilities is None or (today and not today.has_real_sites):
            return np.full(self.problem.k, -1)
        rows = self.layout.distances.argmin(axis=1)
        is_allowed = self.rules.allowed[np.arange(self.problem.k), rows]
        has_room = (self.people[rows] <= self.rules.most) & (self.rules.most > 0)
        return np.where(is_allowed & has_room, rows, -1)

    def flaws(self, labels: Ints) -> int:
        """The number of new islands, and of sites that lose the area in which they stand.

        They count only where today's zones are redrawn in one piece. No rule forbids them, but any
        labels without them are better.
        """
        if self.neighbours is None or self.rules.pieces is None or not self.redraws_today:
            return 0
        rows = self.site_areas
        zones = np.arange(self.problem.k)
        lost = (rows >= 0) & (self.home[rows] == zones) & (labels[rows] != zones)
        return len(new_islands(self.neighbours, labels, self.home)) + int(lost.sum())

    def better(self, found: Found, *others: Ints | None) -> Found:
        """`found`, with the best of its own labels and of those others that meet every rule."""
        valid = [] if found.labels is None else [found.labels]
        valid += [labels for labels in others if labels is not None and self.is_met(labels)]
        if not valid:
            return found
        best = valid[0] if len(valid) == 1 else min(valid, key=self._rank)
        return Found(best, found.bound)

    def _rank(self, labels: Ints) -> tuple[int, float, int, float]:
        """A key by which better labels sort first."""
        ties = self.border(labels) + at(self.ties, labels).sum()
        # An emptied zone has no border, but that does not make it tidy.
        zones = 0 if self.neighbours is None else len(np.unique(labels[self.people > 0]))
        return self.flaws(labels), round(self.total(labels) / self.unit, 9), -zones, ties

    def tightened(self, bound: float) -> float:
        """A bound on the total, raised to 0, and rounded up if every total is a whole number."""
        if self.objective.step:
            bound = float(np.ceil(bound * (1 - 1e-13) - NOISE))
        return max(0.0, bound)

    def unguarded(self, bound: float) -> float:
        """A bound on the goal's own total, from one on this program's."""
        sharing = self.objective.sharing
        if sharing is None:
            return bound
        dearest = self.objective.costs.max(axis=0, where=self.choices, initial=0)
        return max(bound - sharing.added_by_guard(dearest), 0.0)

    def settles(self, found: Found, gap: float) -> bool:
        """Whether it is proven that no labels exist, or that these are within `gap` of the best."""
        if found.labels is None:
            return found.bound == np.inf
        bound = self.tightened(found.bound)
        room = gap * abs(bound - self.objective.reference) + 1e-9 * self.unit
        return self.total(found.labels) <= bound + room and not self.flaws(found.labels)


def _constraints(problem: Problem, layout: Layout) -> Constraints:
    """What the rules in force ask of labels on these centers."""
    rules = Constraints(np.isfinite(layout.distances), *problem.size_limits(layout.centers))
    for rule in problem.rules:
        rule.constrain(problem, layout, rules)
        rules.name_new_rows(rule.name)
    # Nobody makes an empty row's trip, so it may go anywhere, or wherever it is locked to.
    is_free = problem.groups.people == 0
    if locks := problem.limits.locked:
        is_locked = layout.centers[:, None] == locks.sites
        rules.allowed[:, locks.rows] |= is_locked & is_free[locks.rows]
        is_free[locks.rows] = False
    rules.allowed |= is_free
    return rules


def at(table: NDArray[Any], labels: Ints) -> NDArray[Any]:
    """Each row's entry in a table of zones x rows."""
    return table[labels, np.arange(len(labels))]


def resting_places(problem: Problem, layout: Layout) -> Ints:
    """Each row's zone if nothing moves it.

    That is its lock's zone, or today's where a center carries it on, or else the nearest center.
    """
    home = problem.home(layout)
    is_known = problem.today is not None and problem.today.sites is not None
    is_home = (home >= 0) & (is_known or problem.limits.against_today)
    places = np.where(is_home, home, layout.nearest)
    if locks := problem.limits.locked:
        zones = locks.zones(layout.centers)
        places[locks.rows[zones >= 0]] = zones[zones >= 0]
    return places
