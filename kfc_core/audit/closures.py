"""The sites that a plan closes or opens, and whom that displaces.

The displaced are the people whose site of today is closed. They must move, whatever the plan. The
others who move are kept apart from them, since the plan chose to move those.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from kfc_core.audit.before import TODAY
from kfc_core.audit.burden import FEW_LEFT_OUT, extra_distances
from kfc_core.audit.disclosure import who
from kfc_core.audit.worst_off import has_small_groups
from kfc_core.model.arrays import Bools, Floats
from kfc_core.model.constants import HANDFUL
from kfc_core.model.groups import Groups
from kfc_core.model.result import Result
from kfc_core.model.statements import MARK, WITHHELD, Who, about, joined, public
from kfc_core.notices import Notice, figure, people_text, percents, quoted
from kfc_core.preparing.dataset import Dataset

MOST_NAMED = 8  # sites in a sentence
UNEVEN = 1.25  # times the share displaced of everyone else: the four-fifths rule, turned over
EVERYONE = "Everyone"
# The two kinds of people who move.
DISPLACED = "Displaced"
OTHERS = "Others who move"
# The columns of `movers_table`, but for those of trips.
PEOPLE = "People"
SHARE = "Share of the group"
WITH_LONGER = "With a longer trip"
LEFT_OUT = "Trips that the travel table lacks, today or in the plan, are left out."


# The sites


def site_changes(dataset: Dataset, result: Result) -> tuple[list[str], list[str]]:
    """The names of today's sites that the result closes, and of the sites that it opens."""
    if result.displaced is None or not dataset.sites:
        return [], []
    names = dataset.sites.names
    closed = [names[site] for site in result.closed_sites]
    opened = [names[site] for site in result.opened_sites]
    return closed, opened


def site_list(names: Iterable[str]) -> str:
    """Sites for a cell or a label. A name may hold a comma, so semicolons part them."""
    return "; ".join(names)


def sites_sentence(dataset: Dataset, result: Result) -> str:
    """Which sites close and open. It is empty if the sites are today's."""
    closed, opened = site_changes(dataset, result)
    clauses = []
    if closed:
        clauses.append(f"closes {quoted(closed, MOST_NAMED)}")
    if opened:
        clauses.append(f"opens {quoted(opened, MOST_NAMED)}")
    return public(f"The plan {', and '.join(clauses)}.") if clauses else ""


# Who moves


@dataclass(frozen=True, eq=False)
class Movers:
    """One kind of people who change site: the displaced, or the others."""

    name: str
    who: Who
    rows: Bools
    measured: Bools  # those of the rows whose trip has a known length, today and in the plan
    longer: Bools  # those of the rows whose trip grows


def displaces(result: Result) -> bool:
    """Whether the result closes a site that somebody goes to today."""
    return result.displaced is not None and result.problem.groups.people_in(result.displaced) > 0


def movers(result: Result) -> tuple[Movers, Movers]:
    """The displaced, and the others who move."""
    assert result.today and result.displaced is not None and result.switched is not None
    extra, is_known = extra_distances(result, result.today)

    def kind(name: str, people: Who, rows: Bools) -> Movers:
        return Movers(name, people, rows, rows & is_known, rows & (extra > 0))

    return (
        kind(DISPLACED, who.DISPLACED, result.displaced),
        kind(OTHERS, who.OTHERS_MOVED, result.switched & ~result.displaced),
    )


def displaced_in_brief(result: Result, unit: str) -> str:
    """What follows `sites_sentence`: how many are displaced, and how their mean trip changes."""
    if not displaces(result):
        return ""
    displaced, _ = movers(result)
    people = people_text(result.problem.groups.people_in(displaced.rows))
    count = about(
        f"That displaces {people}.", who.DISPLACED, instead=f"How many are displaced is {WITHHELD}."
    )
    trips = _trips_sentence(result, displaced, "them", unit)
    return joined(count, trips, LEFT_OUT if _lacks_trips(result, displaced) else "")


def movers_sentence(result: Result) -> str:
    """How many are displaced, and how many others move. It is empty if nobody is displaced."""
    if not displaces(result):
        return ""
    displaced, others = (result.problem.groups.people_in(kind.rows) for kind in movers(result))
    start = f"{_closures_do(result, 'displace')} {people_text(displaced)}"
    ending = "nobody else moves"
    if others:
        ending = f"the other {people_text(others)} would move from a site that stays open"
    alone = about(f"{start}.", who.DISPLACED, instead=f"How many are displaced is {WITHHELD}.")
    return about(f"{start}; {ending}.", who.DISPLACED, who.OTHERS_MOVED, instead=alone)


def displaced_sentences(result: Result, unit: str) -> list[str]:
    """The trips of the displaced and of the others who move, and the group displaced most."""
    if not displaces(result):
        return []
    displaced, others = movers(result)
    sentences = [
        _trips_sentence(result, displaced, "the displaced", unit),
        _trips_sentence(result, others, "the others who move", unit),
        _group_sentence(result),
    ]
    return [sentence for sentence in sentences if sentence]


def _trips_sentence(result: Result, kind: Movers, whom: str, unit: str) -> str:
    assert result.today
    people = result.people[kind.measured]
    if not people.sum():
        return ""
    today = np.average(result.today.distances[kind.measured], weights=people)
    planned = np.average(result.distances[kind.measured], weights=people)
    return about(
        f"For {whom}, the mean trip is {figure(today)} {unit} today and {figure(planned)} in this "
        "plan.",
        kind.who,
        kind.who & who.other_trip(TODAY),
        people=[people.sum(), result.people[kind.rows & ~kind.measured].sum()],
    )


