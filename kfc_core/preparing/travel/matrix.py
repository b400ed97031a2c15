"""The matrix of travel costs, with the sites that it is for."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.statements import MARK, about, private, public
from kfc_core.notices import Notice, counted, figure, kept_with_errors, listing, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.inputs import MAX_PAIRS
from kfc_core.preparing.joining.headings import HEADER
from kfc_core.preparing.joining.ids import Ids
from kfc_core.preparing.joining.joins import Join
from kfc_core.preparing.joining.matching import Matching
from kfc_core.preparing.joining.record import Joined
from kfc_core.preparing.joining.sides import JoinSide
from kfc_core.preparing.travel.long_or_wide import read_pairs
from kfc_core.preparing.travel.no_route import without_codes, zero_notices
from kfc_core.preparing.travel.pairs import Pairs
from kfc_core.reading.reader import Table

MAX_SITES = 2_000
LISTED_PAIRS = 12  # a warning names about this many missing trips
# Each unit, and the words for it in the name of a column or a file.
UNITS = {
    "minutes": r"minute|(?<![a-z])mins?(?![a-z])",
    "seconds": r"second|(?<![a-z])secs?(?![a-z])",
    "hours": r"hours",
    "km": r"kilomet|(?<![a-z])km(?![a-z])",
    "metres": r"metre|meter",
    "miles": r"miles",
}


@dataclass(frozen=True, eq=False)
class Travel:
    """The cost of the trip from each row of the main table to each site."""

    sites: list[str]  # their ids
    costs: Floats  # sites x rows; inf where the pair is missing
    site_rows: Ints | None  # each site's row in the sites' table, if there is one
    ids: Ids  # the main table's column that the trips refer to
    cost_name: str  # the column of costs; empty for a wide table
    unit: str


class _Destinations(NamedTuple):
    """The sites that a travel table's trips go to."""

    names: list[str]
    of_pair: Ints  # each pair's place in `names`; -1 if its site is left out
    rows: Ints | None  # each site's row in the sites' table, if there is one


def read_travel(
    table: Table, people: Table, sites: Table | None, choices: Preparation, notices: list[Notice]
) -> Travel:
    """Matches the travel table to the main table, `people`, and to the sites' table."""
    with kept_with_errors(table.notices_with_name):
        table.check_not_overfull()
        pairs, origins = read_pairs(table, people, sites, choices, notices)
    # The first line of a wide table is its header, even where the reader found none.
    was_header_missed = table.detected.get("Header row") == "none" and not pairs.cost_name
    if not was_header_missed:
        notices += table.notices_with_name
    notices += _unknown_origin_notices(origins, table.name, people.name)
    if sites is None:
        destinations = _sites_as_named(pairs, table, notices)
    else:
        destinations = _sites_matched(pairs, table, sites, choices, notices)

    true_costs = without_codes(pairs.costs, pairs.lines, table.name, notices)
    costs = _matrix(replace(pairs, costs=true_costs), origins.own, destinations, table.name)
    notices += zero_notices(costs, destinations.names, origins.own, table.name)
    coded_pairs = np.isnan(true_costs).sum() - np.isnan(pairs.costs).sum()
    if np.isinf(costs).sum() > coded_pairs:  # those with a code have had their own warning
        notices += _missing_pair_notices(costs, destinations.names, origins.own, table.name)
    unit = _unit(table, pairs.cost_name)
    return Travel(destinations.names, costs, destinations.rows, origins.own, pairs.cost_name, unit)


def _unit(table: Table, cost_name: str) -> str:
    """The unit that the file is known to have, or else one that its names suggest."""
    if table.unit:
        return table.unit
    for name in (cost_name, table.name):
        for unit, pattern in UNITS.items():
            if re.search(pattern, name.lower()):
                return unit
    return "travel units"


def _unknown_origin_notices(origins: Join, file: str, people_file: str) -> list[Notice]:
    if not origins.unknown or origins.other.name == HEADER:
        return []
    unused = f"that {people_file} lacks; those trips are not used."
    warning = private(
        f"{file} has {counted(len(origins.unknown), 'id')} {unused}",
        instead=f"{file} has ids {unused}",
    )
    return [Notice(warning, f"See {quoted(origins.unknown)}.")]


