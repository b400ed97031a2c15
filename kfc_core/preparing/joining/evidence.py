"""Whether two columns that match could do so by chance."""

from enum import IntEnum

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

SPARSE = 0.3  # ids that fill less than this of their range of numbers are not hit by chance


class Strength(IntEnum):
    """How sure it is that two columns hold the same ids."""

    CHANCE = 0  # small whole numbers, which row numbers, ranks and counts share anyway
    NAMED = 1  # such numbers, but the columns' names or the user say that they are ids
    CODES = 2  # values that do not match by chance


def strength(join: Join, has_true_ids: bool) -> Strength:
    """The evidence for a join. `has_true_ids`: the own table has true ids in another column."""
    own, other = join.own, join.other
    if own.is_code and other.is_code:
        return Strength.CODES
    is_one_named = is_named_as_id(own.name) or is_named_as_id(other.name)
    are_both_named = is_named_as_id(own.name) and is_named_as_id(other.name)
    nearly_all_match = min(join.share_of_own, join.share_of_other) >= MOSTLY
    are_sparse = max(own.density, other.density) < SPARSE
    # Two measures share some values, but hardly all.
    if are_sparse and (is_one_named or (nearly_all_match and join.rows_matched > 3)):
        return Strength.CODES
    if is_shifted(join) or is_own_numbering(own) or is_own_numbering(other):
        return Strength.CHANCE
    if are_named_alike(join) and not (has_true_ids and UNNAMED.fullmatch(own.name)):
        return Strength.NAMED
    if own.is_numbering or other.is_numbering:
        do_names_suffice = are_both_named and not has_true_ids
    else:
        do_names_suffice = are_both_named or (is_one_named and nearly_all_match)
    return Strength.NAMED if do_names_suffice else Strength.CHANCE


def is_shifted(join: Join) -> bool:
    """Whether one file counts from 0 and the other from 1, to judge by the strays of both."""
    are_numberings = join.own.is_numbering and join.other.is_numbering
    return (
        are_numberings
        and join.share_of_own < 1
        and join.share_of_other < 1
        and join.own.lowest != join.other.lowest
    )


def is_own_numbering(ids: Ids) -> bool:
    """Whether a program numbered this column for itself, as with ArcGIS's OBJECTID."""
    return bool(OWN_NUMBERING.fullmatch(ids.name)) and ids.is_numbering


def are_named_alike(join: Join) -> bool:
    """Whether the columns' names are the same, but for a word such as "from" or "id"."""
    if fold(join.own.name) == fold(join.other.name):
        return True
    own_words = set(words(join.own.name))
    other_words = set(words(join.other.name))
    if own_words and own_words < other_words:  # "id" and "from_id"
        return other_words - own_words <= ORIGIN | DESTINATION
    return bool(other_words) and own_words - KEY == other_words  # "school_id" and "school"


def is_true_id(ids: Ids) -> bool:
    """Whether a column both holds codes and is named as ids or places are."""
    return ids.is_code and not (KEY | PLACE).isdisjoint(words(ids.name))
