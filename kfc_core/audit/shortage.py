"""Why no fair assignment exists at a radius: which group cannot reach which centers.

People who reach only the centers of some set must go there: they are its captives. That gives
those clusters a least size, and so a least number of each group. If fewer of a group can reach
them, no fair assignment exists.

Throughout, `joiner` gives each row's joiner, and `in_circle` is joiners x centers.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kfc_core.model.arrays import Bools, Floats, Ints, classify
from kfc_core.model.groups import Groups
from kfc_core.model.problem import Problem
from kfc_core.model.result import Result
from kfc_core.notices import figure, head_counts, listing, people_text, shorten

ALL_SETS_UP_TO = 10  # centers; with more, only some sets of them are tried
MAX_CELLS = 4_000_000  # sets x joiners: a slider waits for this
NO_COUNT = "No simple count shows why."


@dataclass(frozen=True)
class Shortage:
    """A set of centers that too few people of one group, or outside it, can reach."""

    centers: tuple[int, ...]
    group: int
    others: bool  # whether it is the people outside the group who are too few
    captives: float  # the people who reach no other center
    size: float  # the fewest people that can hold the captives within the bounds
    needed: float  # how many of those must be of the scarce kind
    in_reach: float  # how many of that kind can get there

    def is_short_of(self, group: int) -> bool:
        """Whether the people of a group, of the same attribute, are among those who are too few."""
        return group != self.group if self.others else group == self.group

    def who(self, groups: Groups) -> str:
        """The scarce kind of people, in words that follow "people"."""
        return f"{'outside' if self.others else 'of'} “{groups.names[self.group]}”"

    def in_brief(self, groups: Groups, names: Sequence[str]) -> str:
        """The shortage as a clause. `names` are those of the clusters."""
        return f"too few people {self.who(groups)} reach {_any_of(self.centers, names)}"


def find_shortage(problem: Problem, joiner: Ints, in_circle: Bools) -> Shortage | None:
    """The plainest shortage, if counting shows one.

    That is the one of fewest centers; then of a group rather than of those outside one; and then
    the largest.
    """
    alpha, beta = problem.bounds.alpha, problem.bounds.beta
    members = problem.groups.counts(joiner, len(in_circle)).astype(float)
    sizes = members[:, problem.groups.by_attribute[0]].sum(axis=1)
    # A kind of people is a group, or in the second half of the columns, everyone outside a group.
    counts = np.hstack([members, sizes[:, None] - members])
    least_share = np.concatenate([beta, 1 - alpha])
    most_share = np.concatenate([alpha, 1 - beta])

    sets = _sets_of_centers(in_circle, sizes)
    is_near, is_captive = _near_and_captive(sets, in_circle)
    least_size = (is_captive @ counts / np.maximum(most_share, 1e-12)).max(axis=1)
    needed = np.outer(least_size, least_share)  # sets x kinds
    available = is_near @ counts
    short_sets, short_kinds = np.nonzero(needed > available + _noise(problem))
    if not len(short_sets):
        return None

    lack = (needed - available)[short_sets, short_kinds]
    is_of_others = short_kinds >= len(alpha)
    plainest = np.lexsort([-lack, is_of_others, sets[short_sets].sum(axis=1)])[0]
    chosen = short_sets[plainest]
    kind = short_kinds[plainest]
    return Shortage(
        centers=tuple(np.flatnonzero(sets[chosen]).tolist()),
        group=int(kind % len(alpha)),
        others=bool(is_of_others[plainest]),
        captives=float(is_captive[chosen] @ sizes),
        size=float(least_size[chosen]),
        needed=float(needed[chosen, kind]),
        in_reach=float(available[chosen, kind]),
    )


def last_shortage(result: Result) -> Shortage | None:
    """What is in the way just under the least radius that works, if it is not mere distance."""
    just_under = np.nextafter(result.lp_radius, 0)
    if math.isnan(just_under) or just_under < result.unconstrained.radius:
        return None
    is_within = result.layout.distances <= just_under  # centers x rows
    joiner, first_rows = classify(*np.packbits(is_within, axis=0).astype(np.int64))
    return find_shortage(result.problem, joiner, is_within[:, first_rows].T)


def _sets_of_centers(in_circle: Bools, sizes: Floats) -> Bools:
    """Sets x centers: the sets to try. `sizes` has the people of each joiner.

    With many centers, these are each center alone, all but each one, and the largest joiners' sets.
    """
    k = in_circle.shape[1]
    if k <= ALL_SETS_UP_TO:  # the bits of each number are one set
        return (np.arange(1, 2**k)[:, None] >> np.arange(k) & 1).astype(bool)
    largest = np.argsort(-sizes, kind="stable")[: MAX_CELLS // len(in_circle)]
    return np.vstack([np.eye(k, dtype=bool), ~np.eye(k, dtype=bool), in_circle[largest]])


def _near_and_captive(sets: Bools, in_circle: Bools) -> tuple[Bools, Bools]:
    """Sets x joiners, twice: who reaches a center of the set, and who reaches no other."""
    shared_centers = sets.astype(np.float32) @ in_circle.T.astype(np.float32)
    is_near = shared_centers > 0
    return is_near, is_near & (shared_centers == in_circle.sum(axis=1))


def _noise(problem: Problem) -> float:
    """The people by which a count may be short, and still be taken for enough."""
    return 10 * problem.groups.tolerance


def shortage_sentence(
    result: Result, joiner: Ints, in_circle: Bools, radius: float, names: Sequence[str]
) -> str:
    """Why no assignment meets the rules at a radius, though everyone reaches a center."""
    if result.problem.limits.on_sizes:
        of_sizes = _size_shortage(result, joiner, in_circle, names)
        if of_sizes:
            return of_sizes
    shortage = find_shortage(result.problem, joiner, in_circle)
    if shortage is None:
        return _who_goes_farther(result, radius, names)
    return _told_in_full(shortage, result.problem, names)


def _told_in_full(shortage: Shortage, problem: Problem, names: Sequence[str]) -> str:
    groups = problem.groups
    needed = shortage.needed
    are_counts_whole = not ((groups.membership % 1).any() or (groups.people % 1).any())
    if are_counts_whole:
        needed = math.ceil(needed - _noise(problem))
    least, available = head_counts(needed, shortage.in_reach)
    need = "those clusters need" if len(shortage.centers) > 1 else "that cluster needs"
    if shortage.size >= shortage.captives + 1:  # they are lopsided, so others must join them
        need += f" {people_text(math.floor(shortage.size))} to balance them, with"
    clause = shortage.in_brief(groups, names)
    return (
        f"{clause[0].upper()}{clause[1:]}. {people_text(shortage.captives)} can go nowhere else, "
        f"so {need} at least {least} {shortage.who(groups)}, but {available} can get there."
    )


def _size_shortage(result: Result, joiner: Ints, in_circle: Bools, names: Sequence[str]) -> str:
    """A sentence on a set of centers with too many captives, or too few people near. Else empty."""
    problem = result.problem
    sizes = problem.groups.cluster_sizes(joiner, len(in_circle))
    sets = _sets_of_centers(in_circle, sizes.astype(float))
    sets = sets[np.argsort(sets.sum(axis=1), kind="stable")]
    is_near, is_captive = _near_and_captive(sets, in_circle)
    near = is_near @ sizes
    captives = is_captive @ sizes
    fewest, most = problem.size_limits(result.layout.centers)
    needed = sets @ fewest
    room = sets @ np.minimum(most, problem.groups.population)
    is_over = captives > room + _noise(problem)
    is_under = near < needed - _noise(problem)
    at_fault = np.flatnonzero(is_over | is_under)
    if not len(at_fault):
        return ""

    first = at_fault[0]
    where = _any_of(np.flatnonzero(sets[first]).tolist(), names)
    if is_over[first]:
        people, seats = head_counts(captives[first], room[first])
        subject = "1 person reaches" if people == "1" else f"{people} people reach"
        return f"{subject} only {where}, with room for {seats}."
    people = people_text(near[first], math.ceil)
    return f"Only {people} can reach {where}; sizes need {needed[first]:,.0f}."


def _who_goes_farther(result: Result, radius: float, names: Sequence[str]) -> str:
    """Where no count shows a shortage: the most people whom the result sends past this radius."""
    groups = result.problem.groups
    k = result.problem.k
    far_labels = np.where(result.distances > radius, result.labels, k)  # k stands for the others
    counts = groups.counts(far_labels, k + 1)[:k]
    if not counts.any():
        return NO_COUNT
    cluster, group = np.unravel_index(counts.argmax(), counts.shape)
    return (
        f"{NO_COUNT} The result sends "
        f"{figure(counts[cluster, group])} of “{groups.names[group]}” to {names[int(cluster)]}, "
        "which they cannot reach at this λ."
    )


def _any_of(centers: Sequence[int], names: Sequence[str]) -> str:
    return listing((shorten(names[center], 30) for center in centers), last="or")