def _sites_as_named(pairs: Pairs, table: Table, notices: list[Notice]) -> _Destinations:
    """Without a file of sites, every site that the travel table names is one."""
    ids = pairs.sites[0]
    if "" in ids.values:
        line = ids.rows_of("")[0]
        raise InputError(
            f"In {table.name}, “{ids.name}” is empty in row {line + 1}. Name the site."
        )
    notices.append(Joined.of_sites(table.name, (HEADER, *table.columns), ids))
    return _Destinations(ids.values, ids.codes, None)


def _sites_matched(
    pairs: Pairs, table: Table, sites: Table, choices: Preparation, notices: list[Notice]
) -> _Destinations:
    """The sites that both the travel table and the sites' table have."""
    trips_side = JoinSide(table.name, pairs.sites, table)
    matching = Matching("sites", JoinSide.of_rows(sites), trips_side, choices, is_partial=True)
    join = matching.choose(notices)
    if join.unknown:
        warning = (
            f"Left out {counted(len(join.unknown), 'site')} of {table.name} that {sites.name} "
            f"lacks: {quoted(join.unknown)}."
        )
        notices.append(Notice(public(warning)))
    if without_trips := join.own.at(join.lacking):
        warning = (
            f"Left out {counted(len(without_trips), 'site')} of {sites.name} with no trip in "
            f"{table.name}: {quoted(without_trips)}."
        )
        notices.append(Notice(public(warning)))
    rows = np.unique(join.row_of_value[join.row_of_value >= 0])
    site_of_pair = np.where(join.rows >= 0, np.searchsorted(rows, join.rows), -1)
    return _Destinations(join.own.at(rows), site_of_pair, rows)


def _matrix(pairs: Pairs, ids: Ids, destinations: _Destinations, file: str) -> Floats:
    """Sites x rows. A pair may be given twice, but only with the same cost."""
    names = destinations.names
    if len(names) > MAX_SITES or len(names) * len(ids.codes) > MAX_PAIRS:
        raise InputError(
            f"{file} has {len(names):,} sites for {len(ids.codes):,} rows; the limits are "
            f"{MAX_SITES:,} sites and {MAX_PAIRS:,} pairs. Use fewer sites, or larger areas."
        )
    used = np.flatnonzero((destinations.of_pair >= 0) & (pairs.rows >= 0) & ~np.isnan(pairs.costs))
    if not len(used):
        raise InputError(f"{file} has no cost for any row and site. Fill the costs in.")
    sites = destinations.of_pair[used]
    rows = pairs.rows[used]
    given = pairs.costs[used]
    costs = np.full((len(names), len(ids.codes)), np.inf)
    costs[sites, rows] = given
    overwritten = np.flatnonzero(costs[sites, rows] != given)
    if len(overwritten):
        first = overwritten[0]
        is_same_pair = (sites == sites[first]) & (rows == rows[first])
        its_costs = listing(map(figure, given[is_same_pair]))
        its_lines = listing(used[is_same_pair] % pairs.lines + 1)
        raise InputError(
            f"{file} gives the trip from {quoted(ids.at(rows[[first]]))} to "
            f"{quoted([names[sites[first]]])} the costs {its_costs} (row {its_lines}), but a pair "
            "must have one. Keep one line for each pair."
        )
    return costs


def _missing_pair_notices(costs: Floats, names: list[str], ids: Ids, file: str) -> list[Notice]:
    sites, rows = np.nonzero(np.isinf(costs))
    missing = len(sites)
    if not missing:
        return []
    forbidden = "pairs of a row and a site. Those trips are forbidden."
    warning = about(
        f"{file} has no cost for {missing:,} of the {costs.size:,} {forbidden}",
        rows=(missing, costs.shape[1]),
        instead=f"{file} has no cost for some{MARK} {forbidden}",
    )
    affected_sites = np.unique(sites)
    rows_per_site = LISTED_PAIRS
    if missing > LISTED_PAIRS:
        rows_per_site = max(LISTED_PAIRS // len(affected_sites), 1)
    phrases = [
        f"to {quoted([names[site]])} from {quoted(ids.at(rows[sites == site]), rows_per_site)}"
        for site in affected_sites[:LISTED_PAIRS]
    ]
    if unlisted := len(affected_sites) - len(phrases):
        phrases.append(f"and to {counted(unlisted, 'more site')}")
    return [Notice(warning, f"They run {'; '.join(phrases)}.")]
