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
    if own.is_code and other.is_code:
        return CODES
    are_keys = is_named_as_id(own.name), is_named_as_id(other.name)
    is_whole = min(join.covered, join.known) >= MOSTLY
    # Two measures share some values, but hardly all.
    if max(own.density, other.density) < SPARSE and (
        any(are_keys) or (is_whole and join.found > 3)
    ):
        return CODES
    if is_shifted(join):
        return CHANCE
    if is_own_numbering(own) or is_own_numbering(other):
        return CHANCE
    if are_named_alike(join) and not (has_codes and UNNAMED.fullmatch(own.name)):
        return NAMED
    if own.is_numbering or other.is_numbering:
        return NAMED if all(are_keys) and not has_codes else CHANCE
    return NAMED if all(are_keys) or (any(are_keys) and is_whole) else CHANCE


def is_shifted(join: Join) -> bool:
    """Whether one file counts from 0 and the other from 1, to judge by the strays of both."""
    are_numberings = join.own.is_numbering and join.other.is_numbering
    return (
        are_numberings
        and join.covered < 1
        and join.known < 1
        and join.own.first != join.other.first
    )


def is_own_numbering(ids: Ids) -> bool:
    return bool(OWN_NUMBERING.fullmatch(ids.name)) and ids.is_numbering


def are_named_alike(join: Join) -> bool:
    """As "zone" and "zone" are, or "id" and "from_id", or "school_id" and "school"."""
    own, other = join.own.name, join.other.name
    mine, theirs = set(words(own)), set(words(other))
    is_directed = bool(mine) and mine < theirs and theirs - mine <= ORIGIN | DESTINATION
    return fold(own) == fold(other) or is_directed or (bool(theirs) and mine - KEY == theirs)


def is_true_id(ids: Ids) -> bool:
    return ids.is_code and not (KEY | PLACE).isdisjoint(words(ids.name))
