"""The traits that a result gives each row, and which of them the report counts together.

A trait is a whole number for each row, such as its zone, or 1 if it is moved. A tally is a set of
traits by which people are counted at once, such as by zone and by whether they are moved.
"""

from dataclasses import dataclass, field
from itertools import combinations, product

import numpy as np

from kfc_core.audit.before import (
    TODAY,
    baseline_name,
    overall_before,
    same_clusters_before,
    zone_lines,
)
from kfc_core.audit.burden import extra_distances
from kfc_core.audit.closures import displaces, movers
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.who import THIS_PLAN, trait_of
from kfc_core.audit.next_best import choices
from kfc_core.audit.plan_cautions import long_detours
from kfc_core.audit.within_reach import sent_past
from kfc_core.model.arrays import Bools, Ints
from kfc_core.model.result import Result
from kfc_core.model.statements import Who

NONE = -1  # a trait's value in the rows that it does not apply to


@dataclass(frozen=True)
class Change:
    """One trait in two results. For each value: before + those who come = after + those who go."""

    before: str  # the trait's name in the earlier result
    after: str
    differs: str  # the name of the flag that is true of those who come or go
    lines: Ints  # for each value before, the value after that carries it on


@dataclass(eq=False)
class Census:
    """Traits and tallies. A report can count only people whom one of these tallies picks out."""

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
        """Adds a `Change` and its tallies. Without a flag that says who `differs`, it makes one."""
        if not differs:
            old = self.traits[before]
            is_other = np.where(old == NONE, NONE, lines[old]) != self.traits[after]
            differs = self.add(f"{before} is not {after}", is_other.astype(np.int8))
        self.cross(before, differs)
        self.cross(after, differs)
        self.cross(before, after, differs)
        self.changes.append(Change(before, after, differs, lines))


def census_of(result: Result, listed_areas: Ints) -> Census:
    """All that a report on this result may count.

    `listed_areas` are the rows that the report may want to list one by one.
    """
    census = Census()
    census.cross()  # the tally of no trait counts everyone
    others = _other_results(result)
    _add_result(census, THIS_PLAN, result)
    for when, other in others.items():
        _add_result(census, when, other)
    for when, other in others.items():
        _compare_results(census, result, when, other)
    if result.today:
        _add_trips_against_today(census, result, listed_areas)
    if displaces(result) or result.runners_up:
        _add_displaced(census, result)
    if result.runners_up:
        _add_runners_up(census, result)
    if result.reached is not None:
        census.flag(who.SENT_PAST, sent_past(result))
    census.flag(who.NO_ROUTE, np.isinf(result.distances))
    _cross_flags(census)
    return census


def census_of_teams(result: Result) -> Census:
    """All that a report on teams may count. It compares them with nothing, and has no trips."""
    census = Census()
    census.cross()
    census.add(_zone_trait(THIS_PLAN), result.labels)
    return census


def _other_results(result: Result) -> dict[str, Result]:
    """The results that the report compares this one with, by name."""
    others = {baseline_name(result): result.baseline}
    for before in (overall_before(result), same_clusters_before(result)):
        others[before.name] = before.result
    if result.today:
        others[TODAY] = result.today
    return others


def _zone_trait(when: str) -> str:
    """The name of the trait that is each row's zone in the named result."""
    return trait_of(who.in_zone(0, when))


def _zone_part_trait(when: str, side: str) -> str:
    """The same, for only the rows on one side of the reach: "within" or "beyond"."""
    return f"{_zone_trait(when)}, {side} reach"


def _add_result(census: Census, when: str, result: Result) -> None:
    """Adds the traits that one result has by itself."""
    zone = census.add(_zone_trait(when), result.labels)
    if when != TODAY:
        census.flag(who.off_nearest(when), result.moved)
        if result.switched is not None:
            census.flag(who.switching(when), result.switched)
    if result.reached is not None:
        reached = census.flag(who.within_reach(when), result.reached)
        census.cross(zone, reached)
        # Each side is a trait of its own, so that it can be compared from result to result.
        for side, rows in (("within", result.reached), ("beyond", ~result.reached)):
            part = census.add(_zone_part_trait(when, side), np.where(rows, result.labels, NONE))
            census.cross(zone, reached, part)


