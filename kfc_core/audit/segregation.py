"""How unevenly each group is spread over the clusters, and whom a new plan moves."""

import numpy as np
import pandas as pd

from kfc_core.model.arrays import Floats
from kfc_core.model.result import Result
from kfc_core.preparing.dataset import Dataset


def dissimilarity(result: Result) -> Floats:
    """For each group, half the sum over clusters of |its share - everyone else's share|.

    It runs from 0 (the same mix everywhere) to 1 (apart); 0 for a group of nobody or everybody.
    """
    inside = np.asarray(result.counts, dtype=float)
    outside = np.maximum(result.sizes[:, None] - inside, 0)
    members, others = inside.sum(axis=0), outside.sum(axis=0)
    has_both = np.minimum(members, others) > 1e-9 * result.problem.groups.population
    gaps = inside / np.where(has_both, members, 1) - outside / np.where(has_both, others, 1)
    return np.where(has_both, np.abs(gaps).sum(axis=0) / 2, 0.0)


def segregation_table(result: Result) -> pd.DataFrame:
    """A row for each group. Without a plan in force it has only "People" and "Dissimilarity"."""
    groups = result.problem.groups
    table = pd.DataFrame({"Group": groups.names, "People": groups.sizes})
    if result.today is None or result.switched is None:
        return table.assign(Dissimilarity=dissimilarity(result))
    members = groups.membership[groups.signature]
    # A trip of today's that the travel table lacks has no length to compare with.
    known = (result.people > 0) & np.isfinite(result.today.distances)
    longer = np.zeros(len(known))
    longer[known] = result.distances[known] - result.today.distances[known]
    moved = result.switched.astype(float) @ members
    return table.assign(
        **{
            "Dissimilarity today": dissimilarity(result.today),
            "Dissimilarity": dissimilarity(result),
            "People who change": moved,
            "Share who change": _ratio(moved, groups.sizes),
            "Mean change of trip": _ratio(longer @ members, known.astype(float) @ members),
        }
    )


def segregation_sentence(result: Result) -> str:
    """Of the first group, as in the JSON."""
    after = f"{dissimilarity(result)[0]:.3f}"
    said = f"The dissimilarity of “{result.problem.groups.names[0]}” (0 is even, 1 is apart)"
    if result.today is None:
        return f"{said} is {after}."
    return f"{said} is {dissimilarity(result.today)[0]:.3f} today and {after} in this plan."


def site_names(dataset: Dataset, result: Result) -> list[str]:
    """Of each cluster: its site's, or else its number."""
    if dataset.sites:
        return [dataset.sites.names[center] for center in result.center_indices]
    return [f"Cluster {number + 1}" for number in range(result.problem.k)]


def changes_table(dataset: Dataset, result: Result) -> pd.DataFrame:
    """Who changes, from where to where: "From", "To", "Rows", "People", then each group."""
    assert dataset.today is not None and result.switched is not None
    rows, groups = np.flatnonzero(result.switched), dataset.groups
    ways = {
        "From": np.array(dataset.zone_names)[dataset.today.labels[rows]],
        "To": np.array(site_names(dataset, result))[result.labels[rows]],
    }
    table = pd.DataFrame(ways | {"Rows": 1, "People": result.people[rows]})
    if groups.are_protected:
        table[groups.names] = groups.membership[groups.signature[rows]].astype(float)
    totals = table.groupby(["From", "To"], as_index=False).sum()
    return totals.sort_values("People", ascending=False, kind="stable", ignore_index=True)


def _ratio(parts: Floats, wholes: Floats) -> Floats:
    return np.divide(parts, wholes, out=np.zeros(len(parts)), where=wholes > 0)
