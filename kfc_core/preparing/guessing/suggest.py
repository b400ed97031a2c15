"""A sensible first choice of columns for a table of people that nobody has described."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.guessing.names import says, words
from kfc_core.preparing.guessing.row_names import looks_like_id
from kfc_core.preparing.guessing.vocabulary import PROTECTED
from kfc_core.preparing.people.bands import default_bands
from kfc_core.preparing.places.coordinates import find_coordinates
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table

MAX_FEATURES = 5
USUAL_K = 5
SAMPLE = 5_000  # rows that are enough to find a column's commonest value
SURVEY_WEIGHTS = {"fnlwgt", "final weight", "poids", "survey weight", "wgt", "pweight"}


class _Weaknesses(NamedTuple):
    """What speaks against a column as a feature. Earlier fields count first."""

    has_many_gaps: bool
    is_survey_weight: bool
    has_few_values: bool
    is_mostly_one_value: bool


def suggest(table: Table) -> tuple[Preparation, int]:
    """The columns to start with, and a number of clusters that they allow."""
    usable = [column for column in table.columns.values() if not looks_like_id(column)]
    coordinates = find_coordinates(table.columns.values()) or ()
    protected = _protected([column for column in usable if column not in coordinates], len(table))
    if coordinates:
        features = list(coordinates)
    else:
        features = _features([column for column in usable if column not in protected])
    choices = Preparation(
        features=tuple(column.name for column in features),
        protected=tuple(column.name for column in protected),
        scale="percentile",
        metric="haversine" if coordinates else "euclidean",
        bands=tuple(bands for bands in map(default_bands, protected) if bands),
    )
    most_values = max((column.distinct for column in features), default=USUAL_K)
    k = max(1, min(USUAL_K, most_values, len(table) // 4))
    return choices, k


def suggest_for_sites(choices: Preparation, people: Table, sites: Table) -> Preparation:
    """The choices with the features that both tables have. Two are taken for a map's, unscaled."""
    if choices.metric == "haversine":
        return choices
    of_sites = {
        name.casefold() for name, column in sites.columns.items() if column.numbers is not None
    }
    shared = tuple(
        name
        for name, column in people.columns.items()
        if name.casefold() in of_sites
        and column.numbers is not None
        and name not in choices.protected
        and not looks_like_id(column)
    )
    if not shared:
        return choices
    return replace(choices, features=shared, scale="none" if len(shared) == 2 else choices.scale)


def _protected(columns: list[Column], row_count: int) -> list[Column]:
    """Up to two columns that are named as protected attributes, or else one with few values."""
    possible = [
        column for column in columns if 2 <= column.distinct <= 60 and column.missing.mean() < 0.3
    ]
    named: list[Column] = []
    for kind in PROTECTED:
        of_this_kind = [column for column in possible if says(column, kind) and column not in named]
        named += of_this_kind[:1]
    if named:
        return named[:2]
    most_groups = min(8, max(2, row_count // 2))
    with_few_values = [column for column in possible if column.distinct <= most_groups]
    with_few_values.sort(key=lambda column: column.numbers is not None)  # text first
    return with_few_values[:1]


def _features(columns: list[Column]) -> list[Column]:
    """The numeric columns with no weakness; or, if those are too few, the two best."""
    weaknesses = {
        column: _weaknesses(column)
        for column in columns
        if column.numbers is not None and column.distinct > 1
    }
    sound = [column for column, its_weaknesses in weaknesses.items() if not any(its_weaknesses)]
    if len(sound) >= 2:
        return sound[:MAX_FEATURES]
    return sorted(weaknesses, key=lambda column: weaknesses[column])[:2]


def _weaknesses(column: Column) -> _Weaknesses:
    assert column.numbers is not None
    sample = column.numbers[:: max(1, len(column.numbers) // SAMPLE)]
    _, counts = np.unique(sample, return_counts=True, equal_nan=False)
    return _Weaknesses(
        has_many_gaps=column.missing.mean() > 0.3,
        is_survey_weight=" ".join(words(column.name)) in SURVEY_WEIGHTS,
        has_few_values=column.distinct <= min(6, len(sample) // 3),
        is_mostly_one_value=counts.max() / len(sample) > 0.7,
    )
