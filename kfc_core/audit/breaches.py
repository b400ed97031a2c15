"""A plan that was not solved here: where it came from, and which rules it breaks."""

from collections.abc import Sequence

import numpy as np

from kfc_core.audit.before import earlier_zones, overall_before
from kfc_core.audit.disclosure import who
from kfc_core.audit.exemption import exempts
from kfc_core.audit.within_reach import group_reach
from kfc_core.model.result import BROUGHT, EARLIER, EDITED, Result
from kfc_core.model.rules import (
    CLOSE_ANY,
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
from kfc_core.model.rules.base import SizeRule
from kfc_core.model.statements import WITHHELD, Who, about, private, public
from kfc_core.notices import counted, listing, people_text

# For each origin of a result, the words that follow "This plan".
CAME = {
    EDITED: "was edited by hand",
    BROUGHT: "was brought from outside",
    EARLIER: "was solved for other settings or files",
}
NO_ROUTE = "travel"  # the flag whose table lacks a trip
# The breaches of these rules tell of sites, of shapes or of the longest trip, and not of people.
COUNTING_NOBODY = (
    KEPT_SITES,
    CLOSED_SITES,
    CLOSE_ANY,
    LONGEST_BORDER,
    ONE_PIECE,
    LONGEST_DISTANCE,
    LONGEST_DETOUR,
)


def broken_flags(result: Result) -> list[str]:
    """The flag of each rule that the result breaks, without its dashes."""
    flags = [rule.flag.removeprefix("--") for rule in result.broken_rules]
    if result.radius == np.inf:
        flags.append(NO_ROUTE)
    return flags


def origin_headline(result: Result) -> str:
    """Where the result came from, and whether it meets the rules."""
    problem = result.problem
    came = f"This plan {CAME[result.origin]}"
    if broken := len(broken_flags(result)):
        return public(f"{came}, and breaks {counted(broken, 'rule')}.")
    if not problem.rules:
        return f"{came}. No rule is set."
    if problem.goal.redraws:
        return f"{came}, and meets every rule."
    # The number of clusters is the plan's own, and may not be the one that was asked for.
    return public(f"{came}, and meets every rule with its {counted(problem.k, 'cluster')}.")


def breaches(result: Result, names: Sequence[str]) -> list[str]:
    """A sentence for each rule that the result breaks, and one for any trips without a route."""
    sentences = [_breach(rule, result, names) for rule in result.broken_rules]
    has_no_route = np.isinf(result.distances) & (result.people > 0)
    if has_no_route.any():
        zones = listing(f"“{names[zone]}”" for zone in np.unique(result.labels[has_no_route]))
        people = people_text(result.people[has_no_route].sum())
        text = f"It sends {people} on trips that the travel table lacks, to {zones}."
        instead = f"It has trips that the travel table lacks; whose they are is {WITHHELD}."
        sentences.append(about(text, who.NO_ROUTE, instead=instead))
    return sentences


def _breach(rule: Rule, result: Result, names: Sequence[str]) -> str:
    """How the result breaks a rule.

    If it is not known here whom that sentence counts, a report says only that the rule is not met.
    """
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
    if rule is MOST_CHANGES and not result.problem.has_priority:  # which may count one group
        return [who.OTHERS_MOVED if exempts(result) else who.switching()]
    if rule is LEAST_COVERAGE:
        assert result.coverage is not None
        return list(group_reach(int(np.nanargmin(result.coverage))))
    if rule is SIZE_CHANGE and not exempts(result):  # else it counts only a part of each zone
        zones_today = earlier_zones(result, overall_before(result), result.problem.k)
        counted_people = []
        for zone in SIZE_CHANGE.misfits(result):
            counted_people += [who.in_zone(zone), zones_today[zone]]
        return counted_people
    if isinstance(rule, SizeRule):
        return [who.in_zone(zone) for zone in rule.misfits(result)]
    return []
