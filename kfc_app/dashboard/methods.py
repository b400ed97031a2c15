"""KFC and the published methods on one problem, side by side."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from kfc_core import progress
from kfc_core.audit.composition import evenness
from kfc_core.baselines import BASELINES, TITLES
from kfc_core.errors import KFCError
from kfc_core.model.goals import COVERAGE, SQUARED
from kfc_core.model.goals.segregation import dissimilarity
from kfc_core.model.result import Result
from kfc_core.model.rules import LEAST_COVERAGE
from kfc_core.notices import listing
from kfc_core.solve.pipeline import solve
from kfc_core.study.analysis import Analysis

CHANGING = "Share who change site"
REACH = "Reach"


def figures_of(result: Result) -> dict[str, Any]:
    even = evenness(result)
    distances = {
        "Radius": result.radius,
        "Mean distance": result.mean_distance,
        SQUARED.measure: SQUARED.value(result),
    }
    fairness = {
        "Balance": even.balance,
        "Share gap": even.departure,
        "Largest violation": result.max_violation,
    }
    groups, moved = result.problem.groups, {"Share moved": result.share_moved}
    first: dict[str, Any] = {}
    if result.switched is not None:
        first = {CHANGING: groups.people_in(result.switched) / groups.population}
        first |= (
            {"Dissimilarity": dissimilarity(result)[result.problem.focus]}
            if groups.are_protected
            else {}
        )
        moved = {}
    if result.coverage is not None:
        first |= {REACH: result.problem.limits.within, COVERAGE.measure: COVERAGE.value(result)}
        if groups.are_protected:
            first["Share reached, lowest of any group"] = LEAST_COVERAGE.needed(result)
    return first | distances | (fairness if groups.are_protected else {}) | moved


def why_not_comparable(analysis: Analysis) -> str:
    """The published methods know only the paper's problem."""
    problem = analysis.result.problem
    beyond = {
        "another goal than the radius": not problem.goal.minimax,
        "limits on sizes, seats, sites or trips": problem.limits.bind_anything,
        "rows that stand for many people": problem.groups.are_areas,
        "travel costs": not problem.space.is_metric,
        "no protected attribute": not problem.groups.are_protected,
    }
    found = listing(what for what, present in beyond.items() if present)
    return found and f"The published methods solve only the paper's problem, and yours has {found}."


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
