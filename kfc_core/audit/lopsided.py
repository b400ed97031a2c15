"""What is unfair to begin with: the cluster whose mix would be furthest from everyone's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kfc_core.audit.before import NEAREST, TODAY, Before, overall_before, same_clusters_before
from kfc_core.audit.composition import shares
from kfc_core.model.constants import HANDFUL
from kfc_core.model.result import Result
from kfc_core.notices import percents, shorten

OPENINGS = {TODAY: "Today", NEAREST: "With everyone at the nearest center"}


@dataclass(frozen=True)
class Lopsided:
    """A group whose share of some cluster is out of bounds before fairness."""

    group: int
    sentence: str


def most_lopsided(result: Result, binding: int, names: Sequence[str]) -> Lopsided | None:
    """The plainest case of what the bounds mend, or None if they hold anyway.

    The attribute of the `binding` group comes first. `names` are those of the result's clusters.
    """
    before = same_clusters_before(result)
    if not before.result.max_violation:  # the centers themselves may be chosen for fairness
        before, names = overall_before(result), ()
    if not before.result.max_violation:
        return None
    cluster, group = _widest_gap(before.result, binding)
    where = shorten(names[cluster], 30) if names else "one cluster"
    return Lopsided(group, _sentence(before, cluster, group, where))


def _widest_gap(earlier: Result, binding: int) -> tuple[int, int]:
    """The cluster and the group whose share is out of bounds, and furthest from everyone's."""
    groups = earlier.problem.groups
    clusters, missed = np.nonzero(earlier.violations)
    gaps = np.abs(shares(earlier.counts, earlier.sizes) - groups.shares)[clusters, missed]
    is_sizeable = earlier.sizes[clusters] >= max(HANDFUL, 0.01 * groups.population)
    is_of_attribute = np.isin(missed, groups.by_attribute[groups.attribute_of(binding)])
    is_minority = groups.shares[missed] <= 0.5  # a majority's gap only mirrors the others'
    # The last key counts first. A tiny cluster is lopsided by chance.
    widest = np.lexsort([gaps, is_minority, is_sizeable, is_of_attribute])[-1]
    return int(clusters[widest]), int(missed[widest])


def _sentence(before: Before, cluster: int, group: int, where: str) -> str:
    earlier, groups = before.result, before.result.problem.groups
    share = earlier.counts[cluster, group] / earlier.sizes[cluster]
    there, overall = percents(share, groups.shares[group])
    if 0 < share < groups.shares[group]:
        there = f"only {there}"
    opening = OPENINGS.get(before.name, before.name.capitalize())
    verb = "is" if before.name == TODAY else "would be"
    name = shorten(groups.names[group], 40)
    return f"{opening}, “{name}” {verb} {there} of {where}, against {overall} of everyone."
