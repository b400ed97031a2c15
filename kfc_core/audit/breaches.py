"""A plan that was not solved here: where it came from, and which rules it breaks."""

from collections.abc import Sequence

import numpy as np

from kfc_core.audit.before import earlier_zones, overall_before
from kfc_core.audit.disclosure import who
from kfc_core.audit.within_reach import group_reach
from kfc_core.model.result import BROUGHT, EARLIER, EDITED, Result
from kfc_core.model.rules import (
    CLOSED_SITES,
    KEPT_SITES,
    LEAST_COVERAGE,
    LONGEST_BORDER,
    LONGEST_DETOUR,
    LONGEST_DISTANCE,
    MOST_CHANGES,
    ONE_PIECE,
    SHARES,
    SIZE_CHANGE,
    Rule,
)
from kfc_core.model.rules.base import NOISE, SizeRule
from kfc_core.model.rules.change import size_changes
from kfc_core.model.statements import WITHHELD, Who, about, private, public
from kfc_core.notices import counted, listing, people_text

CAME = {
    EDITED: "was edited by hand",
    BROUGHT: "was brought from outside",
    EARLIER: "was solved for other settings or files",
}
NO_ROUTE = "travel"  # the flag whose table lacks a trip
# Their breaches tell of sites, shapes, or the longest trip of the whole plan.
COUNTING_NOBODY = (
    KEPT_SITES,
    CLOSED_SITES,
    LONGEST_BORDER,
    ONE_PIECE,
    LONGEST_DISTANCE,
    LONGEST_DETOUR,
)


def broken_flags(result: Result) -> list[str]:
    flags = [rule.flag.removeprefix("--") for rule in result.broken_rules]
    return [*flags, NO_ROUTE] if result.radius == np.inf else flags


def origin_headline(result: Result) -> str:
    broken, came = len(broken_flags(result)), f"This plan {CAME[result.origin]}"
    if broken:
        return public(f"{came}, and breaks {counted(broken, 'rule')}.")
    if result.problem.rules and not result.problem.goal.redraws:  # k is its own, not one asked for
        clusters = counted(result.problem.k, "cluster")
        return public(f"{came}, and meets every rule with its {clusters}.")
    return f"{came}, and meets every rule." if result.problem.rules else f"{came}. No rule is set."


def breaches(result: Result, names: Sequence[str]) -> list[str]:
    """A sentence for each."""
    said = [_breach(rule, result, names) for rule in result.broken_rules]
    if (lost := np.isinf(result.distances) & (result.people > 0)).any():
        zones = listing(f"“{names[zone]}”" for zone in np.unique(result.labels[lost]))
        people = people_text(result.people[lost].sum())
        text = f"It sends {people} on trips that the travel table lacks, to {zones}."
        instead = f"It has trips that the travel table lacks; whose they are is {WITHHELD}."
        said.append(about(text, who.NO_ROUTE, instead=instead))
    return said


def _breach(rule: Rule, result: Result, names: Sequence[str]) -> str:
    """How the plan breaks a rule. For a rule that is not known here, a report says only that."""
    title = rule.title.capitalize()
    text = f"{title}: {rule.breach(result, names)}."
    instead = f"{title}: not met; the details are {WITHHELD}."
    if rule in COUNTING_NOBODY:
        return public(text)
    if rule is SHARES:
        return about(text, people=result.sizes[result.violations.any(axis=1)], instead=instead)
    if counted_people := _counted_in_breach(rule, result):
        return about(text, *counted_people, instead=instead)
    return private(text, instead)


def _counted_in_breach(rule: Rule, result: Result) -> list[Who]:
    """The people whom a rule's breach counts; none for a rule that is not known here."""
    if rule is MOST_CHANGES:
        return [who.switching()]
    if rule is LEAST_COVERAGE:
        assert result.coverage is not None
        return list(group_reach(int(np.nanargmin(result.coverage))))
    if rule is SIZE_CHANGE:
        before = earlier_zones(result, overall_before(result), result.problem.k)
        zones = np.flatnonzero(np.abs(size_changes(result)) > rule.value(result.problem) + NOISE)
        return [some for zone in zones.tolist() for some in (who.in_zone(zone), before[zone])]
    if isinstance(rule, SizeRule):
        return [who.in_zone(zone) for zone in rule.misfits(result)]
    return []
