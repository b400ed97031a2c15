"""One fit on synthetic data, timed once, in a fresh process. Prints its figures as JSON.

It uses only the released interface, so it runs on whichever checkout is on PYTHONPATH.
"""

import json
import resource
import sys
import time
from timeit import repeat
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from kfc_core import FairKCenter

PASS_ROWS = 2_000_000  # a longer table's pass would be a matrix larger than the whole fit


def gaussians(rows: int, features: int, groups: list[int], spread: float) -> tuple[Any, Any]:
    """Each combination of groups is a unit Gaussian around its own random middle."""
    rng = np.random.default_rng(0)
    signature = rng.integers(np.prod(groups), size=rows)
    points = rng.normal(size=(rows, features))
    for column, middles in enumerate(spread * rng.normal(size=(np.prod(groups), features)).T):
        points[:, column] += middles[signature]
    return points, np.column_stack(np.unravel_index(signature, groups, order="F"))


def main(data: dict[str, Any], settings: dict[str, Any]) -> None:
    points, groups = gaussians(**data)
    model = FairKCenter(random_state=0, **settings)
    began, began_cpu = time.perf_counter(), time.process_time()
    model.fit(points, sensitive_features=groups)
    seconds, cpu = time.perf_counter() - began, time.process_time() - began_cpu
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak *= 1 if sys.platform == "darwin" else 1024
    some = points[:PASS_ROWS]
    one_pass = min(repeat(lambda: cdist(model.cluster_centers_, some), number=1, repeat=3))
    figures = {
        "seconds": seconds,
        "cpu": cpu,
        "passes": seconds / (one_pass * len(points) / len(some)),
        "peak": peak,
        "points": points.nbytes,
        "lambda": model.lp_radius_,
        "mean": model.result_.mean_distance,
        "violation": model.max_violation_,
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main(*map(json.loads, sys.argv[1:]))
