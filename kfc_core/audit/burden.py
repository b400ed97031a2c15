"""Who pays for fairness: by group, and for one person."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from kfc_core.model.arrays import Ints
from kfc_core.model.bounds import PEOPLE_TOLERANCE
from kfc_core.model.result import Result
from kfc_core.notices import figure, percent


def burden_table(result: Result) -> pd.DataFrame:
    """Extra distance is to the assigned center, beyond the nearest one."""
    groups = result.problem.groups
    extra = result.distances - result.layout.nearest_distance
    worst = np.zeros(groups.signature_count)
    np.maximum.at(worst, groups.signature, extra)
    moved = np.bincount(groups.signature, result.moved) @ groups.membership
    return pd.DataFrame(
        {
            "Group": groups.names,
            "People": groups.sizes,
            "Moved": moved.astype(int),
            "Share moved": moved / groups.sizes,
            "Mean extra distance": np.bincount(groups.signature, extra)
            @ groups.membership
            / groups.sizes,
            "Worst extra distance": (worst[:, None] * groups.membership).max(axis=0),
        }
    )


def burden_sentence(result: Result, unit: str) -> str:
    if not result.moved.any():
        return "Nobody is moved, so no group pays anything."
    table = burden_table(result)
    most = table.sort_values(["Mean extra distance", "Share moved"], ascending=False).iloc[0]
    overall = result.mean_distance - result.unconstrained.mean_distance
    return (
        f"“{most['Group']}” bears most: {percent(most['Share moved'])} of its {most['People']:,} "
        f"people are moved, against {percent(result.moved.mean())} of everyone. Its mean extra "
        f"distance is {figure(most['Mean extra distance'])} {unit}, against {figure(overall)}."
    )


@dataclass(frozen=True, eq=False)
class Placement:
    nearest: int
    assigned: int
    within_reach: Ints
    binding: list[str]  # why the person is not at the nearest center, or what is tight there


def explain_person(result: Result, person: int) -> Placement:
    problem, rules = result.problem, result.problem.rules
    nearest, assigned = int(result.layout.nearest[person]), int(result.labels[person])
    reach = result.layout.distances[:, person] <= max(result.lp_radius, result.radius)
    own = rules.weights[problem.groups.signature[person]]
    excess = rules.sign * (result.counts[:, rules.group] - np.outer(result.sizes, rules.share))
    # A bound binds if this one person joining the nearest, or leaving their own, would break it.
    trials = [(assigned, -own)] + ([(nearest, own)] if nearest != assigned else [])
    binding = []
    for cluster, change in reversed(trials):
        broken = excess[cluster] + change > PEOPLE_TOLERANCE
        for rule in np.flatnonzero((change > 0) & (excess[cluster] > -2)):
            binding.append(
                f"Cluster {cluster + 1} is {'at' if broken[rule] else 'within two people of'} its "
                f"{'largest' if rules.sign[rule] > 0 else 'smallest'} allowed share of "
                f"“{problem.groups.names[rules.group[rule]]}” ({percent(rules.share[rule])})."
            )
    return Placement(nearest, assigned, np.flatnonzero(reach), binding)
