"""The traits that a result gives each row, and which of them the report counts together."""

from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from kfc_core.audit.before import (
    TODAY,
    baseline_name,
    overall_before,
    same_clusters_before,
    zone_lines,
)
from kfc_core.audit.burden import extra_distances
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.who import THIS_PLAN, trait_of
from kfc_core.audit.plan_cautions import long_detours
from kfc_core.audit.within_reach import sent_past
from kfc_core.model.arrays import Bools, Ints
from kfc_core.model.result import Result
from kfc_core.model.statements import Who

NONE = -1  # a trait's value in the rows that it does not apply to


@dataclass(frozen=True)
class Change:
    """One trait in two plans. For each value: before + those who come = after + those who go."""

    before: str
    after: str
    differs: str
    lines: Ints  # for each value before, the value after that carries it on


@dataclass(eq=False)
class Census:
    """Only people whom one of its tallies picks out can be counted in a report."""

    traits: dict[str, Ints] = field(default_factory=dict)  # each row's value
    tallies: set[frozenset[str]] = field(default_factory=set)  # traits that are counted together
    changes: list[Change] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)  # the traits that are true or false

    def add(self, trait: str, values: Ints) -> str:
        """Adds a trait with a tally of its own, and returns its name."""
        self.traits[trait] = values
        self.cross(trait)
        return trait

    def flag(self, people: Who, rows: Bools) -> str:
        """Adds the trait of these people, which is true in `rows`."""
        self.flags.append(trait_of(people))
        return self.add(trait_of(people), rows.astype(np.int8))

    def cross(self, *traits: str) -> None:
        """Adds the tally that counts people by all of these traits at once."""
        self.tallies.add(frozenset(traits))

    def compare(self, before: str, after: str, lines: Ints, differs: str = "") -> None:
        """Adds a `Change`. Without a flag that says who `differs`, it makes one."""
        if not differs:
            old, new = self.traits[before], self.traits[after]
            is_other = np.where(old == NONE, NONE, lines[old]) != new
            differs = self.add(f"{before} is not {after}", is_other.astype(np.int8))
        self.cross(before, differs)
        self.cross(after, differs)
        self.cross(before, after, differs)
        self.changes.append(Change(before, after, differs, lines))


def census_of(result: Result, listed_areas: Ints) -> Census:
    """`listed_areas` are the rows that the report may want to list one by one."""
    census, others = Census(), _other_plans(result)
    census.cross()  # everyone
    for name, plan in ({THIS_PLAN: result} | others).items():
        _add_plan(census, name, plan)
    for name, plan in others.items():
        _compare_plans(census, result, name, plan)
    if result.today:
        _add_trips_against_today(census, result, listed_areas)
    if result.reached is not None:
        census.flag(who.SENT_PAST, sent_past(result))
    census.flag(who.NO_ROUTE, np.isinf(result.distances))
    _cross_flags(census)
    return census


def _cross_flags(census: Census) -> None:
    """Counts the flags in pairs, as a reader can subtract those with longer trips from movers."""
    distinct: dict[bytes, str] = {}
    for flag in census.flags:
        if census.traits[flag].any():
            # Many are the same rows by another name, and need only be tied to their twin.
            census.cross(flag, distinct.setdefault(census.traits[flag].tobytes(), flag))
    for pair in combinations(distinct.values(), 2):
        census.cross(*pair)


def _other_plans(result: Result) -> dict[str, Result]:
    """The plans that the report compares this one with, by name."""
    plans = {baseline_name(result): result.baseline}
    for before in (overall_before(result), same_clusters_before(result)):
        plans[before.name] = before.result
    if result.today:
        plans[TODAY] = result.today
    return plans


def _zone(plan: str) -> str:
    return trait_of(who.in_zone(0, plan))


def _add_plan(census: Census, name: str, plan: Result) -> None:
    zone = census.add(_zone(name), plan.labels)
    if name != TODAY:
        census.flag(who.off_nearest(name), plan.moved)
    if name != TODAY and plan.switched is not None:
        census.flag(who.switching(name), plan.switched)
    if plan.reached is not None:
        reached = census.flag(who.within_reach(name), plan.reached)
        census.cross(zone, reached)
        # As traits of their own, so that each can be compared from plan to plan.
        for side, rows in (("within", plan.reached), ("beyond", ~plan.reached)):
            part = census.add(f"{zone}, {side} reach", np.where(rows, plan.labels, NONE))
            census.cross(zone, reached, part)


def _compare_plans(census: Census, result: Result, name: str, plan: Result) -> None:
    lines = zone_lines(result, name, plan)
    differs = census.flag(who.placed_otherwise(name), lines[plan.labels] != result.labels)
    census.compare(_zone(name), _zone(THIS_PLAN), lines, differs)
    census.flag(who.other_trip(name), extra_distances(result, plan)[0] != 0)
    for flag in (who.off_nearest, who.switching, who.within_reach):
        before, after = trait_of(flag(name)), trait_of(flag(THIS_PLAN))
        if before in census.traits:
            census.compare(before, after, np.arange(2))
    if plan.reached is not None:
        for one in (name, THIS_PLAN):
            census.cross(_zone(one), differs, trait_of(who.within_reach(one)))
        for side in ("within", "beyond"):
            before, after = (f"{_zone(one)}, {side} reach" for one in (name, THIS_PLAN))
            census.compare(before, after, lines)


def _add_trips_against_today(census: Census, result: Result, listed_areas: Ints) -> None:
    assert result.today
    extra, moves = extra_distances(result, result.today)[0], trait_of(who.placed_otherwise(TODAY))
    longer = census.flag(who.LONGER_TRIP, extra > 0)
    shorter = census.flag(who.SHORTER_TRIP, extra < 0)
    detour = census.flag(who.LONG_DETOUR, long_detours(result))
    census.cross(moves, longer, shorter)
    if not len(listed_areas):
        return
    areas = np.full(result.problem.n, NONE)
    areas[listed_areas] = listed_areas
    area = census.add(trait_of(who.in_area(0)), areas)
    # A list of areas gives each one's zones and trips, so a reader can add them up by any of those.
    census.cross(area, _zone(TODAY), _zone(THIS_PLAN), moves, longer, shorter, detour)
