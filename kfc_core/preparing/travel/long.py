"""A travel table with a line for each trip: which column is the site, and which the cost."""

import re

import numpy as np
import pyarrow.compute as pc

from kfc_core.errors import InputError
from kfc_core.notices import FixableError, Notice, Remedy, quoted
from kfc_core.preparing.choices import Match, Preparation
from kfc_core.preparing.guessing.names import words
from kfc_core.preparing.joining.evidence import CODES, strength
from kfc_core.preparing.joining.headings import direction
from kfc_core.preparing.joining.ids import MOSTLY, Ids, id_columns
from kfc_core.preparing.joining.joins import Join, joins
from kfc_core.preparing.joining.matching import remedy_for
from kfc_core.preparing.travel.pairs import Pairs, costs_in
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table, fold

COST_WORDS = re.compile(
    r"dist|time|cost|dur|minut|mins?\b|second|hour|km|mile|met(er|re)|length|_secs?$|_m$"
)
RANK_WORDS = {"rank", "order", "seq", "sequence", "nth"}
MOST_SITES = 100_000
SAMPLE = 5_000


def ends_of_routes(table: Table) -> list[Ids]:
    """ArcGIS numbers both ends for itself, but names each trip "origin - destination"."""
    name = table.columns.get("Name")
    if name is None or not pc.all(pc.match_substring(name.text, " - ")).as_py():
        return []
    ends = pc.split_pattern(name.text, " - ", max_splits=1)
    return [
        Ids.from_cells(f"Name ({end})", pc.list_element(ends, place))
        for place, end in enumerate(("from", "to"))
    ]


def read_long(
    table: Table, people: Join, sites: Table | None, choices: Preparation, notices: list[Notice]
) -> Pairs:
    cost = None if choices.travel_cost is None else table.column(choices.travel_cost)
    others = [c for c in table.columns.values() if c.name != people.other.name and c is not cost]
    ends = ends_of_routes(table)[1:]
    others = [column for column in others if not (ends and column.name == "Name")]
    candidates = [*ends, *(Ids.of(c) for c in others if c.distinct <= MOST_SITES)]
    if not candidates or (cost is None and len(others) + len(ends) < 2):
        raise InputError(
            f"{table.name} has the columns {quoted(table.columns)}, but a long travel table needs "
            "three: the row's id, the site and the cost. Add the one that is lacking."
        )
    if named := choices.match("sites").other:
        site = next((ids for ids in ends if ids.name == named), None) or Ids.of(table.column(named))
    else:
        site = _site_column(table, people.other, candidates, sites, choices)
    alike = [ids for ids in candidates if ids.name != site.name and _are_alike(ids, site)]
    if cost is None:
        rest = [column for column in others if column.name != site.name]
        cost = _cost_column(table.name, rest, (people.other, site), notices)
    notices += cost.doubts
    names = [site, *(ids for ids in alike if ids.name != cost.name)]
    return Pairs(people.rows, names, costs_in(cost, table.name), len(table), cost.name)


