"""A random town of 50 to 150 rows, with candidate sites, a goal, and rules mixed at random."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

import kfc_core
from benchmarks.differential.cases import ESTIMATORS, Case
from benchmarks.floors import with_floor

GOALS = "radius", "mean", "squared", "coverage", "changes"
NO_RULES = "random_state", "metric", "n_clusters", "within", "alpha"
RULES_OF_FIT = "capacity", "keep", "close"


@dataclass(frozen=True)
class Town(Case):
    @property
    def handful(self) -> int:
        return 10

    @property
    def rules(self) -> list[str]:
        named = [name for name in self.options if name not in NO_RULES]
        return named + [name for name in RULES_OF_FIT if name in self.data]

    def fit(self) -> Any:
        if self.goal == "coverage" or "min_coverage" not in self.options:
            return super().fit()
        options = dict(self.options)
        floor = options.pop("within"), options.pop("min_coverage")
        estimator = with_floor(getattr(kfc_core, ESTIMATORS[self.goal]), *floor)
        return estimator(**options).fit(**self.data)


class _Dice:
    def __init__(self, seed: int) -> None:
        self.rng = np.random.default_rng([seed, 28])

    def pick(self, *choices: Any) -> Any:
        return choices[self.rng.integers(len(choices))]

    def sometimes(self, chance: float) -> bool:
        return bool(self.rng.random() < chance)


def random_town(seed: int, most_rows: int = 150, most_sites: int = 14) -> Town:
    dice = _Dice(seed)
    town = Town(GOALS[seed % len(GOALS)], {"random_state": seed, "metric": "euclidean"}, {})
    homes, trips = _draw_places(dice, town, most_rows, most_sites)
    people = _draw_people(dice, town, homes)
    rows, sites = trips.shape

    open_today = dice.rng.permutation(sites)[: min(dice.pick(3, 3, 4, 4, 5, 6), sites - 1)]
    habits = dice.rng.lognormal(0, dice.pick(0, 0, 0.25), (rows, len(open_today)))
    today = open_today[(trips[:, open_today] * habits).argmin(axis=1)]
    has_today = town.redraws or dice.sometimes(0.8)
    if has_today:
        town.data["current"] = today
        _draw_rules_against_today(dice, town)
    k = _draw_sites(dice, town, np.unique(today), sites)
    _draw_sizes(dice, town, people.sum() / k, sites)
    _draw_reach(dice, town, trips[np.arange(rows), today])

    if dice.sometimes(0.6 if town.redraws else 0.35):
        town.options["delta"] = dice.pick(0.2, 0.3, 0.5, 0.6)
    else:
        town.options["alpha"] = 1
    if dice.sometimes(0.2):
        town.options["priority"] = dice.pick(0.5, 1)
    return town


def _draw_places(dice: _Dice, town: Town, most_rows: int, most_sites: int) -> tuple[Any, Any]:
    """The homes, in a square of 10 km with a few neighbourhoods, and the trips to each site."""
    rng = dice.rng
    rows, sites = rng.integers(min(50, most_rows), most_rows + 1), rng.integers(5, most_sites + 1)
    middles = rng.uniform(1, 9, (4, 2))
    gathered = middles[rng.integers(4, size=rows)] + rng.normal(0, 1.2, (rows, 2))
    is_gathered = rng.random((rows, 1)) < dice.pick(0, 0.7)
    homes = np.where(is_gathered, gathered, rng.uniform(0, 10, (rows, 2)))
    places = rng.uniform(0.5, 9.5, (sites, 2))
    trips = cdist(homes, places)
    if dice.sometimes(0.5):
        town.data.update(X=homes, facilities=places)
    else:
        trips = (0.2 + trips * rng.uniform(1, 1.4, trips.shape)).round(2)
        town.data.update(X=None, travel=trips)
    return homes, trips


def _draw_people(dice: _Dice, town: Town, homes: Any) -> Any:
    """Each row's people. The two or three groups lean to different sides of the town."""
    rng, groups = dice.rng, dice.pick(2, 2, 3)
    odds = np.exp((homes - 5) @ rng.normal(0, 0.15, (2, groups)) + rng.normal(0, 0.3, groups))
    shares = odds / odds.sum(axis=1, keepdims=True)
    if dice.sometimes(0.5):
        town.data["sensitive_features"] = rng.multinomial(1, shares).argmax(axis=1)[:, None]
        return np.ones(len(homes))
    people = rng.poisson(20 * rng.lognormal(0, 0.6, len(homes))) * (rng.random(len(homes)) > 0.04)
    counts = rng.multinomial(people, shares).astype(float)
    town.data.update(group_counts=counts, people=counts.sum(axis=1))
    return people


def _draw_rules_against_today(dice: _Dice, town: Town) -> None:
    options = town.options
    if dice.sometimes(0.3 if town.redraws else 0.8):
        options["max_changes"] = dice.pick(0.1, 0.2, 0.3, 0.3, 0.4, 0.5)
    if dice.sometimes(0.2):
        options["max_size_change"] = dice.pick(0.2, 0.35, 0.6)
    if dice.sometimes(0.2):
        options["max_detour"] = dice.pick(2, 3, 5)
    if options.keys() & {"max_changes", "max_size_change", "max_detour"} and dice.sometimes(0.2):
        options["exempt_displaced"] = True


def _draw_sites(dice: _Dice, town: Town, open_today: Any, sites: int) -> int:
    """The sites to keep and to close. Returns how many are then open."""
    keep, close = [], []
    if dice.sometimes(0.3):
        town.data["close"] = close = [int(dice.pick(*open_today))]
    if dice.sometimes(0.2):
        town.data["keep"] = keep = [dice.pick(*(s for s in range(sites) if s not in close))]
    if not town.redraws:
        k = len(open_today) + dice.pick(-1, 0, 0, 0, 0, 1)
        town.options["n_clusters"] = k = min(max(k, 2), sites - 1)
        return k
    k = len({*open_today, *keep} - {*close})
    if k > 2 and dice.sometimes(0.5):
        town.options["close_any"] = min(dice.pick(1, 1, 2), k - 2)
    return max(k - town.options.get("close_any", 0), 1)


def _draw_sizes(dice: _Dice, town: Town, average: float, sites: int) -> None:
    if dice.sometimes(0.3):
        town.data["capacity"] = np.ceil(average * dice.rng.uniform(0.9, 1.9, sites))
    if dice.sometimes(0.15):
        town.options["min_size"] = int(average * dice.pick(0.4, 0.6, 0.8))
    if dice.sometimes(0.15):
        town.options["max_size"] = int(average * dice.pick(1.15, 1.3, 1.6)) + 1


def _draw_reach(dice: _Dice, town: Town, trips_today: Any) -> None:
    options = town.options
    if dice.sometimes(0.15):
        options["max_distance"] = round(float(trips_today.max()) * dice.pick(0.9, 1.1, 1.4), 2)
    has_floor = dice.sometimes(0.5 if town.goal == "coverage" else 0.2)
    if has_floor or town.goal == "coverage":
        options["within"] = round(float(np.quantile(trips_today, dice.pick(0.4, 0.55))), 2)
    if has_floor:
        options["min_coverage"] = dice.pick(0.3, 0.4, 0.5)
