"""Whether two columns that match could do so by chance."""

from kfc_core.preparing.guessing.names import words
from kfc_core.preparing.joining.headings import (
    DESTINATION,
    KEY,
    ORIGIN,
    OWN_NUMBERING,
    PLACE,
    UNNAMED,
    is_named_as_id,
)
from kfc_core.preparing.joining.ids import MOSTLY, Ids
from kfc_core.preparing.joining.joins import Join
from kfc_core.reading.reader import fold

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


def is_true_id(ids: Ids) -> bool:
    return ids.is_code and not (KEY | PLACE).isdisjoint(words(ids.name))
