"""A random problem for any estimator, in awkward units and with awkward weights."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

import kfc_core

ESTIMATORS = {
    "radius": "FairKCenter",
    "mean": "FairKMedian",
    "squared": "FairKMeans",
    "changes": "FairRezoning",
    "segregation": "FairRezoning",
    "coverage": "FairCoverage",
}
NO_ROUTE = 999_999
IN_FIT = {"keep_sites": "keep", "close_sites": "close", "contiguous": "neighbors"}


@dataclass(frozen=True)
class Case:
    goal: str
    options: dict[str, Any]  # of the estimator
    data: dict[str, Any]  # of `fit`

    @property
    def handful(self) -> int:
        """The people that a group needs to count as the worst off. So few rows hold no ten."""
        return 10 if "people" in self.data else 2

    @property
    def redraws(self) -> bool:
        return self.goal in ("changes", "segregation")

    def fit(self) -> Any:
        own = {"goal": self.goal} if self.redraws else {}
        return getattr(kfc_core, ESTIMATORS[self.goal])(**self.options, **own).fit(**self.data)

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """The case after a change of settings, such as a remedy's."""
        options, data = dict(self.options), dict(self.data)
        for name, value in changes.items():
            if name in (*IN_FIT, "capacity"):
                del data[IN_FIT.get(name, name)]
            elif name in ("delta", "alpha"):
                options |= {"delta": None, "alpha": None, name: value}
            elif name not in ("use_delta", "beta", "group_bounds"):
                options["n_clusters" if name == "k" else name] = value
        return replace(self, options=options, data=data)


def random_case(seed: int, most_rows: int = 7) -> Case:
    rng = np.random.default_rng([seed, 17])

    def pick(*choices: Any) -> Any:
        return choices[rng.integers(len(choices))]

    def sometimes(chance: float) -> bool:
        return bool(rng.random() < chance)

    goal, n, sites = pick(*ESTIMATORS), int(rng.integers(3, most_rows + 1)), pick(2, 3, 4, 5)
    case = Case(goal, {"random_state": seed}, {"X": None})
    options, data, k = case.options, case.data, min(pick(1, 2, 2, 3, 3), sites)
    unit, places = pick(1, 1, 1, 1e-6, 1e6), pick("rows", "sites", "travel", "travel")
    if places == "travel":
        travel = pick(rng.integers(0, 10, (n, sites)), 10 * rng.random((n, sites))) * 1.0
        gaps = rng.random(travel.shape) < pick(0, 0, 0.25)
        gaps[np.arange(n), rng.integers(sites, size=n)] = False
        data["travel"] = np.where(gaps, pick(np.nan, NO_ROUTE), travel) * unit
    else:
        data["X"], options["metric"] = 7 * rng.random((n, 2)) * unit, pick("euclidean", "manhattan")
        if places == "sites":
            data["facilities"] = 7 * rng.random((sites, 2)) * unit

    heads = pick(None, None, 1, 1, 1, 1, 0.137, 1e-4, 1e9, 10.0 ** rng.integers(0, 9, n))
    people = np.ones(n)
    if heads is not None:
        counts = rng.integers(0, 7, (n, 2)) * (rng.random((n, 1)) > 0.15)
        counts[:3] += counts[:3].sum(axis=1, keepdims=True) == 0
        counts = counts * np.reshape(heads, (-1, 1)).astype(float)
        data["people"] = people = counts.sum(axis=1)
    if heads is not None and sometimes(0.6):
        data["group_counts"] = counts
    elif goal == "segregation" or sometimes(0.85):
        data["sensitive_features"] = rng.integers(pick(2, 2, 3), size=(n, pick(1, 1, 2)))
    if goal not in ("segregation", "coverage") or sometimes(0.3):
        options |= pick({"alpha": 1}, {"alpha": 0.85}, *({"delta": d} for d in (0, 0.3, 0.5, 0.8)))

    if case.redraws or sometimes(0.25):
        today = rng.integers(k if places == "rows" or case.redraws else sites, size=n)
        if places == "travel":
            is_known = np.isfinite(data["travel"][np.arange(n), today])
            today = np.where(is_known, today, np.nanargmin(data["travel"], axis=1))
        data["current"] = today
        has_sites = places != "rows" or case.redraws
        for name, values, is_allowed in (
            ("max_changes", (0, 0.2, 0.5, 3), True),
            ("max_size_change", (0.1, 0.5), has_sites),
            ("max_detour", (1, 1.5, 3), has_sites),
        ):
            if is_allowed and sometimes(0.25):
                options[name] = pick(*values)
    if sometimes(0.3) and (places != "rows" or case.redraws or "max_changes" not in options):
        pairs = [
            (a, b) for a in range(n) for b in range(a) if sometimes(0.8 if a == b + 1 else 0.2)
        ]
        data["neighbors"] = pairs
        if "current" in data and (places != "rows" or case.redraws) and sometimes(0.3):
            options["max_border"] = pick(0.5, 1, 1.5)

    average = people.sum() / k
    if sometimes(0.15):
        options["min_size"] = int(average * pick(0.4, 0.8, 1.05))
    if sometimes(0.15):
        options["max_size"] = int(average * pick(0.95, 1.2, 1.6)) + 1
    if sometimes(0.2):
        options["max_distance"] = pick(3, 5, 7) * unit
    if places != "rows":
        if sometimes(0.35):
            seats = average * rng.uniform(0.7, 1.9, sites)
            data["capacity"] = np.ceil(seats) if average > 1 else seats
        for name in ("keep", "close"):
            if sometimes(0.15):
                data[name] = [int(rng.integers(sites))]
    if goal == "coverage":
        options |= {"within": pick(1, 2, 4) * unit, "min_coverage": pick(None, 0.2, 0.5, 0.9)}
    if not case.redraws:
        options |= {"n_clusters": k, "init": pick("refined", "searched", "greedy", "blind")}
        if sometimes(0.1) and not data.keys() & {"keep", "close"}:
            options["init"] = rng.permutation(3 if places == "rows" else sites)[:k].tolist()
    options["rounding"] = pick("auto", "auto", "exact", "exact", "iterative")
    if sometimes(0.4):
        options["priority"] = pick(0.3, 0.8, 1, 1)
    if case.redraws and sometimes(0.3):
        options["close_any"] = pick(1, 1, 1, 2)
    if "current" in data and (places != "rows" or case.redraws) and sometimes(0.4):
        options["exempt_displaced"] = True
    return case
