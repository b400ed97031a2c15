"""What a column's name says."""

import re

from kfc_core.reading.columns import Column


def words(name: str) -> list[str]:
    """The words of a name, in lower case: "homeLat_2020" gives "home" and "lat"."""
    return re.findall(r"[^\W\d_]+", re.sub(r"([a-z])([A-Z])", r"\1 \2", name).lower())


def says(column: Column, vocabulary: set[str]) -> bool:
    """Whether any of these words is in the column's name."""
    return not vocabulary.isdisjoint(words(column.name))