def movers_table(result: Result, unit: str) -> pd.DataFrame:
    """For the displaced, and then the others who move: a line for everyone and for each group."""
    assert result.today
    groups = result.problem.groups
    names = [EVERYONE, *groups.names] if groups.are_protected else [EVERYONE]
    sizes = by_line(groups, np.ones(result.problem.n))
    parts = []
    for kind in movers(result):
        people = by_line(groups, kind.rows)
        part = pd.DataFrame({"Who": kind.name, "Group": names, PEOPLE: people})
        part[SHARE] = _ratio(people, sizes)
        part[WITH_LONGER] = by_line(groups, kind.longer)
        for title, plan in zip(trip_columns(unit), (result.today, result), strict=True):
            travel = by_line(groups, np.where(kind.measured, plan.distances, 0.0))
            part[title] = _ratio(travel, by_line(groups, kind.measured))
        parts.append(part)
    return pd.concat(parts, ignore_index=True)


def trip_columns(unit: str) -> tuple[str, str]:
    return f"Mean trip today ({unit})", f"Mean trip planned ({unit})"


def movers_note(result: Result) -> str:
    """How to read `movers_table`."""
    note = "The displaced go today to a site that closes. The others leave a site that stays open."
    if any(_lacks_trips(result, kind) for kind in movers(result)):
        note += f" {LEFT_OUT}"
    return note


def _lacks_trips(result: Result, kind: Movers) -> bool:
    return bool(result.people @ (kind.rows & ~kind.measured))


def by_line(groups: Groups, values: Floats | Bools) -> Floats:
    """The sum over people of their row's value: for everyone, then for each protected group."""
    by_signature = np.bincount(groups.signature, values, groups.signature_count)
    everyone = np.array([by_signature @ groups.weight], dtype=float)
    if not groups.are_protected:
        return everyone
    return np.append(everyone, by_signature @ groups.membership)


def _ratio(parts: Floats, wholes: Floats) -> Floats:
    return parts / np.where(wholes > 0, wholes, np.nan)


# On whom the closures fall


def most_displaced(result: Result) -> tuple[int, float] | None:
    """The group with the largest share displaced, and that share. None if there is no such group.

    A handful of people would top any list, so such a group is passed over.
    """
    groups = result.problem.groups
    if not (displaces(result) and groups.are_protected and groups.can_be_worst.any()):
        return None
    assert result.displaced is not None
    shares = np.where(groups.can_be_worst, groups.means(result.displaced), 0.0)
    if shares.max() <= groups.mean_of_everyone(result.displaced) * (1 + 1e-9):
        return None
    return int(shares.argmax()), float(shares.max())


def _group_sentence(result: Result) -> str:
    found = most_displaced(result)
    if found is None:
        return ""
    group, share = found
    groups = result.problem.groups
    own, outside = percents(share, _shares_outside(result)[group])
    text = (
        f"“{groups.names[group]}” is displaced most: {own} of its "
        f"{people_text(groups.sizes[group])}, against {outside} of everyone else."
    )
    if has_small_groups(groups):
        text += f" {FEW_LEFT_OUT}"
    return about(text, *_displaced_of(group), instead=f"Who is displaced most is {WITHHELD}.")


def uneven_closures(result: Result) -> Notice | None:
    """The warning that one group is displaced far more often than the people outside it."""
    groups = result.problem.groups
    if not (displaces(result) and groups.are_protected):
        return None
    assert result.displaced is not None
    counts = by_line(groups, result.displaced)
    in_all, by_group = counts[0], counts[1:]
    shares = _ratio(by_group, groups.sizes)
    stands_out = (by_group >= HANDFUL) & (shares >= UNEVEN * _shares_outside(result))
    if not stands_out.any():
        return None
    group = int(np.where(stands_out, shares, 0).argmax())
    start = f"{_closures_do(result, 'fall')} more on"
    finding = f"{start} “{groups.names[group]}” than on others"
    of_displaced, of_everyone = percents(by_group[group] / in_all, groups.shares[group])
    without_figures = about(
        f"{finding}.",
        who.in_group(group),
        people=[by_group[group]],
        instead=f"{start} one group{MARK} than on others.",
    )
    text = about(
        f"{finding}: that group is {of_displaced} of the displaced, but {of_everyone} of everyone.",
        *_displaced_of(group),
        instead=without_figures,
    )
    return Notice(text)


def _shares_outside(result: Result) -> Floats:
    """For each group, the share displaced of the people who are not in it."""
    assert result.displaced is not None
    groups = result.problem.groups
    counts = by_line(groups, result.displaced)
    return _ratio((counts[0] - counts[1:]).clip(0), groups.population - groups.sizes)


def _displaced_of(group: int) -> list[Who]:
    """The people whom a group's share displaced rests on, with everyone's beside it."""
    return [who.DISPLACED, who.DISPLACED.of(group), who.in_group(group)]


def _closures_do(result: Result, verb: str) -> str:
    """The start of a sentence: "The closure falls", or "The closures fall"."""
    return f"The closure {verb}s" if len(result.closed_sites) == 1 else f"The closures {verb}"
