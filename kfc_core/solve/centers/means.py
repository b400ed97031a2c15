"""k-means without any rule: several starts on a sample, then jumps out of the best one's valley."""

import warnings
from functools import cache
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist
from threadpoolctl import ThreadpoolController

from kfc_core import progress
from kfc_core.model.arrays import Floats
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.model.today import zone_means
from kfc_core.solve.threads import one_blas_thread

SAMPLE = 8_000  # rows on which starts and jumps are tried
STARTS = 6
JUMPS = 20
FINISHED = 3  # the best few are run on everyone
THREADED = 200_000  # rows; on fewer, threads that wait for a busy core cost far more than they gain
LOOSE, TIGHT = 1e-3, 1e-5  # KMeans's tolerance, on the sample and on everyone


def k_means_layouts(problem: Problem, rng: np.random.Generator, count: int) -> list[Layout]:
    """Several sets of means, each a local optimum on everyone."""
    space, k = problem.space, problem.k
    people = np.array(problem.groups.people)
    points, weights = _coreset(space.people, people, max(SAMPLE, 100 * k), rng)
    trials = [
        _lloyd(points, weights, k, "k-means++", LOOSE, rng) for _ in range(max(STARTS, count))
    ]
    if k > 1:
        for _ in range(JUMPS):
            best = min(trials, key=lambda model: model.inertia_)
            jumped = _jump(points, weights, best.cluster_centers_, rng)
            trials.append(_lloyd(points, weights, k, jumped, LOOSE, rng))
    # Trials whose sums of squares agree to four digits count as one.
    different = {f"{model.inertia_:.4g}": model for model in trials}.values()
    layouts = []
    for trial in sorted(different, key=lambda model: model.inertia_)[: max(count, FINISHED)]:
        model = _lloyd(space.people, people, k, trial.cluster_centers_, TIGHT, rng)
        # Taken again from the labels, as KMeans's own last digits depend on its threads.
        middles = model.cluster_centers_
        filled = np.unique(model.labels_)
        middles[filled] = zone_means(space.people, model.labels_, people)[filled]
        layouts.append(Layout.at(space, space.coordinates(middles)))
    return layouts


def _lloyd(
    points: Floats,
    weights: Floats,
    k: int,
    init: str | Floats,
    tolerance: float,
    rng: np.random.Generator,
) -> Any:
    """scikit-learn's KMeans, fitted by Lloyd's algorithm from one start."""
    from sklearn.cluster import KMeans  # a second to import, which other goals need not wait
    from sklearn.exceptions import ConvergenceWarning

    progress.report("Choosing centers")
    model = KMeans(k, init=init, n_init=1, tol=tolerance, random_state=rng.integers(2**31))
    with (
        one_blas_thread(),  # scikit-learn sets its own limit, and restores what it found
        warnings.catch_warnings(action="ignore", category=ConvergenceWarning),
        _thread_pools().limit(limits=1 if len(points) < THREADED else None, user_api="openmp"),
    ):
        return model.fit(points, sample_weight=weights)


@cache
def _thread_pools() -> ThreadpoolController:
    """The thread pools of the libraries loaded so far. Call it only after importing KMeans."""
    return ThreadpoolController()


def _jump(points: Floats, weights: Floats, centers: Floats, rng: np.random.Generator) -> Floats:
    """One center, likely a little-needed one, moves to a row that is likely badly served."""
    squares = cdist(points, centers, "sqeuclidean")
    first, second = np.partition(squares, 1, axis=1)[:, :2].T * weights
    if not first.any():
        return centers
    # What the sum of squares would rise by without each center.
    need = np.bincount(squares.argmin(axis=1), second - first, len(centers)) + 1e-9 * first.sum()
    moved = centers.copy()
    leaving = rng.choice(len(centers), p=(1 / need) / (1 / need).sum())
    moved[leaving] = points[rng.choice(len(points), p=first / first.sum())]
    return moved


def _coreset(
    points: Floats, people: Floats, size: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Bachem, Lucic and Krause's weighted sample, as its points and their weights.

    An even sample would miss the few far-off rows that make up much of a sum of squares.
    """
    if len(points) <= size:
        return points, people
    middle = people @ points / people.sum()
    squares = people * cdist(middle[None], points, "sqeuclidean")[0]
    chance = people / people.sum() + squares / (squares.sum() or 1)
    rows = rng.choice(len(points), size, p=chance / chance.sum())
    return points[rows], people[rows] / chance[rows]
