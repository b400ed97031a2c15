"""What a floor on each group's share within reach changed, in sentences."""

import numpy as np

from kfc_core.audit.before import baseline_name
from kfc_core.audit.disclosure import who
from kfc_core.audit.within_reach import group_reach, people_reached
from kfc_core.model.result import Result
from kfc_core.model.rules import LEAST_COVERAGE
from kfc_core.model.statements import WITHHELD, about, public
from kfc_core.notices import people_text, percents


def floor_sentences(result: Result) -> list[str]:
    """The floor itself, then who gains by it and who loses, against the result's baseline."""
    problem = result.problem
    floor = LEAST_COVERAGE.value(problem)
    if problem.groups.are_protected:
        rule = public(LEAST_COVERAGE.sentence(floor, ""))
    else:
        rule = public(f"At least {LEAST_COVERAGE.shown(floor)} of people are within reach.")
    if LEAST_COVERAGE.holds(result.baseline):
        return [rule, f"That holds even {baseline_name(result)}."]
    if problem.has_bounds:  # a loss might be due to them
        return [rule, _who_gains(result)]
    return [rule, _who_gains(result), *_who_loses(result)]


def _who_gains(result: Result) -> str:
    """The rise of the group that was least reached, and its price in people reached in all."""
    groups = result.problem.groups
    baseline = result.baseline
    assert result.coverage is not None and baseline.coverage is not None
    group = int(np.nanargmin(baseline.coverage))
    low, high = percents(baseline.coverage[group], result.coverage[group])
    whom = f"“{groups.names[group]}”" if groups.are_protected else "that share"
    lost = people_reached(baseline) - people_reached(result)
    in_all = f"{_fewer_or_more(lost, groups.tolerance)} in all"
    if result.problem.has_bounds:  # the baseline has none, so their cost is mixed with the floor's
        text = (
            f"With neither bounds nor floor, {whom} is at {low}; with both, at {high}, and the "
            f"plan reaches {in_all}."
        )
    else:
        text = f"The floor lifts {whom} from {low} to {high}, and reaches {in_all}."
    before = baseline_name(result)
    counted_people = [who.within_reach(), who.within_reach(before)]
    if groups.are_protected:
        counted_people += [*group_reach(group), *group_reach(group, before)]
    unknown = f"What the floor changes is {WITHHELD}."
    return about(text, *counted_people, people=(abs(lost),), instead=unknown)


def _fewer_or_more(lost: float, tolerance: float) -> str:
    """Such as "12 fewer people", or "1 more person" for a loss of -1."""
    if abs(lost) <= tolerance:
        return "as many people"
    return people_text(abs(lost)).replace(" ", " fewer " if lost > 0 else " more ")


def _who_loses(result: Result) -> list[str]:
    """A sentence on the group whose share within reach falls most, if any falls."""
    before, after = result.baseline.coverage, result.coverage
    assert before is not None and after is not None
    group = int(np.nanargmax(before - after))
    if before[group] <= after[group] + 1e-9:
        return []
    was, now = percents(before[group], after[group])
    text = f"“{result.problem.groups.names[group]}” falls from {was} to {now}."
    return [about(text, *group_reach(group), *group_reach(group, baseline_name(result)))]
