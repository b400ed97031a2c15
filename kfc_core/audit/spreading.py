"""For someone who wants a mix of scores in each cluster, where clusters gather like with like.

A numeric feature is spread by cutting it into bands, and protecting those as groups.
"""

from typing import Any

import numpy as np

from kfc_core.model.goals import MEAN
from kfc_core.model.rules import EQUAL_SIZES, LARGEST_SIZE, SMALLEST_SIZE
from kfc_core.notices import Remedy, quoted
from kfc_core.preparing.choices import Bands, as_flag
from kfc_core.preparing.dataset import Dataset
from kfc_core.preparing.people.bands import even_cuts
from kfc_core.study.analysis import Analysis

MOST_OFFERED = 20  # features
MOST_AT_ONCE = 3  # with more features than this, there is no offer to spread them all
LOOSEST_DELTA = 0.1  # looser bounds let the top band gather in some clusters again
TEAM = 40  # people; in smaller clusters, any slack is a whole member of a band
SAMPLE = 5_000  # rows that are searched for different points
# Under any other rule, such as a limit on trips or moves, the new bounds could leave no answer.
HARMLESS_RULES = SMALLEST_SIZE, LARGEST_SIZE, EQUAL_SIZES


def spread_evenly(analysis: Analysis) -> list[Remedy]:
    """Remedies that give each cluster a mix of one numeric feature, and then of them all."""
    if not _may_spread(analysis):
        return []
    settings = analysis.settings
    all_bands = _bands_of_features(analysis.dataset, settings.request.k)
    remedies = [_spreading(analysis, [bands]) for bands in all_bands]
    if 1 < len(all_bands) <= MOST_AT_ONCE:
        remedies.append(_spreading(analysis, all_bands))
    return [remedy for remedy in remedies if settings.changed(**remedy.changes) != settings]


def _may_spread(analysis: Analysis) -> bool:
    """Whether the job is only to put people who are alike into several clusters."""
    dataset, result = analysis.dataset, analysis.result
    if dataset.sites or dataset.groups.are_areas or dataset.space.metric == "haversine":
        return False
    if result.origin or not result.problem.goal.follows_distance:
        return False
    if any(rule not in HARMLESS_RULES for rule in analysis.settings.limits_in_force()):
        return False
    return analysis.settings.request.k > 1


def _bands_of_features(dataset: Dataset, k: int) -> list[Bands]:
    """Bands of about equal size for each numeric feature that can be cut."""
    numeric = [
        (name, values)
        for name, values in zip(dataset.features, dataset.values.T, strict=True)
        if name not in dataset.categories
    ]
    all_bands = []
    for name, values in numeric[:MOST_OFFERED]:
        if cuts := even_cuts(values, k):
            all_bands.append(Bands(name, cuts))
    return all_bands


def _spreading(analysis: Analysis, new_bands: list[Bands]) -> Remedy:
    """The remedy that protects these bands, with whatever else it takes to mix them."""
    dataset = analysis.dataset
    preparing = analysis.settings.preparing
    request = analysis.settings.request
    columns = [bands.column for bands in new_bands]
    protected = tuple(dict.fromkeys((*preparing.protected, *columns)))
    other_bands = [bands for bands in preparing.bands if bands.column not in columns]
    other_bounds = [bound for bound in request.group_bounds if bound.column not in columns]
    are_teams = len(dataset.rows) <= TEAM * request.k
    delta = 0.0 if are_teams else min(request.delta, LOOSEST_DELTA)
    changes: dict[str, Any] = {
        "protected": protected,
        "bands": (*other_bands, *new_bands),
        "group_bounds": tuple(other_bounds),
        "use_delta": True,
        "delta": delta,
    }
    flags = [as_flag("protected", protected), *(bands.flag for bands in new_bands)]
    flags.append(f"--delta {delta:g}")

    # As a feature, a column would still sort people within each band, so it goes if it can.
    if _can_do_without(dataset, columns, request.k):
        changes["features"] = tuple(name for name in dataset.features if name not in columns)
        flags.append(as_flag("features", changes["features"]))
    else:  # the longest trip would give one cluster the top of every band; the mean does not
        changes["goal"] = MEAN.name
        flags.append(f"--goal {MEAN.name}")
    # Without a limit on sizes, one large cluster would meet any bounds.
    if not (request[SMALLEST_SIZE] or request[LARGEST_SIZE]):
        changes["equal_sizes"] = True
        flags.append("--equal-sizes")
    if analysis.settings.method.rounding == "exact":  # a small team cannot hold exact shares
        changes["rounding"] = "auto"
        flags.append("--rounding auto")
    return Remedy(f"Spread {quoted(columns)} evenly", changes, " ".join(flags))


def _can_do_without(dataset: Dataset, columns: list[str], k: int) -> bool:
    """Whether the other features still give k different points to put centers on."""
    is_other = ~np.isin(dataset.features, columns)
    if not is_other.any():
        return False
    return len(np.unique(dataset.values[:SAMPLE, is_other], axis=0)) >= k


def what_is_mixed(analysis: Analysis) -> str:
    """A sentence on which features are spread, and which still sort people. Empty if none is."""
    preparing = analysis.settings.preparing
    banded = [bands.column for bands in preparing.bands if bands.column in preparing.protected]
    if not (banded and analysis.settings.request[EQUAL_SIZES]):
        return ""
    start = f"Clusters mix the bands of {quoted(banded)}"
    if alike := [name for name in preparing.features if name not in banded]:
        return f"{start}, but still gather people who are alike in {quoted(alike)}."
    return f"{start}. Their averages are not made equal."
