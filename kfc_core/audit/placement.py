"""Why one row is in its cluster."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kfc_core.model.arrays import Ints
from kfc_core.model.result import Result
from kfc_core.notices import people_text, percent


@dataclass(frozen=True, eq=False)
class Placement:
    nearest: int
    assigned: int
    within_reach: Ints
    binding: list[str]  # why the person is not at the nearest center, or what is tight there


def explain_person(result: Result, person: int, names: Sequence[str]) -> Placement:
    problem, rules = result.problem, result.problem.share_rows
    nearest, assigned = int(result.layout.nearest[person]), int(result.labels[person])
    trips = result.layout.block(np.array([person]))[:, 0]
    reach = np.isfinite(trips) & (trips <= np.fmax(result.lp_radius, result.radius))
    own = rules.weights[problem.groups.signature[person]]
    excess = rules.sign * (result.counts[:, rules.group] - np.outer(result.sizes, rules.share))
    # A bound binds if this one person joining the nearest, or leaving their own, would break it.
    home = nearest  # or today's site, where the goal is to stay there
    if problem.goal.redraws and result.home is not None:
        home = int(result.home[person]) if result.home[person] >= 0 else assigned
    trials = [(assigned, -own)] + ([(home, own)] if home != assigned else [])
    binding, noise = [], problem.groups.tolerance
    for cluster, change in reversed(trials):
        broken = excess[cluster] + change > noise
        for rule in np.flatnonzero((change > 0) & (broken | (excess[cluster] > -2))):
            at = "within two people of"
            if excess[cluster, rule] > noise:
                at = "past"
            elif broken[rule]:  # an area may be too large for room that is left
                is_loose = problem.groups.are_areas and excess[cluster, rule] < -noise
                at = "too near" if is_loose else "at"
            binding.append(
                f"{names[cluster]} is {at} its "
                f"{'largest' if rules.sign[rule] > 0 else 'smallest'} allowed share of "
                f"“{problem.groups.names[rules.group[rule]]}” ({percent(rules.share[rule])})."
            )
    if home != assigned:
        binding += _size_reasons(result, person, home, assigned, names)
    return Placement(nearest, assigned, np.flatnonzero(reach), binding)


def _size_reasons(
    result: Result, person: int, nearest: int, assigned: int, names: Sequence[str]
) -> list[str]:
    fewest, most = result.problem.size_limits(result.layout.centers)
    people, reasons = result.people[person] - result.problem.groups.tolerance, []
    if people > (room := most[nearest] - result.sizes[nearest]):
        state = "is full" if room <= 0 else "has too little room"
        reasons.append(f"{names[nearest]} {state}: it may hold {people_text(most[nearest])}.")
    if result.sizes[assigned] - people < fewest[assigned]:
        reasons.append(f"{names[assigned]} needs at least {people_text(fewest[assigned])}.")
    return reasons
