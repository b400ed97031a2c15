"""A sensible first choice of columns for a table that nobody has described."""

from dataclasses import replace

import numpy as np

from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.guessing.names import words
from kfc_core.preparing.people.grouping import default_bands
from kfc_core.preparing.places.coordinates import find_coordinates
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table

MAX_FEATURES = 5
IDENTIFIER = {
    *("id", "ids", "uid", "uuid", "guid", "index", "idx", "key", "row", "rownames", "unnamed"),
    *("identifier", "serial", "ssn", "phone", "zip", "zipcode", "postcode", "fips", "code"),
}
NUMBER_WORDS = {"no", "nr", "num", "number"}
SURVEY_WEIGHT = {"fnlwgt", "final weight", "poids", "survey weight", "wgt", "pweight"}
PROTECTED = (
    {"sex", "sexe", "sexo", "gender", "genre", "geschlecht", "female", "male"},
    {"race", "ethnicity", "ethnic", "colour", "color", "caste", "black", "hispanic", "minority"},
    {"religion", "relig", "disability", "disabled", "nationality", "language", "citizenship"},
    {"marital", "marriage", "married", "group"},
)


def suggest(table: Table) -> tuple[Preparation, int]:
    """Columns, and a number of clusters that they allow."""
    usable = [column for column in table.columns.values() if not looks_like_id(column)]
    place = find_coordinates(table.columns.values()) or ()
    protected = _protected([column for column in usable if column not in place], len(table))
    numeric = [
        column
        for column in usable
        if column.numbers is not None and column not in protected and column.distinct > 1
    ]
    numeric.sort(key=_weaknesses)
    best = [c for c in numeric if not any(_weaknesses(c))]
    features = list(place) or (best if len(best) >= 2 else numeric[:2])[:MAX_FEATURES]
    distinct = max((column.distinct for column in features), default=1)
    choices = Preparation(
        features=tuple(column.name for column in features),
        protected=tuple(column.name for column in protected),
        scale="percentile",
        metric="haversine" if place else "euclidean",
        bands=tuple(filter(None, map(default_bands, protected))),
    )
    return choices, max(1, min(5, distinct, len(table) // 4))


def suggest_for_sites(choices: Preparation, people: Table, sites: Table) -> Preparation:
    """The features that both tables have. Two are taken for a map's, and are not scaled."""
    if choices.metric == "haversine":
        return choices
    theirs = {
        name.casefold() for name, column in sites.columns.items() if column.numbers is not None
    }
    shared = tuple(
        name
        for name, column in people.columns.items()
        if name.casefold() in theirs and column.numbers is not None
        if name not in choices.protected and not looks_like_id(column)
    )
    if not shared:
        return choices
    return replace(choices, features=shared, scale="none" if len(shared) == 2 else choices.scale)


def looks_like_id(column: Column) -> bool:
    said = words(column.name)
    if IDENTIFIER & {*said[:1], *said[-1:]} and (column.distinct > 12 or len(column.text) < 50):
        return True
    if column.distinct < 0.98 * len(column.text):
        return False
    if column.numbers is None:
        return len(column.text) > 3
    values = column.numbers[np.isfinite(column.numbers)]
    if len(values) < 4 or (values % 1).any():
        return False
    if NUMBER_WORDS & set(said[-1:]) or column.name.lower().endswith("id"):
        return True
    serial = np.ptp(values) < 1.5 * len(values)
    one_length = values.min() >= 1e6 and np.ptp(np.floor(np.log10(values))) == 0
    rising = len(values) > 20 and (np.diff(values) > 0).all()
    return bool(serial or (one_length and len(values) > 20) or rising)


def _protected(columns: list[Column], rows: int) -> list[Column]:
    fitting = [c for c in columns if 2 <= c.distinct <= 60 and c.missing.mean() < 0.3]
    named = []
    for kind in PROTECTED:
        named += [c for c in fitting if kind & set(words(c.name)) and c not in named][:1]
    small = [c for c in fitting if c.distinct <= min(8, max(2, rows // 2))]
    return named[:2] or sorted(small, key=lambda column: column.numbers is not None)[:1]


def _weaknesses(column: Column) -> tuple[bool, ...]:
    assert column.numbers is not None
    sample = column.numbers[:: max(1, len(column.numbers) // 5000)]
    commonest = np.unique(sample, return_counts=True, equal_nan=False)[1].max() / len(sample)
    return (
        column.missing.mean() > 0.3,
        " ".join(words(column.name)) in SURVEY_WEIGHT,
        column.distinct <= min(6, len(sample) // 3),
        commonest > 0.7,
    )
