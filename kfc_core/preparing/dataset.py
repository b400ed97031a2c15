"""The rows, points and groups that a table and its settings give. Everything else uses these."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from kfc_core.errors import InputError
from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.groups import Groups
from kfc_core.model.space import Space, check_magnitude
from kfc_core.notices import (
    FixableError,
    Notice,
    Remedy,
    counted,
    kept_with_errors,
    listing,
    quoted,
)
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.features import Features
from kfc_core.preparing.gap_codes import with_gaps
from kfc_core.preparing.grouping import group_column, merge_small
from kfc_core.preparing.likely_codes import likely_code_notices
from kfc_core.preparing.omissions import Omissions
from kfc_core.preparing.scaling import SCALE_UNITS, far_cells, scale_like
from kfc_core.preparing.sites import Sites, read_sites
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table

SMALL_GROUP = 5


@dataclass(frozen=True, eq=False)
class Dataset:
    table: Table
    rows: Ints  # of the table, in use
    features: tuple[str, ...]
    values: Floats  # in the original units
    attributes: dict[str, pd.Categorical]
    space: Space
    groups: Groups
    scale: str
    sites: Sites | None
    omissions: Omissions
    notices: tuple[Notice, ...]
    categories: dict[str, list[str]]  # of such features; `values` holds positions in these

    @property
    def unit(self) -> str:
        if self.space.metric == "haversine":
            return "km"
        return (self.table.unit if self.scale == "none" else "") or SCALE_UNITS[self.scale]

    @cached_property
    def far(self) -> Bools:
        return far_cells(self.values) & [name not in self.categories for name in self.features]

    def row_numbers(self, people: Ints) -> Ints:
        """As the user counts them: from 1, among all rows of data."""
        return self.rows[people] + 1


def prepare(table: Table, choices: Preparation, site_table: Table | None = None) -> Dataset:
    table = with_gaps(table, choices)
    features = Features.read(table, choices)
    protected = list(dict.fromkeys(table.column(name) for name in choices.protected))
    values = features.values()
    groupings = {column.name: group_column(column, choices) for column in protected}
    everyone = {name: grouping.values for name, grouping in groupings.items()}
    omissions = Omissions.find(table, features, values, everyone, choices.drop_far_rows)
    rows = np.flatnonzero(~omissions.left_out)
    if not len(rows):
        with kept_with_errors(features.notices):
            raise InputError(
                f"No row is complete: {omissions.summary()}. Choose columns with fewer gaps."
            )
    values = values[rows]
    check_magnitude("The table", values)
    notices = [*table.notices, *features.notices]
    notices += [notice for grouping in groupings.values() for notice in grouping.notices]
    quantities = [c for c in features.columns if c.name not in features.categories]
    for column in dict.fromkeys(quantities + protected):
        notices += likely_code_notices(column, choices)
    notices += omissions.notices()
    notices += _feature_notices(features, protected, values)

    attributes = {}
    for name, all_rows in everyone.items():
        used = all_rows[rows].remove_unused_categories()
        attributes[name], merged = merge_small(used, choices.merge_under)
        notices += _group_notices(name, attributes[name], merged, choices)
    constrained = dict(attributes)
    if choices.combine and len(attributes) > 1:
        constrained[" × ".join(attributes)] = combinations(list(attributes.values()))

    names, scale = features.names, choices.scale_used
    sites = _sites(site_table, features, choices)
    facilities = None if sites is None else scale_like(values, sites.values, scale)
    space = Space(features.points(values), facilities, choices.metric)
    groups = Groups.from_columns(constrained) if constrained else Groups.everyone(len(rows))
    notices += sites.notices if sites else ()
    return Dataset(
        table,
        rows,
        names,
        values,
        attributes,
        space,
        groups,
        scale,
        sites,
        omissions,
        (*notices,),
        features.categories,
    )


def combinations(attributes: list[pd.Categorical]) -> pd.Categorical:
    """The intersections that occur, as one attribute."""
    frame = pd.DataFrame(dict(enumerate(attributes)))
    grouped = frame.groupby(list(frame), observed=True)
    names = [" + ".join(key) for key in grouped.size().index.to_frame().itertuples(index=False)]
    if len(set(names)) < len(names):  # "a + b" with "c", and "a" with "b + c"
        names = [f"{name} ({number})" for number, name in enumerate(names, start=1)]
    return pd.Categorical.from_codes(grouped.ngroup().to_numpy(), names)


def _sites(site_table: Table | None, features: Features, choices: Preparation) -> Sites | None:
    if not choices.use_sites:
        if choices.capacity is not None:
            raise FixableError(
                f"Seats (--capacity) are “{choices.capacity}”, a column of the sites' file, but "
                "there are no sites. Add them (--facilities), or limit sizes (--max-size).",
                Remedy("Ignore seats", {"capacity": None}, ""),
            )
        return None
    if site_table is None:
        raise FixableError(
            "These settings put centers on candidate sites, but none were given. Add the file of "
            "sites (in the sidebar, or --facilities).",
            Remedy("Put centers on people instead", {"use_sites": False}, ""),
        )
    return read_sites(site_table, features.names, choices.metric == "haversine", choices.capacity)


def _feature_notices(features: Features, protected: list[Column], values: Floats) -> list[Notice]:
    notices = []
    if both := [column.name for column in protected if column.name in features.names]:
        rest = tuple(name for name in features.names if name not in both)
        changes = {
            "features": rest,
            "categorical": tuple(n for n in features.categories if n in rest),
        }
        said = f"{quoted(both)} is both protected and a feature, so nearness separates the very"
        remedy = Remedy("Remove it from the features", changes, "") if rest else None
        notices.append(Notice(f"{said} groups that the bounds must mix.", "", remedy))
    if constant := [
        name for name, span in zip(features.names, np.ptp(values, 0), strict=True) if not span
    ]:
        notices.append(Notice(f"Everyone has the same {quoted(constant)}, so it has no effect."))
    return notices


def _group_notices(
    name: str, values: pd.Categorical, merged: list[str], choices: Preparation
) -> list[Notice]:
    notices, sizes = [], values.value_counts()
    if merged:
        notices.append(Notice(f"In “{name}”, “Other” now holds {quoted(merged, 8)}."))
    if len(sizes) == 1:
        notices.append(Notice(f"Everyone is in one group of “{name}”, so its bounds do nothing."))
    elif len(tiny := sizes[sizes < SMALL_GROUP]):
        who = listing(f"“{group}” ({counted(n, 'person', 'people')})" for group, n in tiny.items())
        remedy = Remedy("Merge into “Other”", {"merge_under": SMALL_GROUP}, "--merge-under 5")
        said = f"Very small groups in “{name}” are kept, but cannot be in every cluster: {who}."
        notices.append(Notice(said, "", remedy if choices.merge_under < SMALL_GROUP else None))
    return notices
