"""The headline figures, worded once for the dashboard and the report."""

import math
from dataclasses import dataclass

from kfc_core.audit.composition import evenness
from kfc_core.model.result import Result
from kfc_core.notices import figure, increase, percent


@dataclass(frozen=True)
class Headline:
    name: str
    value: str
    against: str
    meaning: str


UNIT_MEANINGS = {
    "percentile": "On each feature, people are lined up evenly from percentile 0 to 100.",
    "rank": "On each feature, people are lined up evenly from 0 to 1: 0.1 is 10 percentile points.",
    "minmax": "Each feature runs from 0 at its lowest value to 1 at its highest.",
    "standard": "Each feature is measured in its own standard deviations.",
}


def change(after: float, before: float) -> str:
    rise = increase(after, before)
    if abs(rise) < 1e-9:
        return "no change"
    if math.isinf(rise):
        return "up from 0"
    size = percent(abs(rise))
    return size if size.startswith("under") else ("+" if rise > 0 else "−") + size


def headlines(result: Result, unit: str) -> list[Headline]:
    before = result.unconstrained

    def cost(name: str, after: float, plain: float, meaning: str) -> Headline:
        against = f"{figure(plain)} without fairness ({change(after, plain)})"
        return Headline(f"{name} ({unit})", figure(after), against, meaning)

    return [
        Headline(
            "Largest violation (people)",
            figure(round(result.max_violation, 2) or result.max_violation),
            f"{figure(round(before.max_violation, 2))} without fairness",
            "The most people by which any cluster has too many or too few of a group.",
        ),
        cost(
            "Radius",
            result.radius,
            before.radius,
            "The longest distance from anyone to their center.",
        ),
        cost(
            "Mean distance",
            result.mean_distance,
            before.mean_distance,
            "From a person to their center.",
        ),
        Headline(
            "People moved",
            f"{result.moved.sum():,}",
            f"{percent(result.moved.mean())} of {len(result.labels):,}",
            "People who are not at their nearest center.",
        ),
    ]


def evenness_headlines(result: Result) -> list[Headline]:
    before, after = evenness(result.unconstrained), evenness(result)
    return [
        Headline(
            "Balance (1 mirrors the population)",
            f"{after.balance:.2f}",
            f"{before.balance:.2f} without fairness",
            "The lowest ratio between a group's share of a cluster and its share of all people, "
            "smaller over larger. It is 0 if a group is absent from a cluster.",
        ),
        Headline(
            "Largest departure from population share",
            f"{100 * after.departure:.1f} points",
            f"{100 * before.departure:.1f} without fairness",
            "The largest gap between those two shares, in percentage points.",
        ),
    ]
