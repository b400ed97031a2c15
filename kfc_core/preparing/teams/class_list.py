"""The dataset for teams. Its features are spread, and nobody is left out for a gap."""

from dataclasses import replace

import numpy as np
import pandas as pd

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats
from kfc_core.model.space import Space, check_magnitude
from kfc_core.notices import FixableError, Notice, Remedy, kept_with_errors, quoted
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.gap_codes import with_gaps
from kfc_core.preparing.guessing.likely_codes import likely_code_notices
from kfc_core.preparing.inputs import SIDE_FILES
from kfc_core.preparing.joining.record import joins_among, warnings_among
from kfc_core.preparing.neighbours.terrain import Terrain
from kfc_core.preparing.omissions import Omissions
from kfc_core.preparing.people.attributes import attributes_in_use, groups_of
from kfc_core.preparing.people.grouping import group_column
from kfc_core.preparing.scaling import scale_like
from kfc_core.preparing.teams.banding import banded
from kfc_core.preparing.teams.scores import Score, read_score
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table

NO_TEAMS = Remedy("Back to clusters", {"teams": False}, "")


def prepare_teams(table: Table, choices: Preparation, k: int) -> Dataset:
    """The dataset whose groups are the protected ones, and each score's bands for `k` teams."""
    table = with_gaps(table, choices)
    notices = list(table.notices)
    with kept_with_errors(notices):
        _check_rows_are_people(choices)
        return _dataset(table, choices, k, notices)


def lists_only_people(choices: Preparation) -> bool:
    """Whether each row is one person, and no other file says where they are."""
    has_side_files = any(getattr(choices, side_file.switch) for side_file in SIDE_FILES)
    return not (choices.counts or choices.weight or has_side_files)


def _check_rows_are_people(choices: Preparation) -> None:
    if not lists_only_people(choices):
        raise FixableError(
            "Teams (--teams) are made from a list of single people, with no counts, weights, "
            "sites or maps. Remove those.",
            NO_TEAMS,
        )


def _dataset(table: Table, choices: Preparation, k: int, notices: list[Notice]) -> Dataset:
    spread = list(dict.fromkeys(map(table.column, (*choices.features, *choices.categorical))))
    protected = [column for column in map(table.column, choices.protected) if column not in spread]
    scores = [score for score in map(read_score, spread) if score]
    for column in spread:
        _check_has_values(column)
        notices += [*column.doubts, *likely_code_notices(column, choices)]

    # A column of text with no known order, such as a house or a role, is spread as groups are.
    scored = {score.name for score in scores}
    groups: dict[str, pd.Categorical] = {}
    for column in (*protected, *(column for column in spread if column.name not in scored)):
        grouping = group_column(column, replace(choices, missing_as_group=True))
        groups[column.name] = grouping.values
        notices += grouping.notices

    # A row that was split wrongly cannot be trusted even for its name.
    reasons = {"more fields than the header": table.overfull} if table.overfull.any() else {}
    omissions = Omissions(table.overfull, reasons, groups, ())
    notices += omissions.notices()
    rows = np.flatnonzero(~omissions.left_out)
    if k > len(rows):
        fewer = max(len(rows) // 2, 1)
        raise FixableError(
            f"The number of teams (-k) is {k}, but there are only {len(rows):,} people. Lower it.",
            Remedy(f"Make it {fewer}", {"k": fewer}, f"-k {fewer}"),
        )

    scores = [replace(score, values=score.values[rows]) for score in scores]
    # Its warnings are on small groups, which are usual in a class.
    attributes, _ = attributes_in_use(groups, rows, None, choices)
    attributes |= {score.name: banded(score, k, len(scores)) for score in scores}
    values = _without_gaps(scores, len(rows))
    points = scale_like(values, values, "percentile") if scores else np.zeros((len(rows), 1))
    return Dataset(
        table=table,
        rows=rows,
        features=tuple(score.name for score in scores),
        values=values,
        attributes=attributes,
        space=Space(points, None, "euclidean"),
        groups=groups_of(attributes, len(rows), combine=False),
        scale="percentile",
        sites=None,
        omissions=omissions,
        notices=warnings_among(notices),
        terrain=Terrain(
            rows=rows, shapes=None, listed=None, points=None, are_degrees=False, are_areas=False
        ),
        categories={},
        joins=joins_among(notices),
        id_name=choices.id,
        are_teams=True,
        scores=tuple(scores),
    )


def _check_has_values(column: Column) -> None:
    if not column.distinct:
        raise InputError(f"{quoted([column.name])} is empty. Choose another column to spread.")


def _without_gaps(scores: list[Score], row_count: int) -> Floats:
    """Rows x scores, with everyone's average for a gap."""
    values = np.zeros((row_count, len(scores)))
    for position, score in enumerate(scores):
        has_score = ~np.isnan(score.values)
        if has_score.any():
            check_magnitude("The table", score.values[has_score, None])
            values[:, position] = np.where(has_score, score.values, score.values[has_score].mean())
    return values
