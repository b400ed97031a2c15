"""From a table, the files beside it and the user's choices to a dataset, step by step."""

from dataclasses import replace

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.space import check_magnitude
from kfc_core.model.statements import private
from kfc_core.notices import FixableError, Notice, Remedy, counted, kept_with_errors, quoted
from kfc_core.options.kinds import as_flag
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.features import Features
from kfc_core.preparing.gap_codes import with_gaps
from kfc_core.preparing.guessing.likely_codes import likely_code_notices
from kfc_core.preparing.guessing.likely_counts import likely_counts_notice
from kfc_core.preparing.guessing.row_names import naming_column
from kfc_core.preparing.joining.ids import MOSTLY, Ids
from kfc_core.preparing.joining.record import joins_among, warnings_among
from kfc_core.preparing.joining.repeats import where_repeated
from kfc_core.preparing.neighbours.terrain import Terrain
from kfc_core.preparing.omissions import Omissions
from kfc_core.preparing.people.attributes import attributes_in_use, groups_of
from kfc_core.preparing.people.grouping import Grouping, group_column
from kfc_core.preparing.people.head_counts import HeadCounts
from kfc_core.preparing.places.current import read_today
from kfc_core.preparing.places.locate import Places
from kfc_core.preparing.side_tables import SideTables
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table


def prepare(table: Table, choices: Preparation, side_tables: SideTables) -> Dataset:
    """The dataset that these choices make of the tables. An error carries the warnings so far."""
    table = with_gaps(table, choices)
    notices = list(table.notices)
    with kept_with_errors(notices):
        return _dataset(table, choices, side_tables, notices)


def _dataset(
    table: Table, choices: Preparation, side_tables: SideTables, notices: list[Notice]
) -> Dataset:
    """Each step adds to `notices` as it goes, so that a refusal keeps what led to it."""
    # 1. Read the chosen columns, for every row of the table.
    places = Places.read(table, choices, side_tables, notices)
    features = places.features
    head_counts = HeadCounts.of(table, choices)
    notices += features.notices
    has_blank_counts = np.zeros(len(table), dtype=bool)
    if places.shapes is not None or places.neighbours is not None:
        head_counts, has_blank_counts = head_counts.with_blanks_as_empty(table, notices)
    protected = list(dict.fromkeys(table.column(name) for name in choices.protected))
    current, is_zoneless = _column_of_today(table, choices, has_blank_counts)
    values = places.values(len(table))
    groupings, wrong_question = _groupings(protected, table, choices)
    all_attributes = {name: grouping.values for name, grouping in groupings.items()}

    # 2. Leave out the rows that cannot be used.
    omissions = Omissions.find(
        table, features, values, all_attributes, choices.drop_far_rows, head_counts.columns, current
    )
    rows = _rows_in_use(omissions)
    values = values[rows]
    if features.columns:
        check_magnitude("The table", values)

    # 3. Warn of what is doubtful in those columns.
    notices += [notice for grouping in groupings.values() for notice in grouping.notices]
    for column in dict.fromkeys([*features.quantities, *protected, *head_counts.columns]):
        notices += likely_code_notices(column, choices)
    notices += omissions.notices()
    notices += head_counts.notices(rows)
    notices += _repeated_area_notices(table, choices, head_counts)
    if not places.travel:
        notices += _protected_feature_notices(features, protected)
        notices += _constant_feature_notices(features, values)

    # 4. Form the groups.
    people = head_counts.people(rows)
    attributes, group_notices = attributes_in_use(all_attributes, rows, people, choices)
    if wrong_question:  # an offer to merge groups would only lead further astray
        group_notices = [notice for notice in group_notices if not notice.remedy]
    notices += group_notices
    groups = head_counts.groups(groups_of(attributes, len(rows), choices.combine), rows)

    # 5. Place the rows and the sites, and read today's plan.
    space, sites = places.space(table, rows, values, groups.people)
    if sites:
        notices += sites.notices
    today = None
    zone_names: list[str] = []
    if current:
        today, zone_names = read_today(table, rows[~is_zoneless[rows]], sites, choices, notices)
    are_points = len(features.columns) == 2 and not features.categories
    terrain = Terrain(
        rows=rows,
        shapes=places.shapes,
        listed=places.neighbours,
        points=values if are_points else None,
        are_degrees=space.metric == "haversine",
        are_areas=groups.are_areas,
    )

    dataset = Dataset(
        table=table,
        rows=rows,
        features=features.names,
        values=values,
        attributes=attributes,
        space=space,
        groups=groups,
        scale=features.choices.scale_used,
        sites=sites,
        omissions=omissions,
        notices=warnings_among(notices),
        terrain=terrain,
        categories=features.categories,
        today=today,
        zone_names=tuple(zone_names),
        travel_unit=places.travel.unit if places.travel else "",
        joins=joins_among(notices),
        id_name=choices.id,
        locks=_locks(table, choices),
        wrong_question=wrong_question,
    )
    if is_zoneless[rows].any():
        return _with_zones_of_neighbours(dataset, is_zoneless[rows])
    return dataset


