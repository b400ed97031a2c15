"""Who is in each cluster, against the bounds and the population."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from kfc_core.audit.before import same_clusters_before
from kfc_core.audit.disclosure import who
from kfc_core.audit.disclosure.who import THIS_PLAN
from kfc_core.model.arrays import Floats, Numbers
from kfc_core.model.result import Result
from kfc_core.model.rules.shares import balance
from kfc_core.model.statements import Who
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.people.attributes import combinations
from kfc_core.preparing.people.small_groups import group_sizes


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
