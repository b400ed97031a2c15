"""The best plan of a town, by a plain integer program that shares no code with the package.

y[j] is 1 if site j is open, and x[i, j] is 1 if row i goes to it. Each rule is written as
docs/reference.md defines it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import coo_array

from benchmarks.differential.truth import Truth
from benchmarks.mixed_rules.cases import Town

Array = Any
Term = tuple[Array, Array]  # variables, and the coefficients that they broadcast with
GAP = 0.002
SECONDS = 20.0  # for each program
INFEASIBLE = 2  # scipy's status


@dataclass(frozen=True)
class Optimum:
    value: float  # of the best plan found, recounted; infinite if none was
    bound: float  # no plan does better; infinite if there is no plan

    @property
    def is_proven(self) -> bool:
        return self.value <= self.bound * (1 + 2 * GAP) + 1e-6


def optimum(town: Town) -> Optimum:
    truth = Truth(town, 1e-9)
    if town.goal != "radius":
        return _Program(truth).solve()
    radii = np.unique(truth.trips[:, truth.people > 0])
    best = _Program(truth).solve()
    if best.value == np.inf:
        return best
    low, bound = 0, radii[0]
    while low < (high := int(np.searchsorted(radii, best.value))):
        middle = (low + high) // 2
        found = _Program(truth, radii[middle]).solve()
        if found.value < np.inf:
            best = found
        else:
            low = middle + 1
        if found.bound == np.inf:
            bound = radii[low]
    return Optimum(best.value, float(bound))


class _Program:
    def __init__(self, truth: Truth, radius: float = np.inf) -> None:
        self.truth, self.options, self.data = truth, truth.options, truth.case.data
        self.trips, self.people, self.today = truth.trips.T, truth.people, truth.today
        self.is_exempting = self.options.get("exempt_displaced", False)
        self.rows: list[tuple[Array, Array, float, float]] = []
        self.count = 0
        self.x, self.y = self._variables(*self.trips.shape), self._variables(self.trips.shape[1])
        self.whole = self.count  # later variables are continuous

        self._choose_sites()
        self._assign(min(radius, self.options.get("max_distance", np.inf)))
        self._limit_sizes()
        for name, constrain in (
            ("delta", self._bound_shares),
            ("min_coverage", self._keep_floor),
            ("max_changes", self._limit_moves),
            ("max_size_change", self._limit_size_change),
            ("max_detour", self._limit_detours),
        ):
            if name in self.options:
                constrain(self.options[name])

    def solve(self) -> Optimum:
        total = self._total()
        variables, coefficients, lows, highs = zip(*self.rows, strict=True)
        row_of = np.repeat(np.arange(len(lows)), [len(some) for some in variables])
        entries = np.concatenate(coefficients), (row_of, np.concatenate(variables))
        is_whole = np.arange(self.count) < self.whole
        found = milp(
            np.arange(self.count) == total,
            constraints=LinearConstraint(coo_array(entries, (len(lows), self.count)), lows, highs),
            integrality=is_whole,
            bounds=(0, np.where(is_whole, 1, np.inf)),
            options={"time_limit": SECONDS, "mip_rel_gap": GAP},
        )
        if found.x is None:
            return Optimum(np.inf, np.inf if found.status == INFEASIBLE else 0)
        per = self.people.sum() if self.truth.case.goal == "mean" else 1
        return Optimum(self._recount(found.x), found.mip_dual_bound / per)

    def _recount(self, solution: Array) -> float:
        sites = np.flatnonzero(solution[self.y] > 0.5)
        plan = solution[self.x][:, sites].argmax(axis=1)[None]
        trips = self.trips[np.arange(len(self.trips)), sites[plan]]
        kept = self.truth.rules(sites, plan, trips)
        assert all(kept.values()), f"The integer program and the recount disagree: {kept}"
        return float(self.truth.values(sites, plan, trips)[0])

    def _variables(self, *shape: int) -> Array:
        first, self.count = self.count, self.count + int(np.prod(shape))
        return np.arange(first, self.count).reshape(shape)

    def _add(self, *terms: Term, low: float = -np.inf, high: float = np.inf) -> None:
        """The sum of the terms is from `low` to `high`."""
        pairs = [np.broadcast_arrays(*term) for term in terms]
        variables, coefficients = (np.concatenate([p[n].ravel() for p in pairs]) for n in (0, 1))
        self.rows.append((variables, coefficients.astype(float), low, high))

    def _choose_sites(self) -> None:
        keep, closed = (set(self.data.get(name, ())) for name in ("keep", "close"))
        allowed, k = set(range(len(self.y))) - closed, self.options.get("n_clusters", 0)
        if self.truth.case.redraws:
            allowed &= {*self.today, *keep}
            k = len(allowed) - self.options.get("close_any", 0)
        self._add((self.y, 1), low=k, high=k)
        for site, is_open in enumerate(self.y):
            self._add((is_open, 1), low=site in keep, high=site in allowed)

    def _assign(self, longest: float) -> None:
        for row in self.x:
            self._add((row, 1), low=1, high=1)
            for goes, is_open in zip(row, self.y, strict=True):
                self._add((goes, 1), (is_open, -1), high=0)
        self._forbid(self.trips > longest)

    def _forbid(self, trips: Array) -> None:
        """Nobody makes these trips. An empty area makes no trip."""
        self._add((self.x[trips & (self.people > 0)[:, None]], 1), high=0)

    def _limit_sizes(self) -> None:
        seats = self.data.get("capacity", np.full(len(self.y), np.inf))
        most = np.minimum(seats, self.options.get("max_size", np.inf))
        for zone, is_open, room in zip(self.x.T, self.y, most, strict=True):
            if room < np.inf:
                self._add((zone, self.people), (is_open, -room), high=0)
            if "min_size" in self.options:
                self._add((zone, self.people), (is_open, -self.options["min_size"]), low=0)

    def _bound_shares(self, delta: float) -> None:
        for members in self.truth.counts.T:
            share = members.sum() / self.people.sum()
            for zone in self.x.T:
                self._add((zone, members - share / (1 - delta) * self.people), high=0)
                self._add((zone, members - share * (1 - delta) * self.people), low=0)

    def _keep_floor(self, floor: float) -> None:
        is_near = self.trips <= self.options["within"]
        for members in self.truth.counts.T:
            self._add((self.x, members[:, None] * is_near), low=floor * members.sum())

    def _limit_moves(self, share: float) -> None:
        stays = self.x[np.arange(len(self.x)), self.today]
        most = share * self.people.sum()
        for weights in (self.people, *self._stakes()):
            if self.is_exempting:  # a row counts if its site is open and it does not stay
                self._add((self.y[self.today], weights), (stays, -weights), high=most)
            else:
                self._add((stays, -weights), high=most - weights.sum())

    def _limit_size_change(self, change: float) -> None:
        then = np.bincount(self.today, self.people, len(self.y))
        for site in np.flatnonzero(then).tolist():
            size = self._counted_size(site, then)
            self._add(size, (self.y[site], -(1 - change) * then[site]), low=0)
            self._add(size, high=(1 + change) * then[site])

    def _counted_size(self, site: int, then: Array) -> Term:
        """The people at a site who count toward its size change."""
        if not self.is_exempting:
            return self.x[:, site], self.people
        homes = np.flatnonzero(then)
        counted = self._variables(len(homes))  # those who come from each home, if it is open
        for flow, home in zip(counted, homes, strict=True):
            coming = self.x[self.today == home, site], -self.people[self.today == home]
            self._add((flow, 1), coming, high=0)
            self._add((flow, 1), (self.y[home], -then[home]), high=0)
            self._add((flow, 1), coming, (self.y[home], -then[home]), low=-then[home])
        return counted, 1

    def _limit_detours(self, factor: float) -> None:
        longest = self.trips * factor * (1 + 1e-12)  # if measured from each site
        if not self.is_exempting:
            self._forbid(self.trips > longest[np.arange(len(longest)), self.today, None])
            return
        for row in np.flatnonzero(self.people):
            home = self.today[row]
            for site, limit in enumerate(longest[row]):
                too_far = self.x[row, self.trips[row] > limit], 1
                if site == home:
                    self._add(too_far, (self.y[home], 1), high=1)
                else:  # once the home is closed, every open site sets a limit
                    self._add(too_far, (self.y[site], 1), (self.y[home], -1), high=1)

    def _stakes(self) -> list[Array]:
        """For each group that may be the worst off, how much each row counts if it is."""
        priority, everyone = self.options.get("priority", 0), self.people.sum()
        return [
            (1 - priority) * self.people + priority * everyone * members / members.sum()
            for members in self.truth.counts.T
            if priority and members.sum() >= self.truth.case.handful
        ]

    def _total(self) -> Array:
        """The variable to minimise. The radius needs none: it only asks whether a plan exists."""
        goal, total = self.truth.case.goal, self._variables()
        if goal == "radius":
            return total
        costs = {
            "mean": lambda: self.trips,
            "squared": lambda: self.trips**2,
            "coverage": lambda: self.trips > self.options["within"],
            "changes": lambda: self.today[:, None] != np.arange(len(self.y)),
        }[goal]()
        stakes = [] if goal == "coverage" else self._stakes()
        for weights in stakes or [self.people]:
            self._add((self.x, weights[:, None] * costs), (total, -1), high=0)
        return total
