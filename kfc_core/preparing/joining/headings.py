"""What a column's name says of its part in a join."""

import re

from kfc_core.preparing.guessing.names import words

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


def is_named_as_id(name: str) -> bool:
    last = words(name)[-1:]
    return name == HEADER or not (KEY | PLACE | ORIGIN | DESTINATION).isdisjoint(last)


def direction(name: str) -> int:
    """1 if it speaks of where trips start, -1 if of where they end."""
    said = set(words(name))
    return bool(said & ORIGIN) - bool(said & DESTINATION)
