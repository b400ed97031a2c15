"""A result in plain sentences."""

import numpy as np

from kfc_core.audit.composition import shares
from kfc_core.model.result import Result
from kfc_core.notices import counted, figure, increase, listing, percent
from kfc_core.preparing.dataset import Dataset


def headline(result: Result) -> str:
    miss = result.max_violation
    if miss == 0:
        return "Every cluster meets every bound."
    if miss < 1:
        return "The bounds are met to within less than one person."
    return f"The bounds are missed by up to {miss:.1f} people."


def verdict(result: Result, unit: str) -> list[str]:
    before = result.unconstrained
    sentences = [] if result.max_violation == 0 else [f"The largest miss: {_worst(result)}."]
    if before.max_violation == 0:
        sentences.append("Even without fairness, no group would be out of bounds.")
    else:
        broken = int(before.violations.any(axis=1).sum())
        sentences.append(
            f"Without fairness, {broken} of {counted(result.problem.k, 'cluster')} would be out "
            f"of bounds; at worst, {_worst(before)}."
        )
    moved = int(result.moved.sum())
    if not moved:
        return [*sentences, "Nobody has to leave their nearest center."]
    extra = (result.distances - before.distances)[result.moved].mean()
    sentences.append(
        f"Fairness moves {counted(moved, 'person', 'people')} "
        f"({percent(moved / len(result.labels))}) away from their nearest center, {figure(extra)} "
        f"{unit} farther on average."
    )
    return sentences


def certificate_sentence(result: Result, unit: str) -> str:
    bound = result.lower_bound
    if bound == 0 and result.radius > 0:
        return "No lower bound above 0 was found, so this radius comes with no guarantee."
    gap = increase(result.radius, bound)
    if abs(gap) < 1e-9:
        return (
            f"No fair clustering has a radius under this one's {figure(bound)} {unit}: it is the "
            "best possible."
        )
    # Rounded down, so that the sentence stays true as printed.
    step = 10.0 ** min(np.floor(np.log10(bound)) - 2, 0)
    shown = np.floor(bound / step * (1 + 1e-12)) * step
    claim = f"No fair clustering has a radius under {figure(shown)} {unit}"
    if gap < 0:
        return f"{claim}; this one is smaller only because it misses the bounds."
    return f"{claim}; this one is within {percent(np.ceil(gap * 1000) / 1000)}."


def radius_sentence(dataset: Dataset, result: Result) -> str:
    people = result.radius_rows
    rows = listing(dataset.row_numbers(people))
    center = f"the center of cluster {result.labels[people[0]] + 1}"
    return (
        f"The radius is set by row{'s' * (len(people) > 1)} {rows}, at {figure(result.radius)} "
        f"{dataset.unit} from {center if len(people) == 1 else 'their centers'}."
    )


def _worst(result: Result) -> str:
    violations, bounds = result.violations, result.problem.bounds
    cluster, group = np.unravel_index(np.abs(violations).argmax(), violations.shape)
    over = violations[cluster, group] > 0
    share, limit = _told_apart(
        shares(result.counts, result.sizes)[cluster, group],
        (bounds.alpha if over else bounds.beta)[group],
    )
    return (
        f"“{result.problem.groups.names[group]}” is {share} of the "
        f"{counted(int(result.sizes[cluster]), 'person', 'people')} in cluster {cluster + 1} "
        f"(allowed: at {'most' if over else 'least'} {limit})"
    )


def _told_apart(first: float, second: float) -> tuple[str, str]:
    """Two shares, with as many decimals as it takes to see the difference."""
    shown = percent(first), percent(second)
    for decimals in range(2, 8):
        if shown[0] == shown[1]:
            shown = f"{first:.{decimals}%}", f"{second:.{decimals}%}"
    return shown
