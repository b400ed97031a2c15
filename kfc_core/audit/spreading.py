"""For someone who wants a mix of scores in each cluster, where clusters gather like with like."""

from typing import Any

import numpy as np

from kfc_core.model.goals import COVERAGE, MEAN
from kfc_core.model.rules import EQUAL_SIZES, LARGEST_SIZE, SMALLEST_SIZE
from kfc_core.notices import Remedy, quoted
from kfc_core.preparing.choices import Bands, as_flag
from kfc_core.preparing.people.bands import even_cuts
from kfc_core.study.analysis import Analysis

MOST_OFFERED, MOST_AT_ONCE = 20, 3
LOOSEST = 0.1  # delta: looser bounds let the top band gather in some clusters again
TEAM = 40  # people; in smaller clusters, any slack is a whole member of a band


def spread_evenly(analysis: Analysis) -> list[Remedy]:
    """Remedies that give each cluster a mix of one numeric feature, and then of them all."""
    dataset, result, settings = analysis.dataset, analysis.result, analysis.settings
    problem, rules = result.problem, settings.request
    are_places = dataset.sites or dataset.groups.are_areas or dataset.space.metric == "haversine"
    has_other_aim = problem.goal.redraws or problem.goal is COVERAGE or result.origin
    # A limit on trips or moves could leave no answer.
    is_limited = any(
        rule.name not in ("min_size", "max_size", "equal_sizes")
        for rule in settings.limits_in_force()
    )
    if are_places or has_other_aim or is_limited or rules.k == 1:
        return []
    numeric = [
        (name, values)
        for name, values in zip(dataset.features, dataset.values.T, strict=True)
        if name not in dataset.categories
    ]
    each = [
        Bands(n, cuts)
        for n, values in numeric[:MOST_OFFERED]
        if (cuts := even_cuts(values, rules.k))
    ]
    choices = [[bands] for bands in each] + [each] * (1 < len(each) <= MOST_AT_ONCE)
    remedies = (_spreading(analysis, some) for some in choices)
    return [remedy for remedy in remedies if settings.changed(**remedy.changes) != settings]


def _spreading(analysis: Analysis, bands: list[Bands]) -> Remedy:
    dataset, chosen, rules = (
        analysis.dataset,
        analysis.settings.preparing,
        analysis.settings.request,
    )
    names = [one.column for one in bands]
    protected = tuple(dict.fromkeys((*chosen.protected, *names)))
    delta = min(rules.delta, LOOSEST) if len(dataset.rows) > TEAM * rules.k else 0.0
    changes: dict[str, Any] = {
        "protected": protected,
        "bands": (*(other for other in chosen.bands if other.column not in names), *bands),
        "group_bounds": tuple(own for own in rules.group_bounds if own.column not in names),
        "use_delta": True,
        "delta": delta,
    }
    flags = [as_flag("protected", protected), *(one.flag for one in bands), f"--delta {delta:g}"]
    # As a feature it would still sort people within each band, but the rest must give k centers.
    others = ~np.isin(dataset.features, names)
    if others.any() and len(np.unique(dataset.values[:5_000, others], axis=0)) >= rules.k:
        changes["features"] = tuple(other for other in dataset.features if other not in names)
        flags.append(as_flag("features", changes["features"]))
    else:  # the longest trip would give one cluster the top of every band; the mean does not
        changes["goal"] = MEAN.name
        flags.append(f"--goal {MEAN.name}")
    if not (rules[SMALLEST_SIZE] or rules[LARGEST_SIZE]):  # one large cluster would meet any bounds
        changes["equal_sizes"] = True
        flags.append("--equal-sizes")
    if analysis.settings.method.rounding == "exact":  # a small team cannot hold exact shares
        changes["rounding"] = "auto"
        flags.append("--rounding auto")
    return Remedy(f"Spread {quoted(names)} evenly", changes, " ".join(flags))


def what_is_mixed(analysis: Analysis) -> str:
    """Once a feature is spread: which are, and which still sort people."""
    chosen = analysis.settings.preparing
    banded = [bands.column for bands in chosen.bands if bands.column in chosen.protected]
    if not (banded and analysis.settings.request[EQUAL_SIZES]):
        return ""
    said = f"Clusters mix the bands of {quoted(banded)}"
    if alike := [name for name in chosen.features if name not in banded]:
        return f"{said}, but still gather people who are alike in {quoted(alike)}."
    return f"{said}. Their averages are not made equal."
