"""A travel table, long or wide, as a matrix of costs from each site to each row."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats, Ints
from kfc_core.notices import Notice, counted, figure, kept_with_errors, listing, quoted
from kfc_core.preparing.places.ids import Ids, Join, check_unique, id_columns, join, joins, no_match
from kfc_core.reading.columns import Column, type_columns
from kfc_core.reading.reader import Table, fold

MAX_SITES = 2_000
MAX_PAIRS = 10_000_000  # 80 MB as a matrix, of which the solvers hold a few copies
MAX_COST = 1e12
LISTED_PAIRS = 12
COST_WORDS = re.compile(r"dist|time|cost|dur|minut|mins?\b|second|hour|km|mile|met(er|re)|length")
ORIGIN_WORDS = re.compile(r"orig|from|source|start|home|input")
NO_ROUTE = {"inf", "+inf", "infinity", "∞", "unreachable"}


@dataclass(frozen=True, eq=False)
class Travel:
    sites: list[str]
    costs: Floats  # sites x rows of the people's table; inf where the pair is missing
    site_rows: Ints | None  # of the sites' table, if there is one
    id_column: str  # of the people's table
    cost_name: str  # empty for a wide table
    notices: tuple[Notice, ...]


@dataclass(frozen=True, eq=False)
class _Pairs:
    """Any layout, as one line for each pair."""

    people: Join
    sites: Ids
    costs: Floats  # NaN where there is none
    lines: Ints  # the row of the travel table
    cost_name: str
    notices: list[Notice]


def read_travel(
    table: Table,
    people: Table,
    site_table: Table | None = None,
    *,
    id_column: str | None = None,
    cost_column: str | None = None,
) -> Travel:
    """`id_column` is a column of `people`, and `cost_column` one of a long `table`."""
    own_notices = [Notice(f"{table.name}: {n.text}", n.detail) for n in table.notices]
    with kept_with_errors(own_notices):
        if table.overfull.any():
            raise InputError(
                f"Row {listing(np.flatnonzero(table.overfull) + 1)} of {table.name} has more "
                "fields than there are columns. Put quotes around cells that hold the separator."
            )
        pairs = _pairs(table, people, site_table, id_column, cost_column)
        check_unique(pairs.people.own, people.name)
        names, site_of_value, site_rows, about_sites = _sites(pairs.sites, site_table, table.name)
        costs = _matrix(pairs, names, site_of_value, table.name)
    if table.detected.get("Header row") == "none" and not pairs.cost_name:
        own_notices = []  # its first row served as the header after all
    notices = [*own_notices, *pairs.notices, *pairs.people.notices(table.name), *about_sites]
    if unknown := pairs.people.unknown:
        said = f"{table.name} has {counted(len(unknown), 'id')} that {people.name} lacks"
        notices.append(Notice(f"{said}; those trips are not used.", f"See {quoted(unknown)}."))
    notices += _missing_pairs(costs, names, pairs.people.own, table.name)
    return Travel(names, costs, site_rows, pairs.people.own.name, pairs.cost_name, (*notices,))


def _pairs(
    table: Table, people: Table, sites: Table | None, id_column: str | None, cost: str | None
) -> _Pairs:
    own = id_columns(people, id_column)
    cost_column = None if cost is None else table.column(cost)
    columns = [c for c in table.columns.values() if c is not cost_column]
    # Only a long table has its ids far to the right, and it has few columns.
    candidates = [Ids.of(c) for c in columns[:12] if c.distinct <= max(50_000, 20 * len(people))]
    down = joins(own, candidates)
    headed = _with_header(table)
    across = joins(own, [Ids.from_texts("the header", headed.columns)])
    if across and cost is None and (not down or across[0].found > down[0].found):
        return _sites_down(headed, across[0], sites)
    if not down:
        raise no_match(people, own, table.name)
    tied = [one for one in down if one.own is down[0].own and one.merit == down[0].merit]
    best = max(tied, key=lambda one: bool(ORIGIN_WORDS.search(fold(one.other.name))))
    others = [column for column in columns if column.name != best.other.name]
    one_number = sum(column.numbers is not None for column in others) == 1 < len(others)
    if cost is None and len(table) < 1.5 * len(best.other.values) and not one_number:
        key = list(headed.columns)[list(table.columns).index(best.other.name)]
        return _sites_across(headed, join(best.own, Ids.of(headed.columns[key])), people)
    pairs = _long(table, best, others, sites, cost_column)
    if any(one.other.name == pairs.sites.name for one in tied):
        said = f"In {table.name}, trips were taken to run from “{best.other.name}” to sites in"
        pairs.notices.append(Notice(f"{said} “{pairs.sites.name}”."))
    return pairs


def _with_header(table: Table) -> Table:
    """The reader takes a header of numeric ids for data, but a wide table always has one."""
    if table.detected.get("Header row") != "none" or len(table) < 2:
        return table
    names = [column.cells(np.array([0]))[0] for column in table.columns.values()]
    if len(set(names)) < len(names):
        return table
    cells = {name: c.text[1:] for name, c in zip(names, table.columns.values(), strict=True)}
    return replace(table, columns=type_columns(cells, None, ","), overfull=table.overfull[1:])


def _long(
    table: Table, people: Join, others: list[Column], sites: Table | None, cost: Column | None
) -> _Pairs:
    candidates = [Ids.of(column) for column in others if column.distinct <= 50 * MAX_SITES]
    if not candidates or (cost is None and len(others) < 2):
        raise InputError(
            f"{table.name} has the columns {quoted(table.columns)}, but a long travel table needs "
            "three: the row's id, the site and the cost. Add the one that is lacking."
        )
    named = {one.other.name for one in joins(id_columns(sites), candidates)} if sites else set()

    def merit(ids: Ids) -> tuple[float, ...]:
        # With the row's id, the site tells the lines apart, and with few values.
        distinct = _count_pairs(people.other.codes, ids.codes) / len(table)
        text = table.columns[ids.name].numbers is None
        costly = not text and bool(COST_WORDS.search(fold(ids.name)))
        return distinct > 0.4, not costly, ids.name in named, text, distinct / len(ids.values)

    site = max(candidates, key=merit)
    notices: list[Notice] = []
    if cost is None:
        rest = [column for column in others if column.name != site.name]
        cost = _cost_column(table.name, rest, (people.other, site), notices)
    costs = _costs(cost, table.name)
    return _Pairs(people, site, costs, np.arange(len(table)), cost.name, [*notices, *cost.doubts])


def _count_pairs(first: Ints, second: Ints) -> int:
    return len(pd.unique(first * (second.max() + 1) + second))


def _cost_column(
    file: str, columns: list[Column], keys: tuple[Ids, Ids], notices: list[Notice]
) -> Column:
    def varies(column: Column) -> bool:
        """A row's population or a site's seats, repeated on each line, is no cost."""
        ids = Ids.of(column)
        own = all(_count_pairs(key.codes, ids.codes) > len(key.values) for key in keys)
        return own and not ids.is_row_number

    numeric = [column for column in columns if column.numbers is not None]
    if not numeric:
        raise InputError(
            f"{file} has no column of numbers beside “{keys[0].name}” and “{keys[1].name}”. Give "
            "each trip's cost as a plain number, such as minutes or metres."
        )
    likely = [column for column in numeric if varies(column)] or numeric
    if len(likely) == 1:
        return likely[0]
    named = [column for column in likely if COST_WORDS.search(fold(column.name))]
    if len(named) != 1:
        raise InputError(
            f"In {file}, the cost of a trip could be any of {quoted(c.name for c in likely)}. "
            "Name one (--travel-cost)."
        )
    said = f"The cost of a trip was taken from “{named[0].name}” in {file}."
    notices.append(Notice(f"{said} To use another column, name it (--travel-cost)."))
    return named[0]


def _sites_across(table: Table, people: Join, people_table: Table) -> _Pairs:
    """A line for each row, and a column for each site."""
    others = [column for column in table.columns.values() if column.name != people.other.name]
    describing = {fold(name) for name in people_table.columns}
    columns = [
        column
        for column in others
        if (column.numbers is not None or column.missing.all())
        and fold(column.name) not in describing
        and not (column.name == "column_1" and Ids.of(column).is_row_number)
    ]
    if not columns:
        raise InputError(
            f"{table.name} has no column of costs beside “{people.other.name}”. Give it a column "
            "of numbers for each site, or a line for each pair of a row and a site."
        )
    lines = np.tile(np.arange(len(table)), len(columns))
    site = np.repeat(np.arange(len(columns)), len(table))
    return _wide(
        table,
        replace(people, other=replace(people.other, codes=people.other.codes[lines])),
        Ids("the header", [column.name for column in columns], site),
        columns,
        [column.name for column in others if column not in columns],
    )


def _sites_down(table: Table, people: Join, sites: Table | None) -> _Pairs:
    """A line for each site, and a column for each row."""
    everything = list(table.columns.values())
    rest = [column for column, row in zip(everything, people.rows, strict=True) if row < 0]
    if not rest:
        raise InputError(
            f"{table.name} has a column for each row but none that names the sites. Add one."
        )
    matched = joins(id_columns(sites), [Ids.of(c) for c in rest[:12]]) if sites else []
    label = min(rest, key=lambda column: column.numbers is not None)
    site = matched[0].other if matched else Ids.of(label)
    kept = np.flatnonzero(people.rows >= 0)
    header = Ids.from_texts("the header", [everything[place].name for place in kept])
    return _wide(
        table,
        join(people.own, replace(header, codes=np.repeat(header.codes, len(table)))),
        replace(site, codes=np.tile(site.codes, len(kept))),
        [everything[place] for place in kept],
        [column.name for column in rest if column.name != site.name],
    )


def _wide(
    table: Table, people: Join, sites: Ids, columns: list[Column], unused: list[str]
) -> _Pairs:
    costs = np.concatenate([_costs(column, table.name) for column in columns])
    notices = [doubt for column in columns for doubt in column.doubts][:2]
    if unused:
        notices.append(Notice(f"In {table.name}, no costs were read from {quoted(unused)}."))
    return _Pairs(people, sites, costs, np.tile(np.arange(len(table)), len(columns)), "", notices)


def _costs(column: Column, file: str) -> Floats:
    numbers = np.full(len(column.text), np.nan) if column.numbers is None else column.numbers
    sound = (numbers >= 0) & (numbers <= MAX_COST)
    doubtful = np.flatnonzero(~sound & ~column.missing)
    for row, cell in zip(doubtful, column.cells(doubtful), strict=True):
        if fold(cell) not in NO_ROUTE:
            raise InputError(
                f"In {file}, “{column.name}” is {quoted([cell])} in row {row + 1}, but a cost must "
                f"be a number from 0 to {MAX_COST:g}. Correct it, or leave it empty to forbid "
                "that trip."
            )
    return np.where(sound, numbers, np.nan)


def _sites(
    sites: Ids, table: Table | None, file: str
) -> tuple[list[str], Ints, Ints | None, list[Notice]]:
    """Their names, the site of each of `sites.values` (or -1), and their rows in `table`."""
    if table is None:
        if "" in sites.values:
            row = np.argmax(sites.codes == sites.values.index("")) + 1
            raise InputError(f"In {file}, “{sites.name}” is empty in row {row}. Name the site.")
        return sites.values, np.arange(len(sites.values)), None, []
    own = id_columns(table)
    if not (found := joins(own, [sites])):
        raise InputError(
            f"The sites in {file}, such as {quoted(sites.values[:2])}, are in no column of "
            f"{table.name} that names each site once. Give the sites the same names in both."
        )
    best = found[0]
    check_unique(best.own, table.name)
    rows = np.unique(best.row_of_value[best.row_of_value >= 0])
    notices = best.notices(file)
    if best.unknown:
        said = f"Left out {counted(len(best.unknown), 'site')} of {file} that {table.name} lacks"
        notices.append(Notice(f"{said}: {quoted(best.unknown)}."))
    if absent := best.own.at(np.setdiff1d(np.arange(len(table)), rows)):
        said = f"Left out {counted(len(absent), 'site')} of {table.name} with no trip in {file}"
        notices.append(Notice(f"{said}: {quoted(absent)}."))
    place = np.where(best.row_of_value >= 0, np.searchsorted(rows, best.row_of_value), -1)
    return best.own.at(rows), place, rows, notices


def _matrix(pairs: _Pairs, names: list[str], site_of_value: Ints, file: str) -> Floats:
    ids = pairs.people.own
    if len(names) > MAX_SITES or len(names) * len(ids.codes) > MAX_PAIRS:
        raise InputError(
            f"{file} has {len(names):,} sites for {len(ids.codes):,} rows; the limits are "
            f"{MAX_SITES:,} sites and {MAX_PAIRS:,} pairs. Use fewer sites, or larger areas."
        )
    site, row = site_of_value[pairs.sites.codes], pairs.people.rows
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
            f"{listing(pairs.lines[used][same] + 1)}), but a pair must have one. Keep one line "
            "for each pair."
        )
    return costs


def _missing_pairs(costs: Floats, names: list[str], ids: Ids, file: str) -> list[Notice]:
    site, row = np.nonzero(np.isinf(costs))
    if not len(site):
        return []
    said = (
        f"{file} has no cost for {len(site):,} of the {costs.size:,} pairs of a row and a site. "
        "Those trips are forbidden."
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
