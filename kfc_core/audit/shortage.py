"""Why no fair assignment exists at a radius: which group cannot reach which centers.

People who reach only the centers of some set must go there. That gives those clusters a least
size, and so a least number of each group. If fewer of a group can reach them, none exists.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.groups import Groups
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.notices import figure, head_counts, listing, people_text, shorten

ALL_SETS_UP_TO = 10  # centers
MAX_CELLS = 4_000_000  # sets x joiners: a slider waits for this
NO_COUNT = "No simple count shows why."


@dataclass(frozen=True)
class Shortage:
    centers: tuple[int, ...]
    group: int
    others: bool  # it is the people outside the group who are too few
    captives: float  # people who reach no other center
    size: float  # the least that holds them within the bounds
    needed: float
    in_reach: float

    def is_short_of(self, group: int) -> bool:
        """Whether the people of a group, of the same attribute, are among those who are too few."""
        return group != self.group if self.others else group == self.group

    def who(self, groups: Groups) -> str:
        return f"{'outside' if self.others else 'of'} “{groups.names[self.group]}”"

    def in_brief(self, groups: Groups, names: Sequence[str]) -> str:
        return f"too few people {self.who(groups)} reach {_any_of(self.centers, names)}"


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
    rows, columns = np.nonzero(needed > in_reach + _noise(problem))
    if not len(rows):
        return None
    lack = (needed - in_reach)[rows, columns]
    best = np.lexsort([-lack, columns >= len(alpha), sets[rows].sum(axis=1)])[0]
    row, column = rows[best], columns[best]
    return Shortage(
        tuple(np.flatnonzero(sets[row]).tolist()),
        int(column % len(alpha)),
        bool(column >= len(alpha)),
        float(captive[row] @ sizes[:, 0]),
        float(least_size[row]),
        float(needed[row, column]),
        float(in_reach[row, column]),
    )


def _noise(problem: Problem) -> float:
    return 10 * problem.groups.tolerance


def _near_and_captive(sets: Bools, reach: Bools) -> tuple[Bools, Bools]:
    """Sets x joiners: who reaches a center of the set, and who reaches no other."""
    inside = sets.astype(np.float32) @ reach.T.astype(np.float32)
    return inside > 0, (inside > 0) & (inside == reach.sum(axis=1))


def _size_shortage(result: Result, joiner: Ints, reach: Bools, names: Sequence[str]) -> str:
    """Too many people for the seats in reach, or too few for the smallest size."""
    problem = result.problem
    sizes = problem.groups.cluster_sizes(joiner, len(reach))
    sets = _sets_of_centers(reach, sizes.astype(float))
    sets = sets[np.argsort(sets.sum(axis=1), kind="stable")]
    near, captive = (who @ sizes for who in _near_and_captive(sets, reach))
    fewest, most = problem.size_limits(result.layout.centers)
    needed, room = sets @ fewest, sets @ np.minimum(most, problem.groups.population)
    is_over, is_under = captive > room + _noise(problem), near < needed - _noise(problem)
    for at in np.flatnonzero(is_over | is_under)[:1]:
        where = _any_of(np.flatnonzero(sets[at]).tolist(), names)
        if is_over[at]:
            people, seats = head_counts(captive[at], room[at])
            who = "person reaches" if people == "1" else "people reach"
            return f"{people} {who} only {where}, with room for {seats}."
        people = people_text(near[at], math.ceil)
        return f"Only {people} can reach {where}; sizes need {needed[at]:,.0f}."
    return ""


def _any_of(centers: Sequence[int], names: Sequence[str]) -> str:
    return listing((shorten(names[center], 30) for center in centers), last="or")


def _sets_of_centers(reach: Bools, sizes: Floats) -> Bools:
    k = reach.shape[1]
    if k <= ALL_SETS_UP_TO:
        return (np.arange(1, 2**k)[:, None] >> np.arange(k) & 1).astype(bool)
    largest = np.argsort(-sizes, kind="stable")[: MAX_CELLS // len(reach)]
    return np.vstack([np.eye(k, dtype=bool), ~np.eye(k, dtype=bool), reach[largest]])


def shortage_sentence(
    result: Result, joiner: Ints, reach: Bools, radius: float, names: Sequence[str]
) -> str:
    """For a radius at which everyone reaches a center, but no assignment meets the rules."""
    if result.problem.limits.on_sizes and (said := _size_shortage(result, joiner, reach, names)):
        return said
    groups, found = result.problem.groups, find_shortage(result.problem, joiner, reach)
    if found is None:
        return _who_goes_farther(result, radius, names)
    several = len(found.centers) > 1
    needed = found.needed
    if not (groups.membership % 1).any() and not (groups.people % 1).any():
        needed = math.ceil(needed - _noise(result.problem))
    least, in_reach = head_counts(needed, found.in_reach)
    need = "those clusters need" if several else "that cluster needs"
    if found.size >= found.captives + 1:  # they are lopsided, so others must join them
        need += f" {people_text(math.floor(found.size))} to balance them, with"
    return (
        f"T{found.in_brief(groups, names)[1:]}. {people_text(found.captives)} can go nowhere else, "
        f"so {need} at least {least} {found.who(groups)}, but {in_reach} can get there."
    )


def _who_goes_farther(result: Result, radius: float, names: Sequence[str]) -> str:
    groups, k = result.problem.groups, result.problem.k
    counts = groups.counts(np.where(result.distances > radius, result.labels, k), k + 1)[:k]
    if not counts.any():
        return NO_COUNT
    cluster, group = np.unravel_index(counts.argmax(), counts.shape)
    return (
        f"{NO_COUNT} The result sends "
        f"{figure(counts[cluster, group])} of “{groups.names[group]}” to {names[int(cluster)]}, "
        "which they cannot reach at this λ."
    )
