"""Who is in each cluster, against the bounds and the population."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from kfc_core.audit.before import overall_before, same_clusters_before
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.who import THIS_PLAN
from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats, Numbers
from kfc_core.model.bounds import delta_bounds
from kfc_core.model.groups import COUNTED, Groups
from kfc_core.model.result import Result
from kfc_core.model.rules.shares import balance
from kfc_core.model.statements import Who
from kfc_core.preparing.choices import Preparation
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.guessing.suggest import looks_like_id
from kfc_core.preparing.guessing.suggest_areas import could_count
from kfc_core.preparing.people.attributes import combinations
from kfc_core.preparing.people.grouping import default_bands, group_column, group_sizes

THIN = 5  # expected people in an average cluster, under which a share means little


def shares(counts: Numbers, sizes: Numbers) -> Floats:
    """Clusters x groups; NaN for an empty cluster."""
    return counts / np.where(sizes > 0, sizes, np.nan)[:, None]


def composition_table(result: Result) -> pd.DataFrame:
    groups, bounds, k = result.problem.groups, result.problem.bounds, result.problem.k
    before, count = same_clusters_before(result).result, len(groups.keys)
    return pd.DataFrame(
        {
            "Cluster": np.repeat(np.arange(k) + 1, count),
            "Group": np.tile(groups.names, k),
            "Cluster size": np.repeat(result.sizes, count),
            "People": result.counts.ravel(),
            "Share before": shares(before.counts, before.sizes).ravel(),
            "Share after": shares(result.counts, result.sizes).ravel(),
            "Share of all people": np.tile(groups.shares, k),
            "Share allowed from": np.tile(bounds.beta, k),
            "Share allowed to": np.tile(bounds.alpha, k),
            "Violation before": before.violations.ravel(),
            "Violation after": result.violations.ravel(),
        }
    )


@dataclass(frozen=True)
class Evenness:
    balance: float  # the least ratio between a cluster's share and the population's: 1 is a mirror
    departure: float  # the largest difference between the two


def evenness(result: Result) -> Evenness:
    filled, overall = result.sizes > 0, result.problem.groups.shares
    inside = shares(result.counts, result.sizes)[filled]
    return Evenness(balance(inside, overall), float(np.abs(inside - overall).max()))


def zone_share(zone: int, group: int, plan: str = THIS_PLAN) -> tuple[Who, Who]:
    """The people whom a group's share of a zone counts: the group's there, and all there."""
    return who.in_zone(zone, plan).of(group), who.in_zone(zone, plan)


def worst_cell(result: Result) -> tuple[int, int]:
    """The cluster and the group of the largest violation."""
    cluster, group = np.unravel_index(np.abs(result.violations).argmax(), result.violations.shape)
    return int(cluster), int(group)


def in_worst_cell(result: Result, plan: str = THIS_PLAN) -> tuple[Who, ...]:
    """The people whom the largest violation counts. Its bound may follow from the group's size."""
    if not result.max_violation:
        return ()
    cluster, group = worst_cell(result)
    return *zone_share(cluster, group, plan), who.in_group(group)


def in_extreme_cells(result: Result, plan: str = THIS_PLAN) -> tuple[list[Who], list[Who]]:
    """The people whom `evenness` counts: for its balance, and for its departure."""
    inside, overall = shares(result.counts, result.sizes), result.problem.groups.shares
    overall = np.where(overall > 0, overall, np.nan)  # a group of nobody has no ratio
    ratios = np.minimum(inside, overall) / np.maximum(inside, overall)

    def in_cell(place: np.intp) -> list[Who]:
        zone, group = divmod(int(place), len(overall))
        return [*zone_share(zone, group, plan), who.in_group(group)]

    return in_cell(np.nanargmin(ratios)), in_cell(np.nanargmax(np.abs(inside - overall)))


def profile_table(dataset: Dataset, result: Result, names: list[str]) -> pd.DataFrame:
    """Each cluster's size, radius and mean of each feature, in the original units."""
    k, labels = result.problem.k, result.labels
    people = np.where(result.sizes > 0, result.sizes, np.nan)
    radius = np.zeros(k)
    np.maximum.at(radius, labels, np.where(result.people > 0, result.distances, 0))
    table = {"Cluster": names, "People": result.sizes, "Radius": radius}
    for feature, values in zip(dataset.features, dataset.values.T, strict=True):
        if kinds := dataset.categories.get(feature):
            mix = pd.crosstab(labels, values.astype(int), result.people, aggfunc="sum")
            commonest = mix[mix.sum(axis=1) > 0].idxmax(axis=1)
            table[f"Commonest {feature}"] = commonest.map(kinds.__getitem__).reindex(range(k))
        else:
            table[f"Mean {feature}"] = np.bincount(labels, values * result.people, k) / people
    return pd.DataFrame(table)


def intersection_sizes(dataset: Dataset) -> pd.DataFrame:
    sizes = group_sizes(combinations(list(dataset.attributes.values())), dataset.groups.area_people)
    sizes = sizes.sort_values(ascending=False, kind="stable")
    table = pd.DataFrame({"Group": sizes.index.astype(str), "People": sizes.to_numpy()})
    return table.assign(**{"Share of all people": table["People"] / dataset.groups.population})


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
