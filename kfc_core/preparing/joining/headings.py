"""What a column's name says of its part in a join."""

import re

from kfc_core.preparing.guessing.names import words

HEADER = "the header"  # stands for a wide travel table's header, as if that were a column
ORIGIN = {"origin", "orig", "from", "source", "src", "start", "home", "input", "o"}
SITE = {"site", "school", "facility", "clinic", "store", "station", "center", "centre", "hospital"}
DESTINATION = SITE | {"destination", "dest", "dst", "to", "target", "end", "d"}
KEY = {"id", "oid", "no", "nr", "num", "number", "code", "key", "geoid", "fips"}
PLACE = {"zone", "taz", "area", "tract", "block", "district", "ward", "precinct", "county", "zip"}
ID_WORDS = KEY | PLACE | ORIGIN | DESTINATION
# The names of columns that a program numbers for itself, afresh in each file that it writes.
OWN_NUMBERING = re.compile(
    r"(Origin|Destination|Facility|Incident)O?ID|(?i:(\w+_)?(fid|oid|object_?id)(_?\d*)|gid"
    r"|feature id|row.?(id|no|num|number|names?)?|index|unnamed.*|.*rank)"
)
UNNAMED = re.compile(r"column_\d+")  # what the reader calls a column that has no heading

# What `direction` returns. They are ordered: the higher, the likelier that trips start there.
STARTS, NEITHER, ENDS = 1, 0, -1


def is_named_as_id(name: str) -> bool:
    """Whether the name ends as those of ids do, such as "tract", "school_no" or "origin"."""
    last_word = words(name)[-1:]
    return name == HEADER or not ID_WORDS.isdisjoint(last_word)


def direction(name: str) -> int:
    """Whether a column's name speaks of where trips start, or of where they end."""
    name_words = set(words(name))
    is_origin = not ORIGIN.isdisjoint(name_words)
    is_destination = not DESTINATION.isdisjoint(name_words)
    if is_origin == is_destination:
        return NEITHER
    return STARTS if is_origin else ENDS
