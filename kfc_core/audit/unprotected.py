"""How evenly a result spreads the groups that no bound protects."""

import numpy as np
import pandas as pd

from kfc_core.audit.before import overall_before
from kfc_core.audit.composition import shares
from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats
from kfc_core.model.bounds import delta_bounds
from kfc_core.model.groups import COUNTED, Groups
from kfc_core.model.result import Result
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.guessing.counts import could_count
from kfc_core.preparing.guessing.row_names import looks_like_id
from kfc_core.preparing.people.bands import default_bands
from kfc_core.preparing.people.grouping import group_column

THIN = 5  # expected people in an average cluster, under which a share means little


def auditable_columns(dataset: Dataset) -> list[str]:
    """Columns that could be protected attributes, but are not."""
    return [
        name
        for name, column in dataset.table.columns.items()
        if name not in dataset.attributes
        and column.distinct > 1
        and (column.distinct <= 60 or column.numbers is not None)
        and not looks_like_id(column)
    ]


def unconstrained_attribute(dataset: Dataset, name: str) -> pd.Categorical:
    column = dataset.table.column(name)
    choices = Preparation(missing_as_group=True, bands=tuple(filter(None, [default_bands(column)])))
    return group_column(column, choices).values[dataset.rows]


def audit_table(result: Result, name: str, values: pd.Categorical, delta: float) -> pd.DataFrame:
    """How groups that have no bounds fare, held against the band that `delta` would give them."""
    try:
        groups = Groups.from_columns({name: values})
        groups = groups.weighted(result.people) if result.problem.groups.are_areas else groups
    except InputError as error:
        raise InputError(
            f"“{name}” has too many groups to audit. Choose fewer attributes."
        ) from error
    return _audit(result, groups, delta)


def auditable_counts(dataset: Dataset) -> dict[str, Floats]:
    """Where groups are counts: other columns that count some of each row's people."""
    groups, found = dataset.groups, {}
    bounded = {value for _, value in groups.keys}
    for name, column in dataset.table.columns.items():
        if column.numbers is None or name in bounded or not could_count(column, dataset.table):
            continue
        counts = column.numbers[dataset.rows]
        if (counts <= groups.people).all() and 0 < counts.sum() < groups.population:
            found[name] = counts
    return found


def audit_counts(result: Result, name: str, counts: Floats, delta: float) -> pd.DataFrame:
    groups = Groups.from_counts({COUNTED: pd.DataFrame({name: counts})}, result.people)
    return _audit(result, groups, delta)


def _audit(result: Result, groups: Groups, delta: float) -> pd.DataFrame:
    k, band = result.problem.k, delta_bounds(groups, delta)
    table = {"Group": groups.names, "People": groups.sizes, "Share of all people": groups.shares}
    for when, clustering in (("before", overall_before(result).result), ("after", result)):
        counts = groups.counts(clustering.labels, clustering.problem.k)
        inside = shares(counts, clustering.sizes)
        table[f"Share lowest {when}"] = np.nanmin(inside, axis=0)
        table[f"Share highest {when}"] = np.nanmax(inside, axis=0)
    outside = np.abs(band.violations(counts, result.sizes)) >= 1
    table["Clusters outside the band"] = outside.sum(axis=0)
    table["Note"] = np.where(groups.sizes < THIN * k, "small group", "")
    return pd.DataFrame(table)