def _compare_results(census: Census, result: Result, when: str, other: Result) -> None:
    """Adds how each trait changes from another result, called `when`, to the report's own."""
    lines = zone_lines(result, when, other)
    differs = census.flag(who.placed_otherwise(when), lines[other.labels] != result.labels)
    census.compare(_zone_trait(when), _zone_trait(THIS_PLAN), lines, differs)
    extra, _ = extra_distances(result, other)
    census.flag(who.other_trip(when), extra != 0)
    for flagged in (who.off_nearest, who.switching, who.within_reach):
        before = trait_of(flagged(when))
        if before in census.traits:  # no carries on as no, and yes as yes
            census.compare(before, trait_of(flagged(THIS_PLAN)), lines=np.arange(2))
    if other.reached is not None:
        for name in (when, THIS_PLAN):
            census.cross(_zone_trait(name), differs, trait_of(who.within_reach(name)))
        for side in ("within", "beyond"):
            census.compare(_zone_part_trait(when, side), _zone_part_trait(THIS_PLAN, side), lines)


def _add_trips_against_today(census: Census, result: Result, listed_areas: Ints) -> None:
    assert result.today
    extra, _ = extra_distances(result, result.today)
    moves = trait_of(who.placed_otherwise(TODAY))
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
    census.cross(area, _zone_trait(TODAY), _zone_trait(THIS_PLAN), moves, longer, shorter, detour)


def _add_displaced(census: Census, result: Result) -> None:
    """Splits each count of those who change site into the displaced and the others."""
    assert result.displaced is not None
    displaced = census.flag(who.DISPLACED, result.displaced)
    switching = trait_of(who.switching())
    moves = trait_of(who.placed_otherwise(TODAY))
    for tally in [tally for tally in census.tallies if moves in tally]:
        census.cross(*tally, displaced)
    census.cross(_zone_trait(TODAY), displaced)
    census.cross(switching, displaced)
    for trips in map(trait_of, (who.LONGER_TRIP, who.other_trip(TODAY))):
        census.cross(displaced, trips)
        census.cross(switching, displaced, trips)
        census.cross(switching, moves, displaced, trips)


def _add_runners_up(census: Census, result: Result) -> None:
    """Adds what is told of each next best choice, and how that differs from choice to choice."""
    told = [_add_choice(census, when, plan) for when, plan in choices(result).items()]
    for first, second in combinations(told, 2):
        for after, before in zip(first, second, strict=True):
            census.compare(before, after, lines=np.arange(2))


def _add_choice(census: Census, when: str, plan: Result) -> list[str]:
    """Adds the traits that the table of choices counts in one of them, and returns their names."""
    displaced, others = movers(plan)
    rows_of = {
        who.displaced(when): displaced.rows,
        who.switching(when): displaced.rows | others.rows,
        who.longer_trip(when): displaced.longer | others.longer,
    }
    if plan.reached is not None:
        rows_of[who.within_reach(when)] = plan.reached
    for people, rows in rows_of.items():
        if trait_of(people) not in census.traits:
            census.flag(people, rows)
    # The others who move are known by two traits, but only one can be compared.
    moved = census.add(f"others moved {when}", others.rows.astype(np.int8))
    census.cross(*who.others_moved(when).trait_names)
    census.cross(*who.others_moved(when).trait_names, moved)
    traits = [*map(trait_of, rows_of), moved]
    # A reader can take today's zones from any of them, and the areas that are listed.
    parts = census.traits.keys() & {_zone_trait(TODAY), trait_of(who.in_area(0))}
    for part, trait in product(parts, traits):
        census.cross(part, trait)
    return traits


def _cross_flags(census: Census) -> None:
    """Counts the flags in pairs, as a reader can subtract those with longer trips from movers."""
    first_of_rows: dict[bytes, str] = {}
    for flag in census.flags:
        if census.traits[flag].any():
            # Many flags are the same rows by another name, and need only be tied to the first.
            first = first_of_rows.setdefault(census.traits[flag].tobytes(), flag)
            census.cross(flag, first)
    for pair in combinations(first_of_rows.values(), 2):
        census.cross(*pair)
