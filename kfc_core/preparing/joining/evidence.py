"""Whether two columns that match could do so by chance, and what their names say."""

import re

from kfc_core.preparing.guessing.names import words
from kfc_core.preparing.joining.ids import MOSTLY, Ids
from kfc_core.preparing.joining.joins import Join
from kfc_core.reading.reader import fold

HEADER = "the header"  # of a wide travel table, as if it were a column
ORIGIN = {"origin", "orig", "from", "source", "src", "start", "home", "input", "o"}
SITE = {"site", "school", "facility", "clinic", "store", "station", "center", "centre", "hospital"}
DESTINATION = SITE | {"destination", "dest", "dst", "to", "target", "end", "d"}
KEY = {"id", "oid", "no", "nr", "num", "number", "code", "key", "geoid", "fips"}
PLACE = {"zone", "taz", "area", "tract", "block", "district", "ward", "precinct", "county", "zip"}
# What a program numbers for itself, afresh in each file that it writes.
OWN_NUMBERING = re.compile(
    r"(Origin|Destination|Facility|Incident)O?ID|(?i:(\w+_)?(fid|oid|object_?id)(_?\d*)|gid"
    r"|feature id|row.?(id|no|num|number|names?)?|index|unnamed.*|.*rank)"
)
UNNAMED = re.compile(r"column_\d+")
SPARSE = 0.3  # of the whole numbers in their range: fewer are not hit by chance
CODES, NAMED, CHANCE = 2, 1, 0  # the strength of a join's evidence


def strength(join: Join, has_codes: bool) -> int:
    """`has_codes`: the own table has another column that looks like its true ids."""
    own, other = join.own, join.other
    is_sparse = max(own.density, other.density) < SPARSE and join.found > 3
    if (own.is_code and other.is_code) or is_sparse or not (own.density or other.density):
        return CODES
    # With strays on both sides, one file may count from 0 and the other from 1.
    if own.is_numbering and join.covered < 1 and join.known < 1:
        return CHANCE
    if is_own_numbering(own) or is_own_numbering(other):
        return CHANCE
    if are_named_alike(join) and not (has_codes and UNNAMED.fullmatch(own.name)):
        return NAMED
    are_keys = is_named_as_id(own.name), is_named_as_id(other.name)
    if own.is_numbering or other.is_numbering:
        return NAMED if all(are_keys) and not has_codes else CHANCE
    is_whole = min(join.covered, join.known) >= MOSTLY
    return NAMED if all(are_keys) or (any(are_keys) and is_whole) else CHANCE


def is_own_numbering(ids: Ids) -> bool:
    return bool(OWN_NUMBERING.fullmatch(ids.name)) and ids.is_numbering


def are_named_alike(join: Join) -> bool:
    """The same, or the same but for a direction, as "id" and "from_id" are."""
    own, other = join.own.name, join.other.name
    mine, theirs = set(words(own)), set(words(other))
    is_directed = bool(mine) and mine < theirs and theirs - mine <= ORIGIN | DESTINATION
    return fold(own) == fold(other) or is_directed


def is_named_as_id(name: str) -> bool:
    last = words(name)[-1:]
    return name == HEADER or not (KEY | PLACE | ORIGIN | DESTINATION).isdisjoint(last)


def is_true_id(ids: Ids) -> bool:
    return ids.is_code and not (KEY | PLACE).isdisjoint(words(ids.name))


def direction(name: str) -> int:
    """1 if it speaks of where trips start, -1 if of where they end."""
    said = set(words(name))
    return bool(said & ORIGIN) - bool(said & DESTINATION)
