"""The choice of sites that is nearest to today's."""

import numpy as np

from kfc_core.model.arrays import Ints, kept_first
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem
from kfc_core.model.rules import LOCKS


def near_today(problem: Problem, others: Ints | None = None) -> Layout:
    """The sites to keep, then today's from the fullest down, and then these others: k in all."""
    today = problem.today
    assert today is not None and today.sites is not None
    people = np.bincount(today.labels, problem.groups.people, today.zones)
    fullest = today.sites[np.argsort(-people, kind="stable")]
    keep = np.array(LOCKS.sites_to_keep(problem), np.intp)
    sites = kept_first(keep, fullest[~np.isin(fullest, problem.limits.closed)])
    if others is not None:
        sites = kept_first(sites, others)
    return Layout(problem.space, problem.in_order(sites[: problem.k]))
