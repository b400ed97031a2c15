"""Whether a travel table is long or wide, and the pairs of a wide one."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from kfc_core.errors import InputError
from kfc_core.notices import FixableError, Notice, quoted
from kfc_core.preparing.choices import Match, Preparation
from kfc_core.preparing.guessing.names import words
from kfc_core.preparing.joining import evidence, headings
from kfc_core.preparing.joining.headings import HEADER
from kfc_core.preparing.joining.ids import (
    FIRST_COLUMNS,
    Ids,
    census_ids,
    id_columns,
    searched_columns,
)
from kfc_core.preparing.joining.joins import Join, join, joins
from kfc_core.preparing.joining.matching import Matching, Side, remedy_for
from kfc_core.preparing.places.coordinates import find_coordinates
from kfc_core.preparing.travel.long import COST_WORDS, ends_of_routes, read_long
from kfc_core.preparing.travel.pairs import Pairs, costs_in
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table, fold

ENDS = headings.DESTINATION - {"d"} | {"near", "nearest", "closest", "hub"}


def read_pairs(
    table: Table, people: Table, sites: Table | None, choices: Preparation, notices: list[Notice]
) -> tuple[Pairs, Join]:
    headed = table.with_first_row_as_header()  # a wide table has one, even if it is all numbers
    cost = None if choices.travel_cost is None else table.column(choices.travel_cost)
    starts = [
        Ids.of(column)
        for column in searched_columns(table, most_cells=0)
        if column is not cost and column.distinct <= max(50_000, 20 * len(people))
    ]
    starts += [*ends_of_routes(table)[:1], *census_ids(table)]
    matching = Matching("travel", Side.of_rows(people), Side(table.name, starts, table), choices)
    header = Ids.from_texts(HEADER, headed.columns)
    if cost is None and _has_rows_across(matching, header):
        found = replace(matching, other=Side(table.name, [header], table)).choose(notices)
        return _sites_down(headed, found, sites, choices, notices), found
    found = matching.choose(notices)
    named, others = choices.match("sites").other, _beside_the_id(table, found, people)
    may_be_wide = len(table) < 1.5 * len(found.other.texts) and found.other.name in table.columns
    may_be_wide &= cost is None and named in (None, HEADER)
    if may_be_wide and (named or _is_wide(table, others, header, sites, choices)):
        if headed is not table:  # the corner cell is no id
            key = list(headed.columns.values())[list(table.columns).index(found.other.name)]
            found = join(found.own, Ids.of(key))
            notices.append(matching.record(found))
        return _sites_across(headed, found, people, notices), found
    if may_be_wide:  # so the row's own columns cannot be told from costs by their repeats
        kept = {c.name: c for c in (table.columns[found.other.name], *others)}
        table = replace(table, columns=kept)
    return read_long(table, found, sites, choices, notices), found


def _has_rows_across(matching: Matching, header: Ids) -> bool:
    if matching.asked.other is not None:
        return matching.asked.other == HEADER
    down = matching.readings[:1]
    across = joins(matching.own.named(matching.asked.own), [header])
    most = max(across, key=lambda one: one.found, default=None)
    if most is None or not down:
        return most is not None
    # Costs can hold every small id by chance, but then they hold much else too.
    merits = [(evidence.strength(one, False) == evidence.CODES, one.found) for one in (most, *down)]
    return merits[0] > merits[1] or (merits[0] == merits[1] and down[0].known < 0.5 < most.known)


def _is_wide(
    table: Table, others: list[Column], header: Ids, sites: Table | None, choices: Preparation
) -> bool:
    """Of a table with one line for each row, as a long one has that gives only the nearest site."""
    numeric = [column for column in others if column.numbers is not None]
    if len(others) < 2:
        return True
    if sites:
        own = id_columns(sites)
        if any(one.found >= max(2, len(numeric) / 2) for one in joins(own, [header])):
            return True
        if any(one.known == 1 for one in joins(own, [Ids.of(c) for c in others[:FIRST_COLUMNS]])):
            return False
    costly = [column for column in numeric if COST_WORDS.search(fold(column.name))]
    # Each could name a site: text or whole numbers, of which some repeat.
    naming = [
        column
        for column in others[:FIRST_COLUMNS]
        if column not in costly and column.distinct < len(table)
        if column.numbers is None or not np.nan_to_num(column.numbers % 1).any()
    ]
    ends = [column for column in naming if not ENDS.isdisjoint(words(column.name))]
    if len(numeric) == 1 or (ends and 0 < len(costly) <= 3):
        return False
    if len(others) > 3:
        return True
    most = max(column.distinct for column in others)
    few = [c for c in naming if 3 * c.distinct <= len(table) and 1.5 * c.distinct < most]
    if doubtful := [c for c in few if (costly if c.numbers is None else len(others) == 2)]:
        name = doubtful[0].name
        error = FixableError(
            f"{table.name} has one line for each row. “{name}” may name a site, beside the trip "
            "to it; or each column may give the trips to a site. Say which.",
            remedy_for(choices, Match("sites", None, name), f"“{name}” names the site"),
        )
        both = remedy_for(choices, Match("sites", None, HEADER), "Each column is a site")
        error.other_remedies = (both,)
        raise error
    return True


def _beside_the_id(table: Table, people: Join, people_table: Table) -> list[Column]:
    """Without those that describe the row, or only number the lines."""
    describing = {fold(name) for name in (*people_table.columns, people.other.name)}
    place = find_coordinates(table.columns.values()) or ()
    return [
        column
        for column in table.columns.values()
        if not (fold(column.name) in describing or column in place or _numbers_the_lines(column))
    ]


def _sites_across(table: Table, people: Join, people_table: Table, notices: list[Notice]) -> Pairs:
    """A line for each row, and a column for each site."""
    others = [column for column in table.columns.values() if column.name != people.other.name]
    beside = _beside_the_id(table, people, people_table)
    columns = [column for column in beside if column.numbers is not None or column.missing.all()]
    if not columns:
        raise InputError(
            f"{table.name} has no column of costs beside “{people.other.name}”. Give it a column "
            "of numbers for each site, or a line for each pair of a row and a site."
        )
    names = pa.array([column.name for column in columns])
    sites = Ids(HEADER, names, np.repeat(np.arange(len(columns)), len(table)))
    costs = _costs(table, columns, [c.name for c in others if c not in columns], notices)
    return Pairs(np.tile(people.rows, len(columns)), [sites], costs, len(table))


def _numbers_the_lines(column: Column) -> bool:
    is_nameless = column.name == "column_1" or headings.OWN_NUMBERING.fullmatch(column.name)
    return bool(is_nameless) and (ids := Ids.of(column)).is_numbering and not ids.repeated


def _sites_down(
    table: Table, people: Join, sites: Table | None, choices: Preparation, notices: list[Notice]
) -> Pairs:
    """A line for each site, and a column for each row."""
    everything = list(table.columns.values())
    rest = [column for column, row in zip(everything, people.rows, strict=True) if row < 0]
    if named := choices.match("sites").other:
        rest = [table.column(named)]
    if not rest:
        raise InputError(
            f"{table.name} has a column for each row but none that names the sites. Add one."
        )
    labels = [Ids.of(column) for column in rest[:FIRST_COLUMNS]]
    label = min(labels, key=lambda ids: table.columns[ids.name].numbers is not None)
    labels = [label, *(ids for ids in labels if sites and ids is not label and not ids.repeated)]
    kept = np.flatnonzero(people.rows >= 0)
    unused = [column.name for column in rest if column.name != label.name]
    return Pairs(
        np.repeat(people.rows[kept], len(table)),
        [replace(ids, codes=np.tile(ids.codes, len(kept))) for ids in labels],
        _costs(table, [everything[place] for place in kept], unused, notices),
        len(table),
    )


def _costs(
    table: Table, columns: list[Column], unused: list[str], notices: list[Notice]
) -> np.ndarray:
    notices += [doubt for column in columns for doubt in column.doubts][:2]
    if unused:
        notices.append(Notice(f"In {table.name}, no costs were read from {quoted(unused)}."))
    return np.concatenate([costs_in(column, table.name) for column in columns])
