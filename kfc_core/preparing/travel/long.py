"""A travel table with a line for each trip: which column is the site, and which the cost."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from kfc_core.errors import InputError
from kfc_core.notices import FixableError, Notice, Remedy, quoted
from kfc_core.preparing.choices import Match, Preparation
from kfc_core.preparing.guessing.names import words
from kfc_core.preparing.joining.evidence import Strength, strength
from kfc_core.preparing.joining.headings import ENDS, STARTS, direction
from kfc_core.preparing.joining.ids import MOSTLY, Ids, id_columns
from kfc_core.preparing.joining.joins import Join, joins
from kfc_core.preparing.joining.matching import MOST_OFFERED, remedy_for
from kfc_core.preparing.travel.pairs import Pairs, costs_in
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table, fold

COST_WORDS = re.compile(
    r"dist|time|cost|dur|minut|mins?\b|second|hour|km|mile|met(er|re)|length|_secs?$|_m$"
)
RANK_WORDS = {"rank", "order", "seq", "sequence", "nth"}
ROUTE_NAME = "Name"  # the column in which ArcGIS names each trip
MOST_SITES = 100_000  # a column with more values is not tried as the site
SAMPLE = 5_000  # lines that are enough to tell whether a column ranks the costs


class _SiteSigns(NamedTuple):
    """The signs that a column names each trip's site. Earlier fields count first."""

    tells_lines_apart: bool  # together with the origin
    is_not_named_otherwise: bool  # as a cost, an origin or a rank
    matches_site_table: bool
    is_named_as_site: bool
    is_text: bool
    does_not_rank_costs: bool


def read_long(
    table: Table, origins: Join, sites: Table | None, choices: Preparation, notices: list[Notice]
) -> Pairs:
    cost = None if choices.travel_cost is None else table.column(choices.travel_cost)
    route_ends = ends_of_routes(table)[1:]
    taken = {origins.other.name, ROUTE_NAME} if route_ends else {origins.other.name}
    others = [
        column
        for column in table.columns.values()
        if column.name not in taken and column is not cost
    ]
    candidates = route_ends + [Ids.of(column) for column in others if column.distinct <= MOST_SITES]
    if not candidates or (cost is None and len(others) + len(route_ends) < 2):
        raise InputError(
            f"{table.name} has the columns {quoted(table.columns)}, but a long travel table needs "
            "three: the row's id, the site and the cost. Add the one that is lacking."
        )
    named = choices.match("sites").other
    if not named:
        site = _site_column(table, origins.other, candidates, sites, choices)
    elif route_ends and named == route_ends[0].name:
        site = route_ends[0]
    else:
        site = Ids.of(table.column(named))
    if cost is None:
        rest = [column for column in others if column.name != site.name]
        cost = _cost_column(table.name, rest, origins.other, site, notices)
    notices += cost.doubts
    other_names_of_site = [
        ids
        for ids in candidates
        if ids.name not in (site.name, cost.name) and _name_the_same_things(ids, site)
    ]
    costs = costs_in(cost, table.name)
    return Pairs(origins.rows, [site, *other_names_of_site], costs, len(table), cost.name)


def ends_of_routes(table: Table) -> list[Ids]:
    """The origins and the destinations in a column of "origin - destination", if there is one.

    ArcGIS numbers both ends of a trip for itself, so only that column has their true ids.
    """
    routes = table.columns.get(ROUTE_NAME)
    if routes is None or not pc.all(pc.match_substring(routes.text, " - ")).as_py():
        return []
    ends = pc.split_pattern(routes.text, " - ", max_splits=1)
    return [
        Ids.from_cells(f"{ROUTE_NAME} (from)", pc.list_element(ends, 0)),
        Ids.from_cells(f"{ROUTE_NAME} (to)", pc.list_element(ends, 1)),
    ]


def is_named_as_cost(name: str) -> bool:
    return bool(COST_WORDS.search(fold(name)))


def _is_named_as_rank(name: str) -> bool:
    return not RANK_WORDS.isdisjoint(words(name))


def _site_column(
    table: Table, origins: Ids, candidates: list[Ids], sites: Table | None, choices: Preparation
) -> Ids:
    """The column that names each trip's site. If that is doubtful, it asks."""
    in_site_table = _columns_matching(sites, candidates)
    signs: dict[Ids, _SiteSigns] = {}
    # With the origin, the site tells the lines apart, and it does so with few values.
    economy: dict[Ids, float] = {}
    for ids in candidates:
        told_apart = origins.pairs_with(ids) / len(table)
        signs[ids] = _site_signs(table, origins, ids, told_apart, ids.name in in_site_table)
        economy[ids] = told_apart / len(ids.texts)
    best = max(candidates, key=lambda ids: (signs[ids], economy[ids]))
    if _is_named_as_rank(best.name):
        raise _only_ranks(table.name, best.name)
    rivals = [
        ids
        for ids in candidates
        if signs[ids] == signs[best]
        and economy[ids] >= MOSTLY * economy[best]
        and not _name_the_same_things(ids, best)
    ]
    if rivals:
        options = [best, *rivals]
        doubt = f"could be any of {quoted(ids.name for ids in options)}"
        raise _which_site(table.name, doubt, options, choices)
    if not (signs[best].does_not_rank_costs or signs[best].is_named_as_site):
        doubt = f"could be {quoted([best.name])}, but that also ranks the costs"
        raise _which_site(table.name, doubt, [best], choices)
    return best


