"""Who pays for fairness: by group, and for one person."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from kfc_core.audit.before import TODAY, WITHOUT_FAIRNESS, Before, overall_before
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.goals import COVERAGE
from kfc_core.model.result import Result
from kfc_core.notices import figure, people_text, percent, percents

EVEN = 1.1  # of everyone's figure: a smaller lead singles no group out


def burden_table(result: Result) -> pd.DataFrame:
    """Extra distance is against `overall_before`, and is negative for a group that gains."""
    groups, before = result.problem.groups, overall_before(result)
    extra = _extra_distances(result, before)
    worst = np.zeros(groups.signature_count)
    np.maximum.at(worst, groups.signature, extra)
    moved = np.bincount(groups.signature, before.moved) @ groups.membership
    sizes = np.where(groups.sizes > 0, groups.sizes, np.nan)
    return pd.DataFrame(
        {
            "Group": groups.names,
            "People": groups.sizes,
            "Moved": moved if groups.are_areas else moved.astype(int),
            "Share moved": moved / sizes,
            "Mean extra distance": np.bincount(groups.signature, extra) @ groups.membership / sizes,
            "Worst extra distance": (worst[:, None] * (groups.membership > 0)).max(axis=0),
        }
    )


def _extra_distances(result: Result, before: Before) -> Floats:
    """0 where nobody lives, or where the earlier trip has no known cost."""
    known = (result.people > 0) & np.isfinite(before.result.distances)
    return np.subtract(
        result.distances, before.result.distances, out=np.zeros(len(known)), where=known
    )


def burden_sentence(result: Result, unit: str) -> str:
    if result.problem.goal is COVERAGE:
        return _who_loses_reach(result)
    groups, before = result.problem.groups, overall_before(result)
    extra, moved = _extra_distances(result, before), groups.people_in(before.moved)
    if not moved and not extra.any():
        return "Nobody is moved, so no group pays anything."
    overall = float(extra @ result.people / groups.population)
    if not groups.are_protected:
        return f"The mean trip is {_longer(overall, unit)} than {before.name}."
    first = ["Mean extra distance", "Share moved"][:: -1 if result.problem.goal.redraws else 1]
    most = burden_table(result).sort_values(first, ascending=False).iloc[0]
    what = "change site" if before.name == TODAY else "are moved from their nearest center"
    is_even = most["Share moved"] <= EVEN * moved / groups.population and most[
        "Mean extra distance"
    ] <= overall + (EVEN - 1) * abs(overall)
    lead = "The groups bear about the same. For “{}”," if is_even else "“{}” bears most:"
    return (
        f"{lead.format(most['Group'])} {percent(most['Share moved'])} of its "
        f"{people_text(most['People'])} {what}, against {percent(moved / groups.population)} of "
        f"everyone. Its mean trip is {_longer(most['Mean extra distance'], unit)} than "
        f"{before.name}; everyone's is {_longer(overall, unit)}."
    )


def _who_loses_reach(result: Result) -> str:
    problem, then = result.problem, result.today or result.baseline
    if not (result.today or problem.asks_fairness):
        return "No floor or bound is set, so nobody loses reach to one."
    assert result.coverage is not None and then.coverage is not None
    groups, before = problem.groups, TODAY if result.today else WITHOUT_FAIRNESS
    group = np.nanargmax(then.coverage - result.coverage)
    now, was = percents(result.coverage[group], then.coverage[group])
    if not groups.are_protected:
        return f"{now} of people are within reach, against {was} {before}."
    if now == was or result.coverage[group] > then.coverage[group]:
        return f"No group has fewer people within reach than {before}."
    return (
        f"“{groups.names[group]}” bears most: {now} of its {people_text(groups.sizes[group])} are "
        f"within reach, against {was} {before}."
    )


def _longer(extra: float, unit: str) -> str:
    return f"{figure(abs(extra))} {unit} {'shorter' if extra < 0 else 'longer'}"


@dataclass(frozen=True, eq=False)
class Placement:
    nearest: int
    assigned: int
    within_reach: Ints
    binding: list[str]  # why the person is not at the nearest center, or what is tight there


def explain_person(result: Result, person: int) -> Placement:
    problem, rules = result.problem, result.problem.share_rows
    nearest, assigned = int(result.layout.nearest[person]), int(result.labels[person])
    reach = result.layout.block(np.array([person]))[:, 0] <= max(result.lp_radius, result.radius)
    own = rules.weights[problem.groups.signature[person]]
    excess = rules.sign * (result.counts[:, rules.group] - np.outer(result.sizes, rules.share))
    # A bound binds if this one person joining the nearest, or leaving their own, would break it.
    home = nearest  # or today's site, where the goal is to stay there
    if problem.goal.redraws and result.home is not None:
        home = int(result.home[person]) if result.home[person] >= 0 else assigned
    trials = [(assigned, -own)] + ([(home, own)] if home != assigned else [])
    binding = []
    for cluster, change in reversed(trials):
        broken = excess[cluster] + change > problem.groups.tolerance
        for rule in np.flatnonzero((change > 0) & (broken | (excess[cluster] > -2))):
            at = "at" if excess[cluster, rule] > -2 else "too near"
            binding.append(
                f"Cluster {cluster + 1} is {at if broken[rule] else 'within two people of'} its "
                f"{'largest' if rules.sign[rule] > 0 else 'smallest'} allowed share of "
                f"“{problem.groups.names[rules.group[rule]]}” ({percent(rules.share[rule])})."
            )
    if home != assigned:
        binding += _size_reasons(result, person, home, assigned)
    return Placement(nearest, assigned, np.flatnonzero(reach), binding)


def _size_reasons(result: Result, person: int, nearest: int, assigned: int) -> list[str]:
    fewest, most = result.problem.size_limits(result.layout.centers)
    people, reasons = result.people[person], []
    if result.sizes[nearest] + people > most[nearest]:
        reasons.append(f"Cluster {nearest + 1} is full: it may hold {people_text(most[nearest])}.")
    if result.sizes[assigned] - people < fewest[assigned]:
        reasons.append(f"Cluster {assigned + 1} needs at least {people_text(fewest[assigned])}.")
    return reasons
