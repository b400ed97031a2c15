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
from kfc_core.reading.columns import Column

THIN = 5  # expected people in an average cluster, under which a share means little
MOST_CATEGORIES = 60  # a column of text with more different values is not offered


def auditable_columns(dataset: Dataset) -> list[str]:
    """The columns that could be protected attributes, but are not."""
    return [
        name
        for name, column in dataset.table.columns.items()
        if name not in dataset.attributes and _could_make_groups(column)
    ]


def _could_make_groups(column: Column) -> bool:
    can_be_banded = column.numbers is not None
    has_few_values = column.distinct <= MOST_CATEGORIES
    return column.distinct > 1 and (has_few_values or can_be_banded) and not looks_like_id(column)


def unconstrained_attribute(dataset: Dataset, name: str) -> pd.Categorical:
    """Each row's group by a column that is not protected. Numbers go in the usual bands."""
    column = dataset.table.column(name)
    bands = default_bands(column)
    choices = Preparation(missing_as_group=True, bands=(bands,) if bands else ())
    return group_column(column, choices).values[dataset.rows]


def audit_table(result: Result, name: str, values: pd.Categorical, delta: float) -> pd.DataFrame:
    """How groups that have no bounds fare, held against the band that `delta` would give them."""
    try:
        groups = Groups.from_columns({name: values})
        if result.problem.groups.are_areas:
            groups = groups.weighted(result.people)
    except InputError as error:
        raise InputError(
            f"“{name}” has too many groups to audit. Choose fewer attributes."
        ) from error
    return _audit(result, groups, delta)


def auditable_counts(dataset: Dataset) -> dict[str, Floats]:
    """The unprotected columns that count some of each row's people, with their counts."""
    groups = dataset.groups
    protected = {value for _, value in groups.keys}
    auditable = {}
    for name, column in dataset.table.columns.items():
        if column.numbers is None or name in protected or not could_count(column, dataset.table):
            continue
        counts = column.numbers[dataset.rows]
        if (counts <= groups.people).all() and 0 < counts.sum() < groups.population:
            auditable[name] = counts
    return auditable


def audit_counts(result: Result, name: str, counts: Floats, delta: float) -> pd.DataFrame:
    """The same as `audit_table`, for the people whom one column counts and for everyone else."""
    groups = Groups.from_counts({COUNTED: pd.DataFrame({name: counts})}, result.people)
    return _audit(result, groups, delta)


def _audit(result: Result, groups: Groups, delta: float) -> pd.DataFrame:
    before = overall_before(result).result
    counts = groups.counts(result.labels, result.problem.k)
    shares_before = shares(groups.counts(before.labels, before.problem.k), before.sizes)
    shares_after = shares(counts, result.sizes)
    is_outside = np.abs(delta_bounds(groups, delta).violations(counts, result.sizes)) >= 1
    return pd.DataFrame(
        {
            "Group": groups.names,
            "People": groups.sizes,
            "Share of all people": groups.shares,
            "Share lowest before": np.nanmin(shares_before, axis=0),
            "Share highest before": np.nanmax(shares_before, axis=0),
            "Share lowest after": np.nanmin(shares_after, axis=0),
            "Share highest after": np.nanmax(shares_after, axis=0),
            "Clusters outside the band": is_outside.sum(axis=0),
            "Note": np.where(groups.sizes < THIN * result.problem.k, "small group", ""),
        }
    )
