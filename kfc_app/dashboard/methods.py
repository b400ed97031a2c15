"""KFC and the published methods on one problem, side by side."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from kfc_app.dashboard.comparing import figures_of
from kfc_app.jobs.group.job import is_about_radius
from kfc_core import progress
from kfc_core.baselines import BASELINES, TITLES
from kfc_core.errors import KFCError
from kfc_core.model.result import Result
from kfc_core.notices import listing
from kfc_core.solve.pipeline import solve
from kfc_core.study.analysis import Analysis


def why_not_comparable(analysis: Analysis) -> str:
    """A sentence on what this problem has beyond the paper's, or "" if it has nothing."""
    problem = analysis.result.problem
    is_present = {
        "another goal than the radius": not is_about_radius(problem.goal),
        "limits on sizes, seats, sites or trips": problem.limits.bind_anything,
        "rows that stand for many people": problem.groups.are_areas,
        "travel costs": not problem.space.is_metric,
        "no protected attribute": not problem.groups.are_protected,
    }
    extras = [extra for extra in is_present if is_present[extra]]
    if not extras:
        return ""
    return f"The published methods solve only the paper's problem, and yours has {listing(extras)}."


def run_methods(analysis: Analysis) -> Iterator[dict[str, Any]]:
    """A line for each method as it ends, with the reason where one does not apply."""
    problem = analysis.result.problem.without_priority()  # only this app could obey it
    method = analysis.settings.method
    runs: dict[str, Callable[[], Result]] = {"KFC (this app)": partial(solve, problem, method)}
    for name, baseline in BASELINES.items():
        runs[TITLES[name]] = partial(baseline, problem, method.seed)
    for done, (title, run) in enumerate(runs.items()):
        progress.report(f"Running {title}", done / len(runs))
        began = time.perf_counter()
        try:
            figures = figures_of(run())
        except KFCError as error:
            yield {"Method": title, "Why not": str(error)}
        else:
            yield {"Method": title, **figures, "Seconds": time.perf_counter() - began}
