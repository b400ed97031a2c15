"""A synthetic problem of any size, under any rules, that one line of text describes."""

import math
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from scipy.spatial import Delaunay, KDTree

import kfc_core
from benchmarks.differential.cases import ESTIMATORS
from benchmarks.floors import with_floor

Array = Any
PEOPLE_IN_AN_AREA = 60  # the median


@dataclass(frozen=True)
class Corner:
    """A square town in which each group leans to its own place. A rule at 0 is off."""

    rows: int = 2_000
    k: int = 10
    groups: int = 2
    attributes: int = 1  # each with so many groups
    areas: bool = False  # or single people
    sites: int = 0  # candidates, of which the first k are today's; without any, rows are centers
    goal: str = "radius"
    delta: float = 0.0
    exact: bool = False
    init: str = "refined"
    priority: float = 0.0
    one_piece: bool = False
    seats: float = 0.0  # the middle of the sites' seats, as a multiple of the mean size
    sizes: float = 0.0  # every size is within this share of the mean
    floor: float = 0.0
    max_changes: float = 0.0
    max_size_change: float = 0.0
    max_detour: float = 0.0
    max_border: float = 0.0
    close: int = 0  # so many of today's sites, by name
    close_any: int = 0
    seed: int = 0

    @classmethod
    def parse(cls, words: list[str]) -> Self:
        """From such words as `str` gives: "rows=500", "areas"."""
        kinds: dict[str, Any] = {field.name: field.type for field in fields(cls)}
        parts = (word.partition("=") for word in words)
        values: dict[str, Any] = {name: kinds[name](value or 1) for name, _, value in parts}
        return cls(**values)

    def __str__(self) -> str:
        words = []
        for field in fields(self):
            value = getattr(self, field.name)
            if value is True:
                words.append(field.name)
            elif value != field.default or field.name in ("rows", "k", "groups", "goal"):
                words.append(f"{field.name}={value}")
        return " ".join(words)

    @property
    def redraws(self) -> bool:
        return self.goal in ("changes", "segregation")

    def estimator(self) -> Any:
        options: dict[str, Any] = {"random_state": self.seed, "priority": self.priority}
        options |= {"delta": self.delta} if self.delta else {"alpha": 1}
        options |= {"rounding": "exact" if self.exact else "auto"} | self._rules_against_today()
        options |= (
            {"goal": self.goal} if self.redraws else {"n_clusters": self.k, "init": self.init}
        )
        if self.sizes:
            mean_size = self._people().sum() / self.k
            options["min_size"] = math.floor(mean_size * (1 - self.sizes))
            options["max_size"] = math.ceil(mean_size * (1 + self.sizes))
        kind, within = getattr(kfc_core, ESTIMATORS[self.goal]), 0.5 / math.sqrt(self.k)
        if self.goal == "coverage":
            options |= {"within": within, "min_coverage": self.floor or None}
        elif self.floor:
            kind = with_floor(kind, within, self.floor)
        return kind(**options)

    def data(self) -> dict[str, Any]:
        """The arguments of `fit`."""
        rng = np.random.default_rng(self.seed)
        homes, people = rng.random((self.rows, 2)), self._people()
        counts = [rng.multinomial(people, self._shares(rng, homes)) for _ in range(self.attributes)]
        data: dict[str, Any] = {"X": homes}
        if self.areas:
            data["group_counts"] = {f"attribute {n}": table for n, table in enumerate(counts)}
        else:
            data["sensitive_features"] = np.column_stack([one.argmax(axis=1) for one in counts])
        places = _spread_out(rng, max(self.sites, self.k))
        if self.sites:
            data["facilities"] = places
        if self.seats:
            data["capacity"] = np.ceil(
                self.seats * people.sum() / self.k * rng.uniform(0.9, 1.1, self.sites)
            )
        if self.redraws or self._rules_against_today():
            data["current"] = KDTree(places[: self.k]).query(homes)[1]
        if self.close:
            data["close"] = list(range(self.close))
        if self.one_piece:
            triangles = Delaunay(homes).simplices
            sides = np.vstack([triangles[:, pair] for pair in ([0, 1], [1, 2], [0, 2])])
            data["neighbors"] = np.unique(np.sort(sides), axis=0)
        return data

    def _rules_against_today(self) -> dict[str, float]:
        names = "max_changes", "max_size_change", "max_detour", "max_border", "close_any"
        return {name: getattr(self, name) for name in names if getattr(self, name)}

    def _people(self) -> Array:
        if not self.areas:
            return np.ones(self.rows, int)
        rng = np.random.default_rng([self.seed, 1])
        return rng.poisson(PEOPLE_IN_AN_AREA * rng.lognormal(0, 0.6, self.rows))

    def _shares(self, rng: np.random.Generator, homes: Array) -> Array:
        odds = np.exp((homes - 0.5) @ rng.normal(0, 1.5, (2, self.groups)))
        return odds / odds.sum(axis=1, keepdims=True)


def _spread_out(rng: np.random.Generator, count: int) -> Array:
    """Places that keep apart as schools do: each is the most remote of ten that were drawn."""
    places = rng.uniform(0.1, 0.9, (1, 2))
    while len(places) < count:
        drawn = rng.uniform(0.03, 0.97, (10, 2))
        places = np.vstack([places, drawn[KDTree(places).query(drawn)[0].argmax()]])
    return places
