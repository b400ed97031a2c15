"""The matrix of costs, with the sites that it is for."""

from dataclasses import dataclass, replace

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.statements import MARK, about, private, public
from kfc_core.notices import Notice, counted, figure, kept_with_errors, listing, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.joining.headings import HEADER
from kfc_core.preparing.joining.ids import Ids
from kfc_core.preparing.joining.matching import Matching, Side
from kfc_core.preparing.joining.record import Joined
from kfc_core.preparing.travel.layout import read_pairs
from kfc_core.preparing.travel.no_route import without_codes, zero_notices
from kfc_core.preparing.travel.pairs import Pairs
from kfc_core.reading.reader import Table

MAX_SITES = 2_000
MAX_PAIRS = 10_000_000  # 80 MB as a matrix, of which the solvers hold a few copies
MAX_WIDE_CELLS = 2 * MAX_PAIRS  # some of its rows or sites may be spare
LISTED_PAIRS = 12


@dataclass(frozen=True, eq=False)
class Travel:
    sites: list[str]
    costs: Floats  # sites x rows of the people's table; inf where the pair is missing
    site_rows: Ints | None  # of the sites' table, if there is one
    ids: Ids  # of the people's table
    cost_name: str  # empty for a wide table


def read_travel(
    table: Table, people: Table, sites: Table | None, choices: Preparation, notices: list[Notice]
) -> Travel:
    with kept_with_errors(table.notices_with_name):
        table.check_not_overfull()
        pairs, found = read_pairs(table, people, sites, choices, notices)
    if table.detected.get("Header row") != "none" or pairs.cost_name:  # else its first row is one
        notices += table.notices_with_name
    if (unknown := found.unknown) and found.other.name != HEADER:
        unused = f"that {people.name} lacks; those trips are not used."
        said = private(
            f"{table.name} has {counted(len(unknown), 'id')} {unused}",
            f"{table.name} has ids {unused}",
        )
        notices.append(Notice(said, f"See {quoted(unknown)}."))
    names, site_of_pair, site_rows = _sites(pairs.sites, sites, table, choices, notices)
    given = without_codes(pairs.costs, pairs.lines, table.name, notices)
    costs = _matrix(replace(pairs, costs=given), found.own, names, site_of_pair, table.name)
    notices += zero_notices(costs, names, found.own, table.name)
    if np.isinf(costs).sum() > np.isnan(given).sum() - np.isnan(pairs.costs).sum():  # not all codes
        notices += _missing_pairs(costs, names, found.own, table.name)
    return Travel(names, costs, site_rows, found.own, pairs.cost_name)


def _sites(
    columns: list[Ids],
    table: Table | None,
    trips: Table,
    choices: Preparation,
    notices: list[Notice],
) -> tuple[list[str], Ints, Ints | None]:
    """Their names, the site of each pair (or -1), and their rows in `table`."""
    file, sites = trips.name, columns[0]
    if table is None:
        if "" in sites.values:
            row = sites.rows_of("")[0] + 1
            raise InputError(f"In {file}, “{sites.name}” is empty in row {row}. Name the site.")
        notices.append(Joined.of_sites(file, (HEADER, *trips.columns), sites))
        return sites.values, sites.codes, None
    other = Side(file, columns, trips)
    found = Matching("sites", Side.of_rows(table), other, choices, is_partial=True).choose(notices)
    rows = np.unique(found.row_of_value[found.row_of_value >= 0])
    if found.unknown:
        said = f"Left out {counted(len(found.unknown), 'site')} of {file} that {table.name} lacks"
        notices.append(Notice(public(f"{said}: {quoted(found.unknown)}.")))
    if absent := found.own.at(found.lacking):
        said = f"Left out {counted(len(absent), 'site')} of {table.name} with no trip in {file}"
        notices.append(Notice(public(f"{said}: {quoted(absent)}.")))
    return (
        found.own.at(rows),
        np.where(found.rows >= 0, np.searchsorted(rows, found.rows), -1),
        rows,
    )


def _matrix(pairs: Pairs, ids: Ids, names: list[str], site: Ints, file: str) -> Floats:
    if len(names) > MAX_SITES or len(names) * len(ids.codes) > MAX_PAIRS:
        raise InputError(
            f"{file} has {len(names):,} sites for {len(ids.codes):,} rows; the limits are "
            f"{MAX_SITES:,} sites and {MAX_PAIRS:,} pairs. Use fewer sites, or larger areas."
        )
    row = pairs.rows
    used = np.flatnonzero((site >= 0) & (row >= 0) & ~np.isnan(pairs.costs))
    if not len(used):
        raise InputError(f"{file} has no cost for any row and site. Fill the costs in.")
    site, row, given = site[used], row[used], pairs.costs[used]
    costs = np.full((len(names), len(ids.codes)), np.inf)
    costs[site, row] = given
    if len(clashes := np.flatnonzero(costs[site, row] != given)):
        same = (site == site[clashes[0]]) & (row == row[clashes[0]])
        raise InputError(
            f"{file} gives the trip from {quoted(ids.at(row[same][:1]))} to "
            f"{quoted([names[site[same][0]]])} the costs {listing(map(figure, given[same]))} (row "
            f"{listing(used[same] % pairs.lines + 1)}), but a pair must have one. Keep one line "
            "for each pair."
        )
    return costs


def _missing_pairs(costs: Floats, names: list[str], ids: Ids, file: str) -> list[Notice]:
    site, row = np.nonzero(np.isinf(costs))
    if not len(site):
        return []
    pairs = "pairs of a row and a site. Those trips are forbidden."
    said = about(
        f"{file} has no cost for {len(site):,} of the {costs.size:,} {pairs}",
        rows=(len(site), costs.shape[1]),
        instead=f"{file} has no cost for some{MARK} {pairs}",
    )
    lacking = np.unique(site)
    each = LISTED_PAIRS if len(site) <= LISTED_PAIRS else max(LISTED_PAIRS // len(lacking), 1)
    ways = [
        f"to {quoted([names[one]])} from {quoted(ids.at(row[site == one]), each)}"
        for one in lacking[:LISTED_PAIRS]
    ]
    if more := len(lacking) - len(ways):
        ways.append(f"and to {counted(more, 'more site')}")
    return [Notice(said, f"They run {'; '.join(ways)}.")]
