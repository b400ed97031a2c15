"""Finding out how a travel table is laid out, and reading its pairs accordingly.

A *long* table has a line for each trip. A *wide* one has a line for each row and a column for each
site, or the other way round.
"""

from dataclasses import replace

import numpy as np

from kfc_core.notices import FixableError, Notice
from kfc_core.preparing.choices import Match, Preparation
from kfc_core.preparing.guessing.names import says
from kfc_core.preparing.joining import headings
from kfc_core.preparing.joining.evidence import Strength, strength
from kfc_core.preparing.joining.headings import HEADER
from kfc_core.preparing.joining.ids import (
    FIRST_COLUMNS,
    Ids,
    census_ids,
    id_columns,
    searched_columns,
)
from kfc_core.preparing.joining.joins import Join, join, joins
from kfc_core.preparing.joining.matching import Matching, remedy_for
from kfc_core.preparing.joining.sides import JoinSide
from kfc_core.preparing.travel.long import ends_of_routes, is_named_as_cost, read_long
from kfc_core.preparing.travel.pairs import Pairs
from kfc_core.preparing.travel.wide import columns_about_trips, read_sites_across, read_sites_down
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table

DESTINATION_WORDS = (headings.DESTINATION - {"d"}) | {"near", "nearest", "closest", "hub"}


def read_pairs(
    table: Table, people: Table, sites: Table | None, choices: Preparation, notices: list[Notice]
) -> tuple[Pairs, Join]:
    """The travel table's trips, and the join of their origins to the main table, `people`."""
    headed = table.with_first_row_as_header()  # a wide table has one, even if it is all numbers
    header = Ids.from_texts(HEADER, headed.columns)
    trips_side = JoinSide(table.name, _possible_origins(table, people, choices), table)
    matching = Matching("travel", JoinSide.of_rows(people), trips_side, choices)
    if choices.travel_cost is None and _has_rows_across(matching, header):
        origins = replace(matching, other=JoinSide(table.name, [header], table)).choose(notices)
        return read_sites_down(headed, origins, sites, choices, notices), origins

    origins = matching.choose(notices)
    if not _may_be_wide(table, origins, choices):
        return read_long(table, origins, sites, choices, notices), origins

    columns = columns_about_trips(table, origins, people)
    is_said_to_be_wide = choices.match("sites").other == HEADER
    if is_said_to_be_wide or _is_wide(table, columns, header, sites, choices):
        if headed is not table:  # the corner cell is no id, so the join is made again without it
            position = list(table.columns).index(origins.other.name)
            origins = join(origins.own, Ids.of(list(headed.columns.values())[position]))
            notices.append(matching.record(origins))
        return read_sites_across(headed, origins, people, notices), origins

    # With one line for each row, no repeats tell the row's own columns from costs. So drop them.
    kept = [table.columns[origins.other.name], *columns]
    table = replace(table, columns={column.name: column for column in kept})
    return read_long(table, origins, sites, choices, notices), origins


def _possible_origins(table: Table, people: Table, choices: Preparation) -> list[Ids]:
    """The columns of the travel table that could hold the ids of the rows."""
    cost = None if choices.travel_cost is None else table.column(choices.travel_cost)
    most_ids = max(50_000, 20 * len(people))
    columns = [
        Ids.of(column)
        for column in searched_columns(table, most_cells=0)
        if column is not cost and column.distinct <= most_ids
    ]
    return [*columns, *ends_of_routes(table)[:1], *census_ids(table)]


def _has_rows_across(matching: Matching, header: Ids) -> bool:
    """Whether the rows' ids are in the travel table's header, and not in one of its columns."""
    if matching.asked.other is not None:
        return matching.asked.other == HEADER
    by_column = matching.possible_joins
    by_header = joins(matching.own.named(matching.asked.own), [header])
    if not by_header:
        return False
    if not by_column:
        return True
    across = max(by_header, key=lambda candidate: candidate.rows_matched)
    down = by_column[0]

    def merit(candidate: Join) -> tuple[bool, int]:
        is_by_codes = strength(candidate, has_true_ids=False) is Strength.CODES
        return is_by_codes, candidate.rows_matched

    if merit(across) != merit(down):
        return merit(across) > merit(down)
    # Costs can hold every small id by chance, but then they hold much else too.
    return down.share_of_other < 0.5 < across.share_of_other


def _may_be_wide(table: Table, origins: Join, choices: Preparation) -> bool:
    """Whether there is about one line for each row, and the user has not said that it is long."""
    if choices.travel_cost is not None or choices.match("sites").other not in (None, HEADER):
        return False
    return len(table) < 1.5 * len(origins.other.texts) and origins.other.name in table.columns


def _is_wide(
    table: Table, columns: list[Column], header: Ids, sites: Table | None, choices: Preparation
) -> bool:
    """Whether a table with one line for each row is wide. If that is doubtful, it asks.

    The table could also be a long one that gives only each row's nearest site. `columns` are those
    that say something of trips.
    """
    if len(columns) < 2:
        return True
    numeric = [column for column in columns if column.numbers is not None]
    if sites:
        site_ids = id_columns(sites)
        enough = max(2, len(numeric) / 2)
        if any(by_header.rows_matched >= enough for by_header in joins(site_ids, [header])):
            return True
        first_columns = [Ids.of(column) for column in columns[:FIRST_COLUMNS]]
        if any(by_column.share_of_other == 1 for by_column in joins(site_ids, first_columns)):
            return False
    costs = [column for column in numeric if is_named_as_cost(column.name)]
    possible_sites = [
        column
        for column in columns[:FIRST_COLUMNS]
        if column not in costs and _could_name_sites(column)
    ]
    has_destination = any(says(column, DESTINATION_WORDS) for column in possible_sites)
    if len(numeric) == 1 or (has_destination and 0 < len(costs) <= 3):
        return False
    if len(columns) <= 3:
        for column in possible_sites:
            if _is_doubtful(column, columns, has_named_costs=bool(costs)):
                raise _long_or_wide(table.name, column.name, choices)
    return True


def _could_name_sites(column: Column) -> bool:
    """Whether it holds text or whole numbers, of which some repeat."""
    if column.distinct >= len(column.text):
        return False
    return column.numbers is None or not np.nan_to_num(column.numbers % 1).any()


def _is_doubtful(column: Column, columns: list[Column], has_named_costs: bool) -> bool:
    """Whether it has so few values, beside the other columns, that it may well name the site."""
    most_values = max(other.distinct for other in columns)
    has_few_values = 3 * column.distinct <= len(column.text) and 1.5 * column.distinct < most_values
    if column.numbers is None:
        return has_few_values and has_named_costs
    return has_few_values and len(columns) == 2


def _long_or_wide(file: str, column: str, choices: Preparation) -> FixableError:
    error = FixableError(
        f"{file} has one line for each row. “{column}” may name a site, beside the trip "
        "to it; or each column may give the trips to a site. Say which.",
        remedy_for(choices, Match("sites", None, column), f"“{column}” names the site"),
    )
    as_wide = remedy_for(choices, Match("sites", None, HEADER), "Each column is a site")
    error.other_remedies = (as_wide,)
    return error
