"""Every goal under sizes, seats and a kept site, beside an integer program on the same centers."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import LinearConstraint, milp
from scipy.spatial.distance import cdist

from benchmarks.datasets import synthetic
from benchmarks.measuring import print_table
from kfc_core import FairKCenter, FairKMeans, FairKMedian
from kfc_core.model.arrays import Floats

GOALS = {"radius": FairKCenter, "mean": FairKMedian, "squared": FairKMeans}
PROBLEMS, ROWS, SITES, K, DELTA, FEWEST = 20, 60, 7, 4, 0.3, 10


def sizes() -> None:
    title = f"{PROBLEMS} problems of {ROWS} rows, {K} of {SITES} sites, δ = {DELTA}"
    header = ["Goal", "Rounding", "Limits broken", "Most above the optimum", "Largest violation"]
    print_table(title, header, _limit_rows())
    title = "Equal sizes: 200 rows, two attributes, k = 5, δ = 0.2, over 10 seeds"
    print_table(title, ["Goal", "Sizes", "Largest violation"], _equal_rows())


def _limit_rows() -> Iterator[list[str]]:
    for name, estimator in GOALS.items():
        for rounding in ("auto", "exact"):
            model = estimator(K, delta=DELTA, min_size=FEWEST, rounding=rounding, random_state=0)
            runs = [_against_optimum(name, model, seed) for seed in range(PROBLEMS)]
            broken, above, violation = np.transpose(runs)
            figures = f"{broken.sum():.0f}", f"{max(above.max(), 0):.2%}", f"{violation.max():.2g}"
            yield [name, rounding, *figures]


def _against_optimum(goal: str, model: Any, seed: int) -> tuple[bool, float, float]:
    rng = np.random.default_rng(seed)
    groups = pd.DataFrame(rng.integers(2, size=(ROWS, 2)))
    points = rng.normal(size=(ROWS, 2)) + 1.5 * groups.to_numpy()
    sites, seats = 1 + 1.5 * rng.normal(size=(SITES, 2)), rng.integers(15, 24, SITES)
    model.fit(points, sensitive_features=groups, facilities=sites, capacity=seats, keep=[0])
    most, sizes = seats[model.center_indices_], np.bincount(model.labels_, minlength=K)
    broken = (sizes < FEWEST).any() or (sizes > most).any() or 0 not in model.center_indices_
    members = pd.get_dummies(groups.astype(str)).to_numpy(float)
    distances = cdist(sites[model.center_indices_], points)
    if goal == "radius":  # downward from ours, for as long as a plan exists
        best = model.objective_
        for radius in np.sort(distances[distances < best])[::-1]:
            if _least(np.zeros_like(distances), distances <= radius, members, most) == np.inf:
                break
            best = radius
    else:
        costs = distances / ROWS if goal == "mean" else distances**2
        best = _least(costs, np.isfinite(costs), members, most)
    return bool(broken), model.objective_ / best - 1, model.max_violation_


def _least(costs: Floats, allowed: np.ndarray, members: Floats, most: np.ndarray) -> float:
    """A yes-or-no variable for each center and person."""
    shares, each_center = members.mean(axis=0), np.eye(K)
    excess = np.hstack([members - shares / (1 - DELTA), shares * (1 - DELTA) - members])
    constraints = [
        LinearConstraint(np.kron(each_center, excess.T), ub=1e-9),
        LinearConstraint(np.kron(each_center, np.ones(ROWS)), FEWEST, most),
        LinearConstraint(np.tile(np.eye(ROWS), K), 1, 1),
    ]
    found = milp(costs.ravel(), constraints=constraints, integrality=1, bounds=(0, allowed.ravel()))
    return found.fun if found.status == 0 else np.inf


def _equal_rows() -> Iterator[list[str]]:
    points, groups = synthetic(200)
    for name, estimator in GOALS.items():
        models = [
            estimator(5, delta=0.2, min_size=40, max_size=40, random_state=seed)
            for seed in range(10)
        ]
        labels = [model.fit_predict(points, sensitive_features=groups) for model in models]
        sizes = np.unique([np.bincount(one, minlength=5) for one in labels])
        violation = max(model.max_violation_ for model in models)
        yield [name, ", ".join(map(str, sizes)), f"{violation:.2g}"]
