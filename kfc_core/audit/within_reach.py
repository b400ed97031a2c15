"""Who is within reach of their site, group by group."""

import numpy as np
import pandas as pd

from kfc_core.audit.before import TODAY, baseline_name
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.who import THIS_PLAN
from kfc_core.model.arrays import Bools, Floats
from kfc_core.model.goals import COVERAGE
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.model.statements import Who
from kfc_core.notices import figure, listing, percent, shorten

MOST_LISTED = 6  # groups in a sentence


def reach_text(problem: Problem, unit: str) -> str:
    return f"{problem.limits.within:,.10g} {unit}"


def is_about_mixing(problem: Problem) -> bool:
    """Coverage alone asks nothing of a site's mix of groups."""
    return problem.goal is not COVERAGE or problem.has_bounds


def people_reached(plan: Result) -> float:
    assert plan.reached is not None
    return plan.problem.groups.people_in(plan.reached)


def sent_past(result: Result) -> Bools:
    """The rows beyond reach of their own site that have an open site within reach."""
    nearest = result.unconstrained
    assert result.reached is not None and nearest.reached is not None
    return nearest.reached & ~result.reached


def group_reach(group: int, plan: str = THIS_PLAN) -> tuple[Who, Who]:
    """The people whom a group's share within reach counts: those reached, and all of it."""
    return who.within_reach(plan).of(group), who.in_group(group)


def results_beside(result: Result) -> dict[str, Result]:
    """What its reach is set against, by names that read after a figure."""
    problem, plans = result.problem, {TODAY: result.today} if result.today else {}
    if problem.asks_fairness:
        plans[baseline_name(result)] = result.baseline
    return plans


def reach_table(result: Result, unit: str) -> pd.DataFrame:
    """Each group's share within reach and its mean trip, in this plan and those beside it."""
    groups, plans = result.problem.groups, results_beside(result) | {THIS_PLAN: result}
    assert result.reached is not None
    return pd.DataFrame(
        {
            "Group": groups.names,
            "People": groups.sizes,
            "People beyond reach": groups.counts(1 * result.reached, 2)[0],
            **{f"Share within reach {name}": plan.coverage for name, plan in plans.items()},
            **{f"Mean trip {name} ({unit})": mean_trips(plan) for name, plan in plans.items()},
        }
    )


def mean_trips(plan: Result) -> Floats:
    """Of each group. NaN for one of nobody, or with a trip that the travel table lacks."""
    groups, is_known = plan.problem.groups, np.isfinite(plan.distances)
    totals = np.bincount(groups.signature, np.where(is_known, plan.distances, 0))
    is_whole = (groups.sizes > 0) & (groups.counts(1 * is_known, 2)[0] == 0)
    return totals @ groups.membership / np.where(is_whole, groups.sizes, np.nan)


def reach_sentences(result: Result, unit: str) -> list[str]:
    """One for this plan and one for each beside it, the least reached group first."""
    if result.coverage is None:
        return []
    within = f"Within {reach_text(result.problem, unit)} of their site"
    leads = {within: result} | {n.capitalize(): plan for n, plan in results_beside(result).items()}
    return [f"{lead}: {_reached(plan)}." for lead, plan in leads.items()]


def _reached(plan: Result) -> str:
    groups, shares, people = plan.problem.groups, plan.coverage, people_reached(plan)
    assert shares is not None
    said = (
        f"{figure(people)} of {figure(groups.population)} people "
        f"({percent(people / groups.population)})"
    )
    if not groups.are_protected:
        return said
    order = np.argsort(shares, kind="stable")[: np.count_nonzero(groups.sizes)]
    each = (f"{percent(shares[group])} of “{shorten(groups.names[group], 60)}”" for group in order)
    return f"{said}; {listing(each, MOST_LISTED)}"
