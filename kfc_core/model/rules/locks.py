"""Locked rows go to their sites, which are therefore open."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from kfc_core.model.arrays import Bools
from kfc_core.model.layout import Layout
from kfc_core.model.locks import Locks
from kfc_core.model.rules.base import NOISE, Constraints, CountError, Rule
from kfc_core.model.rules.change import MOST_CHANGES
from kfc_core.model.rules.sites import CLOSED_SITES, KEPT_SITES
from kfc_core.model.rules.trips import LONGEST_DETOUR, LONGEST_DISTANCE
from kfc_core.model.travel import TravelSpace
from kfc_core.notices import Remedy, counted

if TYPE_CHECKING:
    from kfc_core.model.problem import Problem
    from kfc_core.model.result import Result


class Locked(Rule):
    name, field, title, drop, off = "lock", "locked", "the locks", "Unlock every row", None

    def is_on(self, value: Any) -> bool:
        return bool(value)

    def check(self, problem: "Problem") -> None:
        locks = self.value(problem)
        for which, why in _at_odds(problem, locks):
            if which.any():
                raise CountError(
                    f"{counted(int(which.sum()), 'lock')} (locked, --lock) cannot be met: sending "
                    f"{locks.words(which)} {why}."
                )

    def sites_to_keep(self, problem: "Problem") -> tuple[int, ...]:
        locks, keep = self.value(problem), problem.limits.keep
        if not locks or problem.goal.redraws:
            return keep
        return tuple(dict.fromkeys([*keep, *locks.sites.tolist()]))

    def forbid_trips(self, problem: "Problem") -> "Problem":
        """With a locked row's other trips made infinite, which every program then leaves out."""
        if not (locks := self.value(problem)):
            return problem
        space = problem.space
        table = np.array(space.between(space.sites, space.people))
        trips = table[locks.sites, locks.rows]
        table[:, locks.rows] = np.inf
        table[locks.sites, locks.rows] = trips
        forbidding = TravelSpace(space.points, space.facilities, space.metric, table=table)
        kept = problem.with_limits(locked=None, keep=self.sites_to_keep(problem))
        return replace(kept, space=forbidding)

    def constrain(self, problem: "Problem", layout: Layout, constraints: Constraints) -> None:
        locks = self.value(problem)
        constraints.allowed[:, locks.rows] &= layout.centers[:, None] == locks.sites

    def unmet(self, locks: Locks, plan: "Result") -> Bools:
        return plan.layout.centers[plan.labels[locks.rows]] != locks.sites

    def holds(self, plan: "Result") -> bool:
        return not self.unmet(self.value(plan.problem), plan).any()

    def breach(self, plan: "Result", names: Sequence[str]) -> str:
        locks = self.value(plan.problem)
        return f"it does not send {locks.words(self.unmet(locks, plan))}"

    def remedy(self, value: Locks | None) -> Remedy:
        if value is None:
            return Remedy(self.drop, {"locks": (), "lock": None}, "")
        return Remedy(f"Drop the lock of {value.freed}", {"locks": value.setting}, "")

    def sentence(self, value: tuple[str | None, int], unit: str) -> str:
        """`value` is the column of locks, and how many are set by hand."""
        column, count = value
        said = [f"Those with a site in “{column}” go to that site."] * bool(column)
        are = "assignment is locked" if count == 1 else "assignments are locked"
        return " ".join(said + [f"{count:,} {are}."] * bool(count))

    def brief(self, value: tuple[str | None, int]) -> str:
        return "locks" if value[0] else f"{value[1]:,} locked"


def _at_odds(problem: "Problem", locks: Locks) -> Iterator[tuple[Bools, str]]:
    """The locks that one other rule forbids outright."""
    limits, today, people = problem.limits, problem.today, problem.groups.people[locks.rows]
    yield np.isin(locks.sites, limits.closed), f"breaks {CLOSED_SITES.described(problem)}"
    if problem.goal.redraws and today and today.sites is not None:
        why = f"needs a site that is not in use today, nor among {KEPT_SITES.described(problem)}"
        yield ~np.isin(locks.sites, today.sites), why
    used, zones = np.unique(locks.sites, return_inverse=True)
    if (needed := len(LOCKS.sites_to_keep(problem))) > problem.k:
        yield ~np.isin(locks.sites, limits.keep), f"opens {needed} sites, but k is {problem.k}"
    trips = np.where(people > 0, Layout(problem.space, used).distance_to(zones, locks.rows), 0)
    yield np.isinf(trips), "needs a trip that the travel table lacks"
    if limits.max_distance is not None:
        yield trips > limits.max_distance, f"breaks {LONGEST_DISTANCE.described(problem)}"
    if limits.max_detour is not None:
        longest = LONGEST_DETOUR.longest_trips(problem)[locks.rows] * (1 + 1e-12)
        yield trips > longest, f"breaks {LONGEST_DETOUR.described(problem)}"
    room = problem.size_limits(used)[1] + problem.groups.tolerance
    is_over = np.bincount(zones, people) > room
    yield is_over[zones] & (people > 0), "exceeds the site's seats or largest size"
    if limits.max_changes is not None and today and today.sites is not None:
        moving = (today.sites[today.labels[locks.rows]] != locks.sites) & (people > 0)
        is_spent = people[moving].sum() > limits.most_moved(problem.groups.population) * (1 + NOISE)
        yield moving & is_spent, f"exceeds {MOST_CHANGES.described(problem)}"


LOCKS = Locked()