def _columns_matching(sites: Table | None, candidates: list[Ids]) -> set[str]:
    """The names of the candidates that mostly hold codes of the sites' table."""
    if not sites:
        return set()
    return {
        join.other.name
        for join in joins(id_columns(sites), candidates)
        if strength(join, has_true_ids=True) is Strength.CODES and join.share_of_other > 0.5
    }


def _site_signs(
    table: Table, origins: Ids, ids: Ids, told_apart: float, matches_site_table: bool
) -> _SiteSigns:
    """`told_apart` is the share of the lines that this column and the origin tell apart."""
    is_text = ids.name not in table.columns or table.columns[ids.name].numbers is None
    is_cost = not is_text and is_named_as_cost(ids.name)
    is_rank = _is_named_as_rank(ids.name)
    return _SiteSigns(
        tells_lines_apart=told_apart > 0.4,
        is_not_named_otherwise=not (is_cost or direction(ids.name) == STARTS or is_rank),
        matches_site_table=matches_site_table,
        is_named_as_site=told_apart > MOSTLY and direction(ids.name) == ENDS and not is_rank,
        is_text=is_text,
        does_not_rank_costs=not _ranks_costs(table, origins, ids),
    )


def _which_site(file: str, doubt: str, options: list[Ids], choices: Preparation) -> FixableError:
    first, *others = (
        remedy_for(choices, Match("sites", None, ids.name), f"Sites are in “{ids.name}”")
        for ids in options[:MOST_OFFERED]
    )
    error = FixableError(f"In {file}, the site of a trip {doubt}. Name it.", first)
    error.other_remedies = tuple(others)
    return error


def _only_ranks(file: str, name: str) -> InputError:
    return InputError(
        f"{file} needs a column for the site and one for the cost, and “{name}” only ranks each "
        "row's trips. Export it again, with the destinations' ids."
    )


def _ranks_costs(table: Table, origins: Ids, ids: Ids) -> bool:
    """Whether a column is a rank: 1 for each row's nearest site, 2 for the next, and so on."""
    if ids.name not in table.columns or not ids.is_numbering:
        return False
    ranks = table.columns[ids.name].numbers
    if ranks is None:
        return False
    starts = origins.codes[:SAMPLE]
    order = np.lexsort((ranks[:SAMPLE], starts))
    has_same_origin = np.diff(starts[order]) == 0  # as the line before, in that order
    if has_same_origin.sum() < 20:
        return False
    for column in table.columns.values():
        if column.numbers is None or column.name == ids.name:
            continue
        rises_with_rank = (np.diff(column.numbers[order])[has_same_origin] >= 0).all()
        if rises_with_rank and _varies_by_trip(column, origins, ids):
            return True
    return False


def _name_the_same_things(first: Ids, second: Ids) -> bool:
    """Codes go by first appearance, so two names for the same things have the same codes."""
    return np.array_equal(first.codes, second.codes)


def _varies_by_trip(column: Column, origins: Ids, sites: Ids) -> bool:
    """Whether it could be a cost, unlike a row's population, a site's seats or a line's number."""
    ids = Ids.of(column)
    if ids.is_numbering and not ids.repeated:
        return False
    return all(end.pairs_with(ids) > len(end.texts) for end in (origins, sites))


def _cost_column(
    file: str, columns: list[Column], origins: Ids, sites: Ids, notices: list[Notice]
) -> Column:
    """The column that holds each trip's cost. If that is doubtful, it asks."""
    ranks = [column for column in columns if _is_named_as_rank(column.name)]
    numeric = [column for column in columns if column.numbers is not None and column not in ranks]
    if ranks and not numeric:
        raise _only_ranks(file, ranks[0].name)
    if not numeric:
        raise InputError(
            f"{file} has no column of numbers beside “{origins.name}” and “{sites.name}”. Give "
            "each trip's cost as a plain number, such as minutes or metres."
        )
    if len(numeric) == 1:
        return numeric[0]
    likely = [column for column in numeric if _varies_by_trip(column, origins, sites)] or numeric
    if len(likely) == 1:
        return likely[0]
    named = [column for column in likely if is_named_as_cost(column.name)]
    if len(named) != 1:
        raise _which_cost(file, likely, offered=named or likely)
    warning = (
        f"The cost of a trip was taken from “{named[0].name}” in {file}. To use another column, "
        "name it (--travel-cost)."
    )
    notices.append(Notice(warning))
    return named[0]


def _which_cost(file: str, likely: list[Column], offered: list[Column]) -> FixableError:
    names = quoted(column.name for column in likely)
    error = FixableError(
        f"In {file}, the cost of a trip could be any of {names}. Name one (--travel-cost)."
    )
    error.other_remedies = tuple(
        Remedy(f"Use “{column.name}”", {"travel_cost": column.name}, "")
        for column in offered[:MOST_OFFERED]
    )
    return error
