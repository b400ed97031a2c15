"""A plan that was not solved here: where it came from, and which rules it breaks."""

from collections.abc import Sequence

import numpy as np

from kfc_core.model.result import BROUGHT, EARLIER, EDITED, Result
from kfc_core.notices import counted, listing, people_text

CAME = {
    EDITED: "was edited by hand",
    BROUGHT: "was brought from outside",
    EARLIER: "was solved for other settings or files",
}
NO_ROUTE = "travel"  # the flag whose table lacks a trip


def broken_flags(result: Result) -> list[str]:
    flags = [rule.flag.removeprefix("--") for rule in result.broken_rules]
    return flags + [NO_ROUTE] * bool(result.radius == np.inf)


def origin_headline(result: Result) -> str:
    broken, came = len(broken_flags(result)), f"This plan {CAME[result.origin]}"
    if broken:
        return f"{came}, and breaks {counted(broken, 'rule')}."
    if result.problem.rules and not result.problem.goal.redraws:  # k is its own, not one asked for
        return f"{came}, and meets every rule with its {counted(result.problem.k, 'cluster')}."
    return f"{came}, and meets every rule." if result.problem.rules else f"{came}. No rule is set."


def breaches(result: Result, names: Sequence[str]) -> list[str]:
    """A sentence for each."""
    said = [
        f"{rule.title.capitalize()}: {rule.breach(result, names)}." for rule in result.broken_rules
    ]
    if (lost := np.isinf(result.distances) & (result.people > 0)).any():
        zones = listing(f"“{names[zone]}”" for zone in np.unique(result.labels[lost]))
        who = people_text(result.people[lost].sum())
        said.append(f"It sends {who} on trips that the travel table lacks, to {zones}.")
    return said
