"""Who is within reach of their site, group by group."""

import numpy as np
import pandas as pd

from kfc_core.audit.before import TODAY, baseline_name
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.who import THIS_PLAN
from kfc_core.model.arrays import Bools, Floats, Numbers
from kfc_core.model.groups import Groups
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.statements import Who
from kfc_core.notices import figure, listing, percent, shorten

MOST_LISTED = 6  # groups in a sentence


def reach_text(problem: Problem, unit: str) -> str:
    """The distance that is within reach, with its unit."""
    return f"{problem.limits.within:,.10g} {unit}"


def is_about_mixing(problem: Problem) -> bool:
    """Whether each cluster's mix of groups matters. Coverage without bounds asks nothing of it."""
    return not problem.goal.is_about_reach or problem.has_bounds


def people_reached(result: Result) -> float:
    assert result.reached is not None
    return result.problem.groups.people_in(result.reached)


def sent_past(result: Result) -> Bools:
    """The rows beyond reach of their own site that have an open site within reach."""
    nearest = result.unconstrained
    assert result.reached is not None and nearest.reached is not None
    return nearest.reached & ~result.reached


def group_reach(group: int, when: str = THIS_PLAN) -> tuple[Who, Who]:
    """The people whom a group's share within reach counts: those reached, and the whole group."""
    return who.within_reach(when).of(group), who.in_group(group)


def results_beside(result: Result) -> dict[str, Result]:
    """The results that this one's reach is compared with, by names that read after a figure."""
    others = {}
    if result.today:
        others[TODAY] = result.today
    if result.problem.asks_fairness:
        others[baseline_name(result)] = result.baseline
    return others


def reach_table(result: Result, unit: str) -> pd.DataFrame:
    """Each group's share within reach and its mean trip, in this result and those beside it."""
    assert result.reached is not None
    groups = result.problem.groups
    results = results_beside(result) | {THIS_PLAN: result}
    columns = {
        "Group": groups.names,
        "People": groups.sizes,
        "People beyond reach": _people_outside(groups, result.reached),
    }
    coverages = {f"Share within reach {name}": each.coverage for name, each in results.items()}
    trips = {f"Mean trip {name} ({unit})": mean_trips(each) for name, each in results.items()}
    return pd.DataFrame({**columns, **coverages, **trips})


def mean_trips(result: Result) -> Floats:
    """Each group's mean trip. NaN for a group of nobody, or with a trip that has no route."""
    groups = result.problem.groups
    is_known = np.isfinite(result.distances)
    total_of_signature = np.bincount(groups.signature, np.where(is_known, result.distances, 0))
    has_mean = (groups.sizes > 0) & (_people_outside(groups, is_known) == 0)
    return total_of_signature @ groups.membership / np.where(has_mean, groups.sizes, np.nan)


def _people_outside(groups: Groups, rows: Bools) -> Numbers:
    """For each group, its people who are not in these rows."""
    outside, _ = groups.counts(rows.astype(np.intp), 2)
    return outside


def reach_sentences(result: Result, unit: str) -> list[str]:
    """Who is within reach: a sentence for this result, and one for each that is beside it."""
    if result.coverage is None:
        return []
    reach = reach_text(result.problem, unit)
    sentences = [f"Within {reach} of their site: {_who_is_reached(result)}."]
    for name, other in results_beside(result).items():
        sentences.append(f"{name.capitalize()}: {_who_is_reached(other)}.")
    return sentences


def _who_is_reached(result: Result) -> str:
    """The people within reach, and then each group's share, the least reached first."""
    assert result.coverage is not None
    groups = result.problem.groups
    people = people_reached(result)
    overall = (
        f"{figure(people)} of {figure(groups.population)} people "
        f"({percent(people / groups.population)})"
    )
    if not groups.are_protected:
        return overall
    # A group of nobody has a share of NaN, which sorts last and is cut off.
    order = np.argsort(result.coverage, kind="stable")[: np.count_nonzero(groups.sizes)]
    by_group = [
        f"{percent(result.coverage[group])} of “{shorten(groups.names[group], 60)}”"
        for group in order
    ]
    return f"{overall}; {listing(by_group, MOST_LISTED)}"
