"""A first guess at a table of areas: who is counted, where they go today, and the seats."""

from dataclasses import replace

from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.features import could_be_categories
from kfc_core.preparing.guessing.counts import (
    MOST_CANDIDATES,
    could_count,
    counts_among,
    total_among,
)
from kfc_core.preparing.guessing.likely_scores import likely_scores
from kfc_core.preparing.guessing.names import says, words
from kfc_core.preparing.guessing.row_names import rows_are_named_as_areas
from kfc_core.preparing.guessing.suggest import suggest, suggest_for_sites
from kfc_core.preparing.guessing.vocabulary import NOW, PLANE, SEATS, SITE
from kfc_core.preparing.guessing.zones import column_of_today, names_a_group
from kfc_core.preparing.inputs import SIDE_FILES
from kfc_core.preparing.places.coordinates import find_coordinates
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table

# The settings that say which files are in use and how they are joined. A guess keeps them.
FILES = (*(side_file.switch for side_file in SIDE_FILES), "matches")


def suggest_with_files(
    now: Preparation, table: Table, sites: Table | None = None, is_a_plan: bool = False
) -> Preparation:
    """Fresh columns, for the files that are in use `now`.

    `is_a_plan`: the user has come to redraw a plan, so weaker signs of areas and zones will do.
    """
    choices, _ = suggest(table)  # this takes each row for a person
    choices = replace(choices, **{name: getattr(now, name) for name in FILES})
    current = column_of_today(table, sites, is_a_plan)
    if current:
        choices = replace(_without(choices, current), current=current.name)
    is_placed_by_files = _is_placed_by_files(choices)
    is_placed = is_placed_by_files or choices.metric == "haversine"
    if is_a_plan or sites or is_placed or rows_are_named_as_areas(table):
        choices = _with_head_counts(choices, table, current, is_a_plan)
    if is_a_plan or is_placed_by_files:
        choices = _with_place(choices, table)
    if sites and not is_placed_by_files and not (is_a_plan and choices.features):
        choices = suggest_for_sites(choices, table, sites)
    if not (is_a_plan or sites or is_placed or choices.weight or choices.counts):
        choices = _with_grades(choices, table)
    return choices


def _with_grades(choices: Preparation, table: Table) -> Preparation:
    """The choices for a table of people with no numbers, whose feature may be a letter grade."""
    if choices.features or table.geometries is not None:
        return choices
    grades = [
        column
        for column in likely_scores(table)
        if column.numbers is None and could_be_categories(column)
    ]
    if not grades:
        return choices
    names = (grades[0].name,)
    return replace(_without(choices, grades[0]), features=names, categorical=names)


def suggest_seats(sites: Table) -> str | None:
    numeric = (column for column in sites.columns.values() if column.numbers is not None)
    return next((column.name for column in numeric if says(column, SEATS)), None)


def _is_placed_by_files(choices: Preparation) -> bool:
    return any(
        side_file.places_rows and getattr(choices, side_file.switch) for side_file in SIDE_FILES
    )


def _with_head_counts(
    choices: Preparation, table: Table, current: Column | None, is_a_plan: bool
) -> Preparation:
    """The choices with a weight and counts of groups, if the table seems to have any."""
    candidates = [
        column
        for column in table.columns.values()
        if column is not current and could_count(column, table)
    ]
    if current:
        candidates = _of_the_same_kind(candidates, current)
    attributes = [name for name in choices.protected if names_a_group(table.columns[name])]
    total = total_among(candidates, eagerly=is_a_plan and not attributes)
    counts: list[Column] = []
    if not attributes:
        counts, total = counts_among(candidates[:MOST_CANDIDATES], total, eagerly=is_a_plan)
    if not (counts or total):
        return choices
    for column in counts:
        choices = _without(choices, column)
    if total:
        choices = _without(choices, total)
    return replace(
        choices,
        protected=tuple(attributes),
        bands=tuple(bands for bands in choices.bands if bands.column in attributes),
        counts=(tuple(column.name for column in counts),) if counts else (),
        weight=total.name if total else None,
    )


def _of_the_same_kind(candidates: list[Column], current: Column) -> list[Column]:
    """The counts that go with today's zones: for "high_school", not "middle_white" and its like."""
    kind = set(words(current.name)) - NOW - SITE  # {"high"}
    if not kind:
        return candidates
    words_of = {column: set(words(column.name)) for column in candidates}
    groups = [name - kind for name in words_of.values() if kind < name]  # {"white"}, {"other"}…
    twins = [
        column
        for column, name in words_of.items()
        if not kind <= name and any(group < name for group in groups)
    ]
    # One pair of twins says little: "low_income" need be of no other kind than "high_income".
    with_twins = [group for group in groups if any(group < words_of[twin] for twin in twins)]
    if len(with_twins) <= 1:
        return candidates
    return [column for column in candidates if column not in twins]


def _with_place(choices: Preparation, table: Table) -> Preparation:
    """The choices with the rows' coordinates as features, or with none if a file must say."""
    featureless = replace(choices, features=(), categorical=(), metric="euclidean")
    if coordinates := find_coordinates(table.columns.values()):
        has_gaps = any((column.missing | column.unreadable).any() for column in coordinates)
        if has_gaps and _is_placed_by_files(choices):
            return featureless  # so that no row is left out for want of coordinates
        names = tuple(column.name for column in coordinates)
        return replace(featureless, features=names, metric="haversine")
    if choices.use_shapes and not choices.use_sites:
        return featureless
    for x_word, y_word in PLANE:
        x = _numeric_column_saying(x_word, table)
        y = _numeric_column_saying(y_word, table)
        if x and y and x is not y:
            return replace(featureless, features=(x.name, y.name), scale="none")
    return featureless


def _numeric_column_saying(word: str, table: Table) -> Column | None:
    numeric = (column for column in table.columns.values() if column.numbers is not None)
    return next((column for column in numeric if says(column, {word})), None)


def _without(choices: Preparation, column: Column) -> Preparation:
    """The choices with this column neither a feature nor protected."""
    return replace(
        choices,
        features=tuple(name for name in choices.features if name != column.name),
        protected=tuple(name for name in choices.protected if name != column.name),
        bands=tuple(bands for bands in choices.bands if bands.column != column.name),
    )
