"""Sites chosen under a budget of moves or a floor, beside trying every choice of sites.

Each choice sends everyone to the nearest open site. Under a floor that is the optimum. Under a
budget the optimum may be better still, since some people could stay at a site that is farther.
"""

import json
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics.pairwise import haversine_distances

from benchmarks.districts import san_francisco
from benchmarks.floors import with_floor
from benchmarks.measuring import print_table
from benchmarks.sites import chicago
from kfc_core import FairCoverage, FairKCenter, FairKMedian, InputError

Array = Any
DATA = Path(__file__).resolve().parents[1] / "data"
ESTIMATORS = {"radius": FairKCenter, "mean": FairKMedian, "coverage": FairCoverage}
BUDGETS = 0.2, 0.3, 0.5
FLOORS = 0.3, 0.4, 0.45, 0.5, 0.55, 0.6, 0.63, 0.7
NEAR = 1.02
NOISE = 1e-9
EARTH_KM = 6371.0088


@dataclass(frozen=True)
class Place:
    name: str
    trips: Array  # rows x sites
    counts: Array  # rows x groups
    open_today: tuple[int, ...]
    within: float

    @cached_property
    def today(self) -> Array:
        return self.nearest(self.open_today)

    @cached_property
    def choices(self) -> Array:
        return np.array(list(combinations(range(self.trips.shape[1]), len(self.open_today))))

    @cached_property
    def every_choice(self) -> pd.DataFrame:
        return pd.DataFrame(self.recount(self.nearest(sites)) for sites in self.choices)

    def nearest(self, sites: Array) -> Array:
        return np.take(sites, self.trips[:, sites].argmin(axis=1))

    def recount(self, plan: Array) -> dict[str, float]:
        """The figures of a plan that gives each row's site."""
        people, trips = self.counts.sum(axis=1), self.trips[np.arange(len(plan)), plan]
        is_reached = trips <= self.within
        return {
            "radius": trips[people > 0].max(),
            "mean": trips @ people / people.sum(),
            "coverage": people @ ~is_reached,
            "moved": people @ (plan != self.today) / people.sum(),
            "least reached": (is_reached @ self.counts / self.counts.sum(axis=0)).min(),
        }


@dataclass(frozen=True)
class Trial:
    name: str
    ratio: float  # ours over the best choice's; infinite if refused, or if a rule is broken
    seconds: float


def site_rules(folder: Path | None) -> None:
    """The real cities are in `folder`, and in the folder "districts" beside it."""
    places = [city()]
    if folder and (districts := folder.parent / "districts").exists():
        places += [_san_francisco(folder), _south_chicago(districts)]
    rows = []
    for place, (rule, trials_of) in product(places, (("Budget", budgets), ("Floor", floors))):
        trials = list(trials_of(place))
        for trial in trials:
            if trial.ratio > NEAR:
                print(f"{place.name}, {trial.name}: {trial.ratio:.3f}", flush=True)
        rows.append([place.name, rule, *_totals(trials)])
    header = "Place", "Rule", "Cases", "Refused or broken", "Over 2% worse", "Worst ratio"
    print_table("Sites under rules, against every choice", (*header, "Longest CPU time"), rows)


def budgets(place: Place) -> Iterator[Trial]:
    """Each goal and budget, with no site closed and with each of today's, if a choice fits."""
    for goal, budget, closed in product(ESTIMATORS, BUDGETS, (None, *place.open_today)):
        fits = (place.every_choice["moved"] <= budget) & (place.choices != closed).all(axis=1)
        if fits.any():
            name = f"{goal}, {budget:.0%} may move"
            if closed is not None:
                name += f", site {closed} closed"
            got, seconds = _fit(place, goal, budget=budget, closed=closed)
            yield Trial(name, got / place.every_choice[goal][fits].min(), seconds)


def floors(place: Place) -> Iterator[Trial]:
    for goal, floor in product(("radius", "mean"), FLOORS):
        fits = place.every_choice["least reached"] >= floor
        if fits.any():
            got, seconds = _fit(place, goal, floor=floor)
            best = place.every_choice[goal][fits].min()
            yield Trial(f"{goal}, a floor of {floor:.0%}", got / best, seconds)


def _fit(
    place: Place, goal: str, budget: float = 1, floor: float = 0, closed: int | None = None
) -> tuple[float, float]:
    """The goal's figure, recounted, and the CPU seconds."""
    estimator, k = ESTIMATORS[goal], len(place.open_today)
    options: dict[str, Any] = {"within": place.within} if goal == "coverage" else {"alpha": 1}
    data = {"travel": place.trips, "group_counts": place.counts}
    if floor:
        estimator = with_floor(estimator, place.within, floor)
    else:
        options["max_changes"] = budget
        data |= {"current": place.today, "close": None if closed is None else [closed]}
    began = time.process_time()
    try:
        model = estimator(k, random_state=0, **options).fit(None, **data)
    except InputError:
        return np.inf, time.process_time() - began
    seconds, sites = time.process_time() - began, model.center_indices_
    got = place.recount(sites[model.labels_])
    keeps_rules = got["moved"] <= budget + NOISE and got["least reached"] >= floor - NOISE
    is_valid = keeps_rules and len(sites) == k and closed not in sites.tolist()
    return got[goal] if is_valid else np.inf, seconds


def _totals(trials: list[Trial]) -> list[object]:
    ratios = np.array([trial.ratio for trial in trials])
    solved, longest = ratios[ratios < np.inf], max(trial.seconds for trial in trials)
    counts = len(ratios), len(ratios) - len(solved), (solved > NEAR).sum()
    return [*counts, f"{solved.max(initial=0):.3f}", f"{longest:.1f} s"]


def city() -> Place:
    features = json.loads((DATA / "synthetic_city.geojson").read_text())["features"]
    blocks = pd.DataFrame(feature["properties"] for feature in features)
    clinics = pd.read_csv(DATA / "synthetic_city_clinics.csv")
    trips = _km(blocks[["latitude", "longitude"]], clinics[["latitude", "longitude"]])
    counts = blocks[["in poverty", "not in poverty"]].to_numpy(float)
    return Place("The synthetic city", trips, counts, (0, 1, 2, 3), 1.0)


def _san_francisco(folder: Path) -> Place:
    """The source has no groups, so the first half of the tracts stand in for one."""
    bay = san_francisco(folder)
    people = bay["people"].to_numpy(float)
    is_first = np.arange(len(people)) < len(people) / 2
    counts = np.column_stack([people * is_first, people * ~is_first])
    return Place("San Francisco", bay["travel"].to_numpy(), counts, (0, 1, 2, 3), 3_500)


def _south_chicago(folder: Path) -> Place:
    """The tracts south of 41.8°, and the first 20 clinics there."""
    whole, _ = chicago(folder)
    is_south = (whole["X"]["lat"] < 41.8).to_numpy()
    clinics = whole["facilities"].query("lat < 41.8").head(20)
    poor = whole["group_counts"]["Pov14"]
    counts = np.column_stack([poor, whole["people"] - poor])[is_south].astype(float)
    return Place("South Chicago", _km(whole["X"][is_south], clinics), counts, (0, 1, 2, 3), 3.5)


def _km(rows: pd.DataFrame, sites: pd.DataFrame) -> Array:
    return EARTH_KM * haversine_distances(np.radians(rows.to_numpy()), np.radians(sites.to_numpy()))
