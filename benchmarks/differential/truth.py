"""Every plan of a case, recounted from the documented rules."""

from collections.abc import Iterator
from itertools import combinations, permutations, product
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from benchmarks.differential.cases import Case

Array = Any
AGAINST_TODAY = ("max_changes", "max_size_change", "max_border")


class Truth:
    """A rule holds if missed by no more than `slack` of everyone."""

    def __init__(self, case: Case, slack: float) -> None:
        self.case, data = case, case.data
        self.options = {name: value for name, value in case.options.items() if value is not None}
        self.n = len(data["X"] if data["X"] is not None else data["travel"])
        self.people = data.get("people", np.ones(self.n))
        self.noise = slack * self.people.sum()
        self.today: Array = data.get("current")
        self.counts = data.get("group_counts", self.people[:, None])
        if "sensitive_features" in data:
            columns = data["sensitive_features"].T
            members = [column == value for column in columns for value in np.unique(column)]
            self.counts = np.column_stack(members) * self.people[:, None]
        self.has_groups = "group_counts" in data or "sensitive_features" in data
        self.has_sites = "travel" in data or "facilities" in data or case.redraws
        self.are_means = case.goal == "squared" and not self.has_sites
        if "travel" in data:
            self.trips = np.nan_to_num(data["travel"].T, nan=np.inf)
        elif "facilities" in data or not case.redraws:
            self.trips = self.to(data.get("facilities", data["X"]))
        else:
            self.today = np.unique(data["current"], return_inverse=True)[1]
            zones = self.today == np.unique(self.today)[:, None]
            self.trips = self.to([self._mean(rows) for rows in zones])

    def to(self, places: Array) -> Array:
        metric = "cityblock" if self.options["metric"] == "manhattan" else "euclidean"
        return cdist(places, self.case.data["X"], metric)

    def choices(self, anywhere: bool) -> Iterator[Array]:
        """Unless `anywhere`, centers that are given stay."""
        keep, closed = (set(self.case.data.get(name, ())) for name in ("keep", "close"))
        if keep & closed:
            return
        if not (anywhere or isinstance(self.options.get("init", ""), str)):
            yield np.array(self.options["init"])
        elif self.case.redraws:
            standing = (set(self.today) | keep) - closed
            for closing in combinations(standing - keep, self.options.get("close_any", 0)):
                if left := standing - set(closing):
                    yield np.array(sorted(left))
        else:
            sites = range(len(self.trips)) if self.has_sites else np.flatnonzero(self.people)
            some = combinations(set(sites) - closed, self.options["n_clusters"])
            yield from (np.array(one) for one in some if keep <= set(one))

    def best(self, anywhere: bool = True, islands: bool = True) -> float:
        """Infinite if no plan meets every rule."""
        best = np.inf
        for sites in (
            [np.arange(self.options["n_clusters"])] if self.are_means else self.choices(anywhere)
        ):
            plans = np.array(list(product(range(len(sites)), repeat=self.n)))
            if self.are_means:
                middles = self.to([self._mean(rows) for rows in self._sets()])
                own = (plans[:, :, None] == plans[:, None]) @ 2 ** np.arange(self.n)
                trips = middles[own, np.arange(self.n)]
            else:
                trips = self.trips[sites[plans], np.arange(self.n)]
            kept = self.rules(sites, plans, trips)
            kept.pop("islands" if islands else "", None)
            values = self.values(sites, plans, trips)[np.all(list(kept.values()), axis=0)]
            best = min(best, values.min(initial=np.inf))
        return best

    def values(self, sites: Array, plans: Array, trips: Array) -> Array:
        trips, people = np.where(self.people > 0, trips, 0), self.people
        if self.case.goal == "segregation":
            inside = self._inside(sites, plans)
            own, rest = inside @ self.counts[:, 0], inside @ (people - self.counts[:, 0])
            if not (own.any() and rest.any()):
                return np.zeros(len(plans))
            return np.abs(own / own[0].sum() - rest / rest[0].sum()).sum(axis=1) / 2
        return {
            "radius": lambda: trips.max(axis=1),
            "mean": lambda: self.shared(trips) / people.sum(),
            "squared": lambda: self.shared(trips**2),
            "changes": lambda: self.shared(self._moved(sites, plans)),
            "coverage": lambda: (trips > self.options["within"]) @ people,
        }[self.case.goal]()

    def shared(self, costs: Array) -> Array:
        """For each plan, the total of its rows' costs as the priority counts it."""
        priority, total = self.options.get("priority", 0), costs @ self.people
        sizes = self.counts.sum(axis=0)
        is_counted = sizes >= self.case.handful - 1e-7
        if not (priority and self.has_groups and is_counted.any()):
            return total
        with np.errstate(invalid="ignore"):  # a forbidden trip, in a plan that the rules drop
            worst = (costs @ self.counts[:, is_counted] / sizes[is_counted]).max(axis=1)
            return (1 - priority) * total + priority * worst * self.people.sum()

    def violations(self, sites: Array, plans: Array) -> Array:
        shares, options = self.counts.sum(axis=0) / self.people.sum(), self.options
        if not self.has_groups:  # bounds then mean nothing, and `fit` warns of that
            return np.zeros(len(plans))
        alpha, beta = options.get("alpha", 1), 0
        if "delta" in options:
            alpha, beta = shares / (1 - options["delta"]), shares * (1 - options["delta"])
        inside = self._inside(sites, plans)
        counts, sizes = inside @ self.counts, (inside @ self.people)[:, :, None]
        return np.maximum(counts - alpha * sizes, beta * sizes - counts).max(axis=(1, 2)).clip(0)

    def rules(self, sites: Array, plans: Array, trips: Array) -> dict[str, Array]:
        """For each plan, whether each rule holds."""
        options, data, noise = self.options, self.case.data, self.noise
        sizes, trips = self._inside(sites, plans) @ self.people, np.where(self.people > 0, trips, 0)
        seats = data["capacity"][sites] if "capacity" in data else np.inf
        kept = {
            "shares": self.violations(sites, plans) <= noise,
            "min_size": sizes.min(axis=1) >= options.get("min_size", 0) - noise,
            "max_size": sizes.max(axis=1) <= options.get("max_size", np.inf) + noise,
            "capacity": (sizes <= seats + noise).all(axis=1),
            "max_distance": trips.max(axis=1) <= options.get("max_distance", 1e300) * (1 + 1e-14),
        }
        if "min_coverage" in options:
            needed = options["min_coverage"] * self.counts.sum(axis=0) - noise
            kept["floor"] = ((trips <= options["within"]) @ self.counts >= needed).all(axis=1)
        exempt = self._exempt(sites)
        if "max_detour" in options:
            usual = self.trips[self.today, np.arange(self.n)]
            longest = np.where(exempt, self.trips[sites].min(axis=0), usual) * options["max_detour"]
            kept["max_detour"] = (trips <= longest * (1 + 1e-12)).all(axis=1)
        if "max_changes" in options:
            most = options["max_changes"] * (self.people.sum() if options["max_changes"] < 1 else 1)
            moved = self._moved(sites, plans) & ~exempt
            kept["max_changes"] = (
                np.maximum(moved @ self.people, self.shared(moved)) <= most + noise
            )
        if "max_size_change" in options:
            then = (sites[:, None] == self.today) @ self.people
            now = self._inside(sites, plans) @ np.where(exempt, 0, self.people)
            is_near = np.abs(now - then) <= options["max_size_change"] * then + noise
            kept["max_size_change"] = (is_near | (then == 0)).all(axis=1)
        if "neighbors" in data:
            kept |= self._shape(sites, plans)
        return kept

    def _exempt(self, sites: Array) -> Array:
        """For each row, whether it is exempt because its site of today is not among these."""
        if self.options.get("exempt_displaced") and self.has_sites and self.today is not None:
            return ~np.isin(self.today, sites)
        return np.zeros(self.n, bool)

    def _shape(self, sites: Array, plans: Array) -> dict[str, Array]:
        first, second = np.reshape(self.case.data["neighbors"], (-1, 2)).astype(int).T
        kept, home = {}, np.zeros((len(sites), self.n), bool)
        if "max_border" in self.options:
            most = self.options["max_border"] * (self.today[first] != self.today[second]).sum()
            kept["max_border"] = (plans[:, first] != plans[:, second]).sum(axis=1) <= most
        if self.today is not None and self.has_sites:
            all_stay = set(self.today) <= {*sites, *self.case.data.get("close", ())}
            if all_stay or self.case.redraws or self.options.keys() & AGAINST_TODAY:
                home = sites[:, None] == self.today
        spare = [land for land in self._pieces(np.ones(self.n)) if not home[:, list(land)].any()]
        pieces = [self._pieces(rows) for rows in self._sets()]
        counted = np.array([sum(one not in spare for one in some) for some in pieces])
        zones = self._inside(sites, plans) @ 2 ** np.arange(self.n)
        most = [max(len(self._pieces(rows)), 1) for rows in home]
        anchored = np.array([
            [not own.any() or all(own[list(one)].any() for one in some) for some in pieces]
            for own in home
        ])  # fmt: skip
        kept["islands"] = anchored[np.arange(len(sites)), zones].all(axis=1)
        return kept | {"pieces": (counted[zones] <= most).all(axis=1)}

    def _pieces(self, rows: Array) -> list[set[int]]:
        pieces = [{row} for row in np.flatnonzero(rows).tolist()]
        for pair in self.case.data["neighbors"]:
            if len(joined := [one for one in pieces if one & set(pair)]) == 2:
                pieces = [one for one in pieces if one not in joined] + [joined[0] | joined[1]]
        return pieces

    def _moved(self, sites: Array, plans: Array) -> Array:
        """Plans x rows: whether it changes site. Zones pair off so that the fewest people do."""
        if self.has_sites:
            return sites[plans] != self.today
        ways = permutations(range(max(len(sites), self.today.max() + 1)))
        by_way = np.array([np.array(way)[plans] != self.today for way in ways])
        return by_way[(by_way @ self.people).argmin(axis=0), np.arange(len(plans))]

    def _inside(self, sites: Array, plans: Array) -> Array:
        return plans[:, None] == np.arange(len(sites))[:, None]

    def _sets(self) -> Array:
        return (np.arange(2**self.n)[:, None] >> np.arange(self.n)) % 2 == 1

    def _mean(self, rows: Array) -> Array:
        weights = rows * self.people if rows @ self.people else rows + 1e-300
        return weights @ self.case.data["X"] / weights.sum()
