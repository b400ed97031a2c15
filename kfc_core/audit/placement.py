"""Why one row is in its cluster: the bounds and the sizes that are tight for it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.result import Result
from kfc_core.notices import people_text, percent

NEAR_A_BOUND = 2  # people; a cluster with less room than this is said to be near its bound


@dataclass(frozen=True, eq=False)
class Placement:
    """Where one row is, and where else it could be. Centers go by their clusters' numbers."""

    nearest: int
    assigned: int
    within_radius: Ints  # the centers no farther from the row than the result's radius, or lambda
    binding: list[str]  # why the row is not at the nearest center, or what is tight where it is


def explain_person(result: Result, person: int, names: Sequence[str]) -> Placement:
    """The placement of one row, which may be an area. `names` are those of the clusters."""
    nearest = int(result.layout.nearest[person])
    assigned = int(result.labels[person])
    trips = result.layout.block(np.array([person]))[:, 0]
    is_near = np.isfinite(trips) & (trips <= np.fmax(result.lp_radius, result.radius))

    # A bound binds if the row would break it by joining the cluster that it would rather be in,
    # or by leaving its own.
    preferred = _preferred_cluster(result, person)
    weights = result.problem.share_rows.weights[result.problem.groups.signature[person]]
    binding = _tight_bounds(result, assigned, -weights, names)
    if preferred != assigned:
        binding = [
            *_tight_bounds(result, preferred, weights, names),
            *binding,
            *_tight_sizes(result, person, preferred, assigned, names),
        ]
    return Placement(nearest, assigned, np.flatnonzero(is_near), binding)


def _preferred_cluster(result: Result, person: int) -> int:
    """The row's cluster without rules: today's site if the goal is to stay, else the nearest."""
    if not result.problem.goal.redraws or result.home is None:
        return int(result.layout.nearest[person])
    if result.home[person] < 0:  # today's site is closed
        return int(result.labels[person])
    return int(result.home[person])


def _tight_bounds(result: Result, cluster: int, change: Floats, names: Sequence[str]) -> list[str]:
    """A sentence for each bound of a cluster that a move would push against, if it is tight.

    `change` has what the move would add to the cluster's excess over each bound, in people.
    """
    groups = result.problem.groups
    bounds = result.problem.share_rows
    counts = result.counts[cluster, bounds.group]
    excess = bounds.sign * (counts - result.sizes[cluster] * bounds.share)
    would_break = excess + change > groups.tolerance
    is_tight = (change > 0) & (would_break | (excess > -NEAR_A_BOUND))
    sentences = []
    for bound in np.flatnonzero(is_tight):
        if excess[bound] > groups.tolerance:
            where = "past"
        elif not would_break[bound]:
            where = "within two people of"
        elif groups.are_areas and excess[bound] < -groups.tolerance:
            where = "too near"  # there is room left, but the area is too large for it
        else:
            where = "at"
        side = "largest" if bounds.sign[bound] > 0 else "smallest"
        sentences.append(
            f"{names[cluster]} is {where} its {side} allowed share of "
            f"“{groups.names[bounds.group[bound]]}” ({percent(bounds.share[bound])})."
        )
    return sentences


def _tight_sizes(
    result: Result, person: int, preferred: int, assigned: int, names: Sequence[str]
) -> list[str]:
    """A sentence for each limit on sizes that moving the row to `preferred` would break."""
    fewest, most = result.problem.size_limits(result.layout.centers)
    people = result.people[person] - result.problem.groups.tolerance
    room = most[preferred] - result.sizes[preferred]
    sentences = []
    if people > room:
        state = "is full" if room <= 0 else "has too little room"
        sentences.append(f"{names[preferred]} {state}: it may hold {people_text(most[preferred])}.")
    if result.sizes[assigned] - people < fewest[assigned]:
        sentences.append(f"{names[assigned]} needs at least {people_text(fewest[assigned])}.")
    return sentences
