"""From a table, the files beside it and the user's choices to a dataset, step by step."""

from dataclasses import replace

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Floats
from kfc_core.model.space import check_magnitude
from kfc_core.model.statements import private
from kfc_core.notices import FixableError, Notice, Remedy, counted, kept_with_errors, quoted
from kfc_core.preparing.choices import Preparation, as_flag
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.features import Features
from kfc_core.preparing.gap_codes import with_gaps
from kfc_core.preparing.guessing.likely_codes import likely_code_notices
from kfc_core.preparing.guessing.likely_counts import likely_counts_notice
from kfc_core.preparing.guessing.suggest_areas import naming_column
from kfc_core.preparing.joining.ids import MOSTLY, Ids
from kfc_core.preparing.joining.matching import repeats
from kfc_core.preparing.joining.record import joins_among, warnings_among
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
    table = with_gaps(table, choices)
    notices = list(table.notices)
    with kept_with_errors(notices):
        return _dataset(table, choices, side_tables, notices)


def _dataset(
    table: Table, choices: Preparation, side_tables: SideTables, notices: list[Notice]
) -> Dataset:
    """Each step adds to `notices` as it goes, so that a refusal keeps what led to it."""
    places = Places.read(table, choices, side_tables, notices)
    features, heads = places.features, HeadCounts.of(table, choices)
    notices += features.notices
    is_blank = np.zeros(len(table), dtype=bool)
    if places.shapes is not None or places.neighbours is not None:
        heads, is_blank = heads.with_blanks_as_empty(table, notices)
    protected = list(dict.fromkeys(table.column(name) for name in choices.protected))
    current = None if choices.current is None else table.column(choices.current)
    is_zoneless = is_blank & (current.missing if current else False)
    current = current and replace(current, missing=current.missing & ~is_zoneless)
    values = places.values(len(table))
    doubts = {column.name: likely_counts_notice(column, table, choices) for column in protected}
    groupings = {c.name: _grouping(c, choices, doubts[c.name]) for c in protected}
    everyone = {name: grouping.values for name, grouping in groupings.items()}
    omissions = Omissions.find(
        table, features, values, everyone, choices.drop_far_rows, heads.columns, current
    )
    rows = np.flatnonzero(~omissions.left_out)
    if not len(rows):
        raise InputError(
            f"No row is complete: {omissions.summary()}. Choose columns with fewer gaps."
        )
    values = values[rows]
    if features.columns:
        check_magnitude("The table", values)

    notices += [notice for grouping in groupings.values() for notice in grouping.notices]
    quantities = [c for c in features.columns if c.name not in features.categories]
    for column in dict.fromkeys(quantities + protected + heads.columns):
        notices += likely_code_notices(column, choices)
    notices += omissions.notices() + heads.notices(rows)
    notices += _repeated_areas(table, choices, heads)
    if not places.travel:
        notices += _feature_notices(features, protected, values)

    attributes, about_groups = attributes_in_use(everyone, rows, heads.people(rows), choices)
    wrong_question = next(filter(None, doubts.values()), None)
    notices += [notice for notice in about_groups if not (wrong_question and notice.remedy)]
    groups = heads.groups(groups_of(attributes, len(rows), choices.combine), rows)
    space, sites = places.space(table, rows, values, groups.people)
    notices += sites.notices if sites else ()
    zoned = rows[~is_zoneless[rows]]
    today, zone_names = read_today(table, zoned, sites, choices, notices) if current else (None, [])
    points = values if len(features.columns) == 2 and not features.categories else None
    on_globe = space.metric == "haversine"
    dataset = Dataset(
        table,
        rows,
        features.names,
        values,
        attributes,
        space,
        groups,
        features.choices.scale_used,
        sites,
        omissions,
        warnings_among(notices),
        Terrain(rows, places.shapes, places.neighbours, points, on_globe, groups.are_areas),
        features.categories,
        today,
        tuple(zone_names),
        places.travel_unit,
        joins_among(notices),
        choices.id,
        _locks(table, choices),
        wrong_question,
    )
    return dataset if len(zoned) == len(rows) else _with_zones_for(is_zoneless[rows], dataset)


def _grouping(column: Column, choices: Preparation, as_counts: Notice | None) -> Grouping:
    """Head counts are not offered bands, which would only hide that the question is wrong."""
    if as_counts is None:
        return group_column(column, choices)
    try:
        return replace(group_column(column, choices), notices=column.gaps)
    except FixableError as error:
        said = f"{as_counts} If it is no count, cut it into bands (--bands)."
        refusal = FixableError(said, as_counts.remedy)
        refusal.other_remedies = tuple(filter(None, [error.remedy]))
        raise refusal from None


def _with_zones_for(is_zoneless: Bools, dataset: Dataset) -> Dataset:
    """Today's plan is so far that of the other rows."""
    assert dataset.today
    zoned = np.flatnonzero(~is_zoneless)
    labels = dataset.today.labels[np.searchsorted(zoned, dataset.terrain.graph.nearest_of(zoned))]
    said = (
        f"{counted(int(is_zoneless.sum()), 'area')} with blank counts had no zone today either, "
        "and took that of the nearest neighbour."
    )
    notices = (*dataset.notices, Notice(said))
    return replace(dataset, today=replace(dataset.today, labels=labels), notices=notices)


def _locks(table: Table, choices: Preparation) -> dict[int, str]:
    if choices.lock is None:
        return {}
    column = table.column(choices.lock)
    rows = np.flatnonzero(~column.missing)
    return dict(zip((rows + 1).tolist(), column.cells(rows), strict=True))


def _repeated_areas(table: Table, choices: Preparation, heads: HeadCounts) -> list[Notice]:
    """With attributes, an area may well have a row for each of its groups."""
    if not (choices.id or heads.columns) or (heads.columns and choices.protected):
        return []
    column = table.column(choices.id) if choices.id else naming_column(table, MOSTLY)
    if column is None or not (ids := Ids.of(column)).repeated:
        return []
    rest = (
        "in several rows, and every row is counted. If they are copies, or parts of one area, "
        "keep one."
    )
    said = private(
        f"{counted(len(ids.repeated), 'id is', 'ids are')} {rest}", instead=f"Some ids are {rest}"
    )
    return [Notice(said, f"{repeats(ids, ids.repeated, table.name)}.")]


def _feature_notices(features: Features, protected: list[Column], values: Floats) -> list[Notice]:
    notices = []
    if both := [column.name for column in protected if column.name in features.names]:
        rest = tuple(name for name in features.names if name not in both)
        changes = {
            "features": rest,
            "categorical": tuple(n for n in features.categories if n in rest),
        }
        said = f"{quoted(both)} is both protected and a feature, so nearness separates the very"
        remedy = Remedy("Remove it from the features", changes, as_flag("features", rest))
        # The bands of a lone feature can be mixed well, and `cautions` says when they are not.
        if rest or all(bands.column not in both for bands in features.choices.bands):
            said += " groups that the bounds must mix."
            notices.append(Notice(said, "", remedy if rest else None))
    if constant := [
        name for name, span in zip(features.names, np.ptp(values, 0), strict=True) if not span
    ]:
        notices.append(Notice(f"Everyone has the same {quoted(constant)}, so it has no effect."))
    return notices