def _site_column(
    table: Table, origins: Ids, candidates: list[Ids], sites: Table | None, choices: Preparation
) -> Ids:
    matches = joins(id_columns(sites), candidates) if sites else []
    known = {one.other.name for one in matches if strength(one, True) == CODES and one.known > 0.5}

    def merit(ids: Ids) -> tuple[tuple[bool, ...], float]:
        # With the row's id, the site tells the lines apart, and with few values.
        distinct = origins.pairs_with(ids) / len(table)
        is_text = ids.name not in table.columns or table.columns[ids.name].numbers is None
        is_cost = not is_text and bool(COST_WORDS.search(fold(ids.name)))
        is_named = direction(ids.name) < 0 and not is_rank_by_name(ids.name)
        is_other = is_cost or direction(ids.name) > 0 or is_rank_by_name(ids.name)
        signs = distinct > 0.4, not is_other, ids.name in known, distinct > MOSTLY and is_named
        return (*signs, is_text, not _sorts_costs(table, origins, ids)), distinct / len(ids.texts)

    merits = {ids: merit(ids) for ids in candidates}
    best = max(candidates, key=merits.__getitem__)
    signs, fewness = merits[best]
    rivals = [
        ids
        for ids, (its_signs, its_fewness) in merits.items()
        if its_signs == signs and its_fewness >= MOSTLY * fewness and not _are_alike(ids, best)
    ]
    if is_rank_by_name(best.name):
        raise _only_ranks(table.name, best.name)
    if rivals or not (signs[-1] or signs[-3]):
        options = [best, *rivals]
        doubt = "could be any of {}" if rivals else "could be {}, but that also ranks the costs"
        remedies = [
            remedy_for(choices, Match("sites", None, ids.name), f"Sites are in “{ids.name}”")
            for ids in options[:3]
        ]
        doubt = doubt.format(quoted(ids.name for ids in options))
        error = FixableError(f"In {table.name}, the site of a trip {doubt}. Name it.", remedies[0])
        error.other_remedies = tuple(remedies[1:])
        raise error
    return best


def _only_ranks(file: str, name: str) -> InputError:
    return InputError(
        f"{file} needs a column for the site and one for the cost, and “{name}” only ranks each "
        "row's trips. Export it again, with the destinations' ids."
    )


def is_rank_by_name(name: str) -> bool:
    return not RANK_WORDS.isdisjoint(words(name))


def _sorts_costs(table: Table, origins: Ids, ids: Ids) -> bool:
    """Whether it is a rank: 1 for each row's nearest site, 2 for the next, and so on."""
    if ids.name not in table.columns or not ids.is_numbering:
        return False
    ranks, starts = table.columns[ids.name].numbers, origins.codes[:SAMPLE]
    if ranks is None:
        return False
    order = np.lexsort((ranks[:SAMPLE], starts))
    same = np.diff(starts[order]) == 0
    return same.sum() >= 20 and any(
        (np.diff(c.numbers[order])[same] >= 0).all() and _varies(c, (origins, ids))
        for c in table.columns.values()
        if c.numbers is not None and c.name != ids.name
    )


def _are_alike(first: Ids, second: Ids) -> bool:
    """Codes go by first appearance, so two names for the same things have the same codes."""
    return np.array_equal(first.codes, second.codes)


def _varies(column: Column, keys: tuple[Ids, Ids]) -> bool:
    """A row's population or a site's seats, repeated on each line, is no cost."""
    ids = Ids.of(column)
    numbers_the_lines = ids.is_numbering and not ids.repeated
    return all(key.pairs_with(ids) > len(key.texts) for key in keys) and not numbers_the_lines


def _cost_column(
    file: str, columns: list[Column], keys: tuple[Ids, Ids], notices: list[Notice]
) -> Column:
    numeric = [c for c in columns if c.numbers is not None and not is_rank_by_name(c.name)]
    if not numeric and (ranks := [c.name for c in columns if is_rank_by_name(c.name)]):
        raise _only_ranks(file, ranks[0])
    if not numeric:
        raise InputError(
            f"{file} has no column of numbers beside “{keys[0].name}” and “{keys[1].name}”. Give "
            "each trip's cost as a plain number, such as minutes or metres."
        )
    likely = [c for c in numeric if _varies(c, keys)] or numeric if numeric[1:] else numeric
    if len(likely) == 1:
        return likely[0]
    named = [column for column in likely if COST_WORDS.search(fold(column.name))]
    if len(named) != 1:
        error = FixableError(
            f"In {file}, the cost of a trip could be any of {quoted(c.name for c in likely)}. "
            "Name one (--travel-cost)."
        )
        error.other_remedies = tuple(
            Remedy(f"Use “{c.name}”", {"travel_cost": c.name}, "") for c in (named or likely)[:3]
        )
        raise error
    said = f"The cost of a trip was taken from “{named[0].name}” in {file}."
    notices.append(Notice(f"{said} To use another column, name it (--travel-cost)."))
    return named[0]
