"""How near `searched` and `blind` come to the best centers, and how soon. Times are CPU time."""

import time
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import LinearConstraint, milp
from scipy.spatial.distance import cdist

from benchmarks.datasets import synthetic
from benchmarks.measuring import print_table
from benchmarks.paper import span
from kfc_app.examples import DATA
from kfc_core import FairKCenter, FairKMeans, FairKMedian, Result
from kfc_core.model.arrays import Floats

PLACE = ["km east", "km north"]
PLANAR_SIZES = ((1_000, 10), (1_000, 30), (2_000, 20), (2_000, 50))  # points, k
BLIND_ROWS = 30_000


def _fit(model: Any, points: Floats, **data: Any) -> tuple[Result, float]:
    began = time.process_time()
    result = model.set_params(random_state=0).fit(points, **data).result_
    return result, time.process_time() - began


def _warm_up() -> None:
    """Loading and compiling are paid once, and are not what is measured."""
    for estimator in (FairKCenter, FairKMeans):
        _fit(estimator(5, init="blind"), synthetic(300)[0])


def _gap(result: Result) -> float:
    # Lambda counts too, so that rounding a far person away cannot pass for a smaller radius.
    return max(result.radius, result.lp_radius) / result.lower_bound


def few_sites() -> None:
    town, rng = pd.read_csv(DATA / "synthetic_town.csv"), np.random.default_rng(0)
    homes, own = town[PLACE].to_numpy(), pd.read_csv(DATA / "synthetic_town_sites.csv")[PLACE]
    forty, seats = rng.uniform(homes.min(0), homes.max(0), (40, 2)), rng.integers(130, 400, 40)

    def row(title: str, ks: list[int], options: dict[str, Any], **data: Any) -> list[object]:
        fits: dict[str, list[tuple[Result, float]]] = {"refined": [], "searched": []}
        for k, delta, init in product(ks, (0.1, 0.2, 0.5), fits):
            model = FairKCenter(k, delta=delta, init=init, **options)
            if init == "refined":  # only its lambda is compared
                model.set_params(rounding="auto")
            fits[init].append(_fit(model, homes, sensitive_features=town["income"], **data))
        pairs = zip(*fits.values(), strict=True)
        quick = [plain.lp_radius / best.lower_bound for (plain, _), (best, _) in pairs]
        gaps, times = [_gap(r) for r, _ in fits["searched"]], [t for _, t in fits["searched"]]
        return [
            title,
            ", ".join(map(str, ks)),
            span(quick, 2),
            span(gaps, 3),
            f"{span(times, 1)} s",
        ]

    def rows() -> Iterator[list[object]]:
        yield row(
            "Its own 12, `exact`", [4, 5, 6], {"rounding": "exact"}, facilities=own.to_numpy()
        )
        yield row("40 at random", [5, 10], {}, facilities=forty)
        limits = {"capacity": seats, "keep": [0]}
        yield row(
            "40, with seats, a smallest size and one kept",
            [8],
            {"min_size": 100},
            facilities=forty,
            **limits,
        )

    header = ["Sites", "k", "Default ÷ bound", "`searched` ÷ bound", "Time"]
    print_table("Few sites (the town; δ = 0.1, 0.2, 0.5)", header, rows())


def _planar_points(kind: str, count: int) -> Floats:
    rng = np.random.default_rng(count)
    points = rng.random((count, 2))
    if kind == "clustered":
        return points[rng.integers(20, size=count)] + 0.05 * rng.normal(size=(count, 2))
    if kind == "on grid lines":
        points[np.arange(count), rng.integers(2, size=count)] = rng.integers(13, size=count) / 12
    return points


def _can_cover(points: Floats, k: int, radius: float, limit: float) -> bool | None:
    """By set cover in SciPy, on more and more of the points. None if the time runs out."""
    within, deadline = cdist(points, points) <= radius, time.monotonic() + limit
    rows, ones = np.arange(0, len(points), 10), np.ones(len(points))
    while (left := deadline - time.monotonic()) > 0:
        rules = [LinearConstraint(sparse.csr_array(within[rows]), 1), LinearConstraint(ones, ub=k)]
        options = {"time_limit": left, "mip_rel_gap": 1}
        found = milp(ones, constraints=rules, integrality=1, bounds=(0, 1), options=options)
        if found.x is None:
            return False if found.status == 2 else None
        missed = np.flatnonzero(~within[:, found.x > 0.5].any(axis=1))
        if not len(missed):
            return True
        rows = np.append(rows, missed[:: 1 + len(missed) // 60])
    return None


def planar(limit: float) -> None:
    def row(kind: str) -> list[object]:
        quick, gaps, times, verdicts = [], [], [], []
        for count, k in PLANAR_SIZES:
            points = _planar_points(kind, count)
            best, seconds = _fit(FairKCenter(k, init="searched"), points)
            quick.append(_fit(FairKCenter(k), points)[0].radius / best.radius)
            gaps.append(_gap(best))
            times.append(seconds)
            verdicts.append(gaps[-1] > 1.01 and _can_cover(points, k, best.radius / 1.01, limit))
        counts = " / ".join(str(verdicts.count(one)) for one in (False, True, None))
        return [kind, span(quick, 2), span(gaps, 3), counts, f"{span(times, 1)} s"]

    _warm_up()
    header = ["Points", "Default ÷ `searched`", "`searched` ÷ its bound"]
    header += ["Within 1% of the optimum: yes / no / undecided", "Time"]
    print_table("No groups", header, map(row, ("uniform", "clustered", "on grid lines")))


def blind() -> None:
    points, groups = synthetic(BLIND_ROWS)

    def row(estimator: Any, features: int) -> list[object]:
        (quick, before), (found, seconds) = (
            _fit(estimator(10, init=init), points[:, :features], sensitive_features=groups)
            for init in ("refined", "blind")
        )
        gain = f"{found.objective / quick.objective:.2f}"
        return [found.problem.goal.measure, features, f"{before:.1f} s", f"{seconds:.1f} s", gain]

    _warm_up()
    header = ["Goal", "Features", "Default", "`blind`", "Its figure ÷ the default's"]
    cases = product((FairKCenter, FairKMedian, FairKMeans), (2, 5))
    print_table(f"A first answer at {BLIND_ROWS:,} rows", header, (row(*case) for case in cases))
