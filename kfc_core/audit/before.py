"""What a result is set beside, and what that is called. There are three kinds of "before"."""

from dataclasses import dataclass, replace

import numpy as np

from kfc_core.model.arrays import Bools
from kfc_core.model.result import Result

TODAY = "today"
WITHOUT_FAIRNESS = "without fairness"
NEAREST = "at the nearest center"


@dataclass(frozen=True, eq=False)
class Before:
    result: Result
    name: str  # reads after a figure: "3.2 km today"
    moved: Bools  # rows that count as moved, seen from here


def overall_before(result: Result) -> Before:
    """For whole figures, whose clusters need not be these: today, else the bounds turned off."""
    if result.today and result.switched is not None:
        return Before(result.today, TODAY, result.switched)
    if not result.problem.has_bounds and result.moved.any():
        return Before(result.unconstrained, NEAREST, result.moved)
    return Before(result.baseline, WITHOUT_FAIRNESS, result.moved)


def same_clusters_before(result: Result) -> Before:
    """For charts of each cluster: the most telling "before" that has these very centers."""
    plan, centers = result.problem.today, result.center_indices
    if plan and plan.sites is not None and np.isin(plan.sites, centers).all():
        labels = result.problem.home(result.layout)
        return Before(replace(result, labels=labels, notes=()), TODAY, labels != result.labels)
    if result.problem.has_bounds and result.baseline.layout.is_like(result.layout):
        return Before(result.baseline, WITHOUT_FAIRNESS, result.labels != result.baseline.labels)
    return Before(result.unconstrained, NEAREST, result.moved)
