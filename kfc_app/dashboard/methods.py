"""KFC and the published methods on one problem, side by side."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from kfc_core import progress
from kfc_core.audit.composition import evenness
from kfc_core.baselines import BASELINES, TITLES
from kfc_core.errors import KFCError
from kfc_core.model.result import Result
from kfc_core.solve.pipeline import solve
from kfc_core.study.analysis import Analysis


def figures_of(result: Result) -> dict[str, Any]:
    even = evenness(result)
    return {
        "Radius": result.radius,
        "Mean distance": result.mean_distance,
        "Balance": even.balance,
        "Share gap": even.departure,
        "Largest violation": result.max_violation,
        "Share moved": result.share_moved,
    }


def run_methods(analysis: Analysis) -> Iterator[dict[str, Any]]:
    """A row for each method as it ends, with the reason where one does not apply."""
    problem, settings = analysis.result.problem, analysis.settings
    runs: dict[str, Callable[[], Result]] = {
        "KFC (this app)": partial(solve, problem, settings.method)
    }
    runs |= {
        TITLES[name]: partial(run, problem, settings.method.seed) for name, run in BASELINES.items()
    }
    for done, (title, run) in enumerate(runs.items()):
        progress.report(f"Running {title}", done / len(runs))
        began = time.perf_counter()
        try:
            yield {"Method": title, **figures_of(run()), "Seconds": time.perf_counter() - began}
        except KFCError as error:
            yield {"Method": title, "Why not": str(error)}
