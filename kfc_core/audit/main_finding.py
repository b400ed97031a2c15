"""The one sentence that sums a result up: its mix, its segregation, its reach or its cost."""

import math

import numpy as np

from kfc_core.audit import worst_off
from kfc_core.audit.before import TODAY
from kfc_core.audit.closures import displaces
from kfc_core.audit.composition import in_worst_cell
from kfc_core.audit.disclosure import who
from kfc_core.audit.within_reach import group_reach, people_reached
from kfc_core.model.goals import SEGREGATION
from kfc_core.model.result import Result
from kfc_core.model.rules import LEAST_COVERAGE
from kfc_core.model.statements import WITHHELD, about, joined, public
from kfc_core.notices import people_text, percent, percents, shorten, told_apart

GIANT_SHARE = 0.9  # a cluster with more than this share of all people holds nearly everyone
FAR_BEHIND = 0.9  # times the share within reach of the group that is best reached


def is_lumped(result: Result) -> bool:
    """Whether one cluster holds nearly everyone. It then mirrors them, whatever the bounds."""
    return bool(result.sizes.max() > GIANT_SHARE * result.problem.groups.population)


def leaves_behind(result: Result) -> bool:
    """Whether one group is far less within reach than another."""
    coverage = result.coverage
    return coverage is not None and bool(np.nanmin(coverage) < FAR_BEHIND * np.nanmax(coverage))


def leads_with_reach(result: Result) -> bool:
    """Whether the main finding is who is within reach: that is the goal, or the only fairness."""
    problem = result.problem
    has_other_aim = problem.has_bounds or problem.shares_cost or problem.goal is SEGREGATION
    return problem.goal.is_about_reach or (LEAST_COVERAGE in problem.rules and not has_other_aim)


def only_closes(result: Result) -> bool:
    """Whether today's plan is redrawn to close sites, with no bounds on the mix."""
    return result.problem.goal.redraws and displaces(result) and not result.problem.has_bounds


def main_finding(result: Result) -> str:
    if not leads_with_reach(result):
        return _fairness(result)
    return joined(_reach(result), _fairness(result) if result.problem.has_bounds else "")


def _reach(result: Result) -> str:
    assert result.reached is not None and result.coverage is not None
    groups = result.problem.groups
    coverage = result.coverage
    reached = people_reached(result)
    if not reached:
        return "Nobody is within reach."
    if not groups.people_in(~result.reached):
        return "Everyone is within reach."
    least, overall = percents(np.nanmin(coverage), reached / groups.population)
    people = people_text(reached)
    start = f"{people} ({overall}) {'is' if people == '1 person' else 'are'} within reach"
    unknown = f"How many are within reach is {WITHHELD}."
    in_all = about(f"{start}.", who.within_reach(), instead=unknown)
    if not groups.are_protected:
        return in_all
    if np.nanmax(coverage) - np.nanmin(coverage) < 1e-12:
        every_group = [part for group in range(len(coverage)) for part in group_reach(group)]
        return about(f"{start}, the same share of every group.", *every_group, instead=in_all)
    group = int(np.nanargmin(coverage))
    text = f"{start}; “{shorten(groups.names[group], 40)}” is least reached, at {least}."
    return about(text, who.within_reach(), *group_reach(group), instead=in_all)


def _fairness(result: Result) -> str:
    problem = result.problem
    if not problem.groups.are_protected:
        return "No group is protected, so these clusters have no fairness bounds."
    if problem.goal is SEGREGATION and not result.max_violation:
        return _segregation(result)
    if not problem.has_bounds:
        if problem.has_priority:
            return worst_off.finding(result)
        # The user may have set none on purpose.
        if problem.priority or only_closes(result) or not problem.goal.needs_bounds:
            return "No bound limits the clusters' mix of groups."
        return "These bounds rule nothing out, so they do not make the clusters fair."
    if is_lumped(result):
        return _lumped(result)
    if result.max_violation:
        return _missed_bounds(result)
    used = np.count_nonzero(result.sizes)
    if used < problem.k:
        return public(f"The bounds are met, but only {used} of {problem.k} clusters have anyone.")
    return "Every cluster's mix is within bounds."


def _lumped(result: Result) -> str:
    if np.count_nonzero(result.sizes) == 1:
        most = "Everyone is"
    else:
        most = f"{percent(result.sizes.max() / result.problem.groups.population)} of people are"
    return about(
        f"{most} in one cluster, so the bounds say little.",
        who.in_zone(int(result.sizes.argmax())),
        instead="Nearly everyone is in one cluster, so the bounds say little.",
    )


def _missed_bounds(result: Result) -> str:
    missing = int(result.violations.any(axis=1).sum())
    verb = "misses" if missing == 1 else "miss"
    start = f"{missing} of {result.problem.k} clusters {verb} a bound"
    if result.max_violation < 1:
        return public(f"{start}, by less than one person.")
    return about(
        f"{start}, by up to {people_text(result.max_violation, math.ceil)}.",
        *in_worst_cell(result),
        instead=f"{start}; by how much is {WITHHELD}.",
    )


def _segregation(result: Result) -> str:
    assert result.today
    focus = result.problem.focus
    subject = f"Segregation of “{shorten(result.problem.groups.names[focus], 40)}”"
    was, now = told_apart(result.today.objective, result.objective, "{:.3f}".format)
    if was != now:
        verb = "falls" if result.objective < result.today.objective else "rises"
        text = f"{subject} {verb} from {was} to {now}."
    elif result.origin:
        text = f"{subject} stays at {now}."
    else:
        text = f"{subject} stays at {now}: no lower was found within these rules."
    # Where few move, even the direction of the change tells their group.
    without_today = about(
        f"{subject} is {result.objective:.3f}.",
        who.in_group(focus),
        instead=f"{subject} is {WITHHELD}.",
    )
    return about(text, who.in_group(focus), who.placed_otherwise(TODAY), instead=without_today)
