"""Why no fair assignment exists at a radius: which group cannot reach which centers.

People who reach only the centers of some set must go there. That gives those clusters a least
size, and so a least number of each group. If fewer of a group can reach them, none exists.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.notices import counted, figure, listing, people_text

ALL_SETS_UP_TO = 10  # centers
MAX_CELLS = 4_000_000  # sets x joiners: a slider waits for this
TOLERANCE = 1e-6  # people


@dataclass(frozen=True)
class Shortage:
    centers: tuple[int, ...]
    group: int
    others: bool  # it is the people outside the group who are too few
    captives: int  # people who reach no other center
    needed: float
    in_reach: int


def find_shortage(problem: Problem, joiner: Ints, reach: Bools) -> Shortage | None:
    """The plainest shortage, if counting shows one. `reach` is joiners x centers."""
    alpha, beta = problem.bounds.alpha, problem.bounds.beta
    counts = problem.groups.counts(joiner, len(reach)).astype(float)
    sizes = counts[:, problem.groups.by_attribute[0]].sum(axis=1, keepdims=True)
    counts = np.hstack([counts, sizes - counts])  # each group, then everyone outside each group
    least, most = np.concatenate([beta, 1 - alpha]), np.concatenate([alpha, 1 - beta])
    sets = _sets_of_centers(reach, sizes[:, 0])
    near, captive = _near_and_captive(sets, reach)
    least_size = (captive @ counts / np.maximum(most, 1e-12)).max(axis=1)
    needed, in_reach = np.outer(least_size, least), near @ counts
    rows, columns = np.nonzero(needed > in_reach + TOLERANCE)
    if not len(rows):
        return None
    lack = (needed - in_reach)[rows, columns]
    best = np.lexsort([-lack, columns >= len(alpha), sets[rows].sum(axis=1)])[0]
    row, column = rows[best], columns[best]
    return Shortage(
        tuple(np.flatnonzero(sets[row]).tolist()),
        int(column % len(alpha)),
        bool(column >= len(alpha)),
        round(captive[row] @ sizes[:, 0]),
        float(needed[row, column]),
        round(in_reach[row, column]),
    )


def _near_and_captive(sets: Bools, reach: Bools) -> tuple[Bools, Bools]:
    """Sets x joiners: who reaches a center of the set, and who reaches no other."""
    inside = sets.astype(np.float32) @ reach.T.astype(np.float32)
    return inside > 0, (inside > 0) & (inside == reach.sum(axis=1))


def _size_shortage(result: Result, joiner: Ints, reach: Bools) -> str:
    """Too many people for the seats in reach, or too few for the smallest size."""
    problem = result.problem
    sizes = problem.groups.cluster_sizes(joiner, len(reach))
    sets = _sets_of_centers(reach, sizes.astype(float))
    sets = sets[np.argsort(sets.sum(axis=1), kind="stable")]
    near, captive = (who @ sizes for who in _near_and_captive(sets, reach))
    fewest, most = problem.size_limits(result.layout.centers)
    needed, room = sets @ fewest, sets @ np.minimum(most, problem.groups.population)
    for at in np.flatnonzero((captive > room + TOLERANCE) | (near < needed - TOLERANCE))[:1]:
        where = _centers(np.flatnonzero(sets[at]).tolist())
        if captive[at] > room[at]:
            return (
                f"{people_text(captive[at])} reach only {where}, with room for {figure(room[at])}."
            )
        return f"Only {people_text(near[at])} can reach {where}; sizes need {figure(needed[at])}."
    return ""


def _centers(centers: Sequence[int]) -> str:
    return f"center{'s' * (len(centers) > 1)} {listing((c + 1 for c in centers), 8)}"


def _sets_of_centers(reach: Bools, sizes: Floats) -> Bools:
    k = reach.shape[1]
    if k <= ALL_SETS_UP_TO:
        return (np.arange(1, 2**k)[:, None] >> np.arange(k) & 1).astype(bool)
    largest = np.argsort(-sizes, kind="stable")[: MAX_CELLS // len(reach)]
    return np.vstack([np.eye(k, dtype=bool), ~np.eye(k, dtype=bool), reach[largest]])


def shortage_sentence(result: Result, joiner: Ints, reach: Bools, radius: float) -> str:
    """For a radius at which everyone reaches a center, but no assignment meets the rules."""
    if result.problem.limits.on_sizes and (said := _size_shortage(result, joiner, reach)):
        return said
    groups, found = result.problem.groups, find_shortage(result.problem, joiner, reach)
    if found is None:
        return _who_goes_farther(result, radius)
    several = len(found.centers) > 1
    where = _centers(found.centers)
    who = f"{'outside' if found.others else 'of'} “{groups.names[found.group]}”"
    return (
        f"Too few people {who} reach {where}. {counted(found.captives, 'person', 'people')} can go "
        f"nowhere else, so {'those clusters need' if several else 'that cluster needs'} at least "
        f"{math.ceil(found.needed - TOLERANCE):,} {who}; in reach: {found.in_reach:,}."
    )


def _who_goes_farther(result: Result, radius: float) -> str:
    groups, k = result.problem.groups, result.problem.k
    counts = groups.counts(np.where(result.distances > radius, result.labels, k), k + 1)[:k]
    if not counts.any():
        return "The clusters compete for the same people."
    cluster, group = np.unravel_index(counts.argmax(), counts.shape)
    return (
        f"The clusters compete for the same people. The result sends "
        f"{figure(counts[cluster, group])} of “{groups.names[group]}” to center {cluster + 1}, "
        "which they cannot reach at this λ."
    )