def _column_of_today(
    table: Table, choices: Preparation, has_blank_counts: Bools
) -> tuple[Column | None, Bools]:
    """The column of today's sites, and which rows have neither counts nor a site in it.

    Those rows are empty areas on a map. They get a zone later, so their blank is no gap.
    """
    if choices.current is None:
        return None, np.zeros(len(table), dtype=bool)
    column = table.column(choices.current)
    is_zoneless = has_blank_counts & column.missing
    return replace(column, missing=column.missing & ~is_zoneless), is_zoneless


def _groupings(
    protected: list[Column], table: Table, choices: Preparation
) -> tuple[dict[str, Grouping], Notice | None]:
    """The groups of each protected column, and a warning on the first that seems to be a count."""
    groupings = {}
    first_warning = None
    for column in protected:
        if warning := likely_counts_notice(column, table, choices):
            groupings[column.name] = _grouping_of_counts(column, choices, warning)
            first_warning = first_warning or warning
        else:
            groupings[column.name] = group_column(column, choices)
    return groupings, first_warning


def _grouping_of_counts(column: Column, choices: Preparation, warning: Notice) -> Grouping:
    """Head counts are not offered bands first, which would only hide that the question is wrong."""
    try:
        return replace(group_column(column, choices), notices=column.gaps)
    except FixableError as too_many_values:
        message = f"{warning} If it is no count, cut it into bands (--bands)."
        refusal = FixableError(message, warning.remedy)
        if too_many_values.remedy:
            refusal.other_remedies = (too_many_values.remedy,)
        raise refusal from None


def _rows_in_use(omissions: Omissions) -> Ints:
    rows = np.flatnonzero(~omissions.left_out)
    if not len(rows):
        raise InputError(
            f"No row is complete: {omissions.summary()}. Choose columns with fewer gaps."
        )
    return rows


def _with_zones_of_neighbours(dataset: Dataset, is_zoneless: Bools) -> Dataset:
    """Gives each zoneless area its nearest neighbour's zone. Today's plan so far skips them."""
    assert dataset.today
    zoned = np.flatnonzero(~is_zoneless)
    nearest_zoned = dataset.terrain.graph.nearest_of(zoned)
    labels = dataset.today.labels[np.searchsorted(zoned, nearest_zoned)]
    warning = (
        f"{counted(int(is_zoneless.sum()), 'area')} with blank counts had no zone today either, "
        "and took that of the nearest neighbour."
    )
    notices = (*dataset.notices, Notice(warning))
    return replace(dataset, today=replace(dataset.today, labels=labels), notices=notices)


def _locks(table: Table, choices: Preparation) -> dict[int, str]:
    """The site that the column of locks gives each row that has one, by the row's number."""
    if choices.lock is None:
        return {}
    column = table.column(choices.lock)
    rows = np.flatnonzero(~column.missing)
    return dict(zip((rows + 1).tolist(), column.cells(rows), strict=True))


def _repeated_area_notices(
    table: Table, choices: Preparation, head_counts: HeadCounts
) -> list[Notice]:
    """A warning on an id that is in several rows, where each row should have its own."""
    are_areas = bool(head_counts.columns)
    if are_areas and choices.protected:  # an area may well have a row for each of its groups
        return []
    if not (are_areas or choices.id):
        return []
    column = table.column(choices.id) if choices.id else naming_column(table, MOSTLY)
    if column is None:
        return []
    ids = Ids.of(column)
    if not ids.repeated:
        return []
    ending = (
        "in several rows, and every row is counted. If they are copies, or parts of one area, "
        "keep one."
    )
    warning = private(
        f"{counted(len(ids.repeated), 'id is', 'ids are')} {ending}",
        instead=f"Some ids are {ending}",
    )
    return [Notice(warning, f"{where_repeated(ids, ids.repeated, table.name)}.")]


def _protected_feature_notices(features: Features, protected: list[Column]) -> list[Notice]:
    """A warning on columns that are both protected and features."""
    both = [column.name for column in protected if column.name in features.names]
    if not both:
        return []
    warning = (
        f"{quoted(both)} is both protected and a feature, so nearness separates the very groups "
        "that the bounds must mix."
    )
    others = tuple(name for name in features.names if name not in both)
    if others:
        categorical = tuple(name for name in features.categories if name in others)
        changes = {"features": others, "categorical": categorical}
        remedy = Remedy("Remove it from the features", changes, as_flag("features", others))
        return [Notice(warning, remedy=remedy)]
    # The bands of a lone feature can be mixed well, and `cautions` says when they are not.
    is_banded = any(bands.column in both for bands in features.choices.bands)
    return [] if is_banded else [Notice(warning)]


def _constant_feature_notices(features: Features, values: Floats) -> list[Notice]:
    spans = np.ptp(values, axis=0)
    constant = [name for name, span in zip(features.names, spans, strict=True) if span == 0]
    if not constant:
        return []
    return [Notice(f"Everyone has the same {quoted(constant)}, so it has no effect.")]
