"""Who is in each cluster, against the bounds and the population.

A "cell" is one group in one cluster.
"""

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
    """Clusters x groups: each group's share of each cluster. NaN for an empty cluster."""
    return counts / np.where(sizes > 0, sizes, np.nan)[:, None]


def composition_table(result: Result) -> pd.DataFrame:
    """A line for each cell, with its share and its violation before and after."""
    problem = result.problem
    groups = problem.groups
    before = same_clusters_before(result).result
    return pd.DataFrame(
        {
            "Cluster": np.repeat(np.arange(problem.k) + 1, len(groups.keys)),
            "Group": np.tile(groups.names, problem.k),
            "Cluster size": np.repeat(result.sizes, len(groups.keys)),
            "People": result.counts.ravel(),
            "Share before": shares(before.counts, before.sizes).ravel(),
            "Share after": shares(result.counts, result.sizes).ravel(),
            "Share of all people": np.tile(groups.shares, problem.k),
            "Share allowed from": np.tile(problem.bounds.beta, problem.k),
            "Share allowed to": np.tile(problem.bounds.alpha, problem.k),
            "Violation before": before.violations.ravel(),
            "Violation after": result.violations.ravel(),
        }
    )


@dataclass(frozen=True)
class Evenness:
    """How closely the clusters mirror the population, in the cell where they do so least."""

    balance: float  # the least ratio between a cluster's share and the population's: 1 is a mirror
    departure: float  # the largest difference between the two


def evenness(result: Result) -> Evenness:
    overall = result.problem.groups.shares
    inside = shares(result.counts, result.sizes)[result.sizes > 0]
    return Evenness(balance(inside, overall), float(np.abs(inside - overall).max()))


def zone_share(zone: int, group: int, when: str = THIS_PLAN) -> tuple[Who, Who]:
    """The people whom a group's share of a zone counts: the group's there, and all there."""
    return who.in_zone(zone, when).of(group), who.in_zone(zone, when)


def worst_cell(result: Result) -> tuple[int, int]:
    """The cluster and the group of the largest violation."""
    cluster, group = np.unravel_index(np.abs(result.violations).argmax(), result.violations.shape)
    return int(cluster), int(group)


def in_worst_cell(result: Result, when: str = THIS_PLAN) -> tuple[Who, ...]:
    """The people whom the largest violation counts. Its bound may follow from the group's size."""
    if not result.max_violation:
        return ()
    cluster, group = worst_cell(result)
    return *zone_share(cluster, group, when), who.in_group(group)


def in_extreme_cells(result: Result, when: str = THIS_PLAN) -> tuple[list[Who], list[Who]]:
    """The people whom `evenness` counts: for its balance, and for its departure."""
    inside = shares(result.counts, result.sizes)
    overall = result.problem.groups.shares
    overall = np.where(overall > 0, overall, np.nan)  # a group of nobody has no ratio
    ratios = np.minimum(inside, overall) / np.maximum(inside, overall)

    def in_cell(flat_index: np.intp) -> list[Who]:
        zone, group = divmod(int(flat_index), len(overall))
        return [*zone_share(zone, group, when), who.in_group(group)]

    return in_cell(np.nanargmin(ratios)), in_cell(np.nanargmax(np.abs(inside - overall)))


def profile_table(dataset: Dataset, result: Result, names: list[str]) -> pd.DataFrame:
    """Each cluster's size, radius and mean of each feature, in the original units."""
    k = result.problem.k
    sizes = np.where(result.sizes > 0, result.sizes, np.nan)
    radii = np.zeros(k)
    np.maximum.at(radii, result.labels, np.where(result.people > 0, result.distances, 0))
    table = {"Cluster": names, "People": result.sizes, "Radius": radii}
    for feature, values in zip(dataset.features, dataset.values.T, strict=True):
        if categories := dataset.categories.get(feature):
            people = pd.crosstab(result.labels, values.astype(int), result.people, aggfunc="sum")
            commonest = people[people.sum(axis=1) > 0].idxmax(axis=1)
            table[f"Commonest {feature}"] = commonest.map(categories.__getitem__).reindex(range(k))
        else:
            table[f"Mean {feature}"] = np.bincount(result.labels, values * result.people, k) / sizes
    return pd.DataFrame(table)


def intersection_sizes(dataset: Dataset) -> pd.DataFrame:
    """The people in each combination of the protected attributes, the largest first."""
    combined = combinations(list(dataset.attributes.values()))
    sizes = group_sizes(combined, dataset.groups.area_people)
    sizes = sizes.sort_values(ascending=False, kind="stable")
    table = pd.DataFrame({"Group": sizes.index.astype(str), "People": sizes.to_numpy()})
    table["Share of all people"] = table["People"] / dataset.groups.population
    return table
