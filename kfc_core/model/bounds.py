"""The smallest and largest share that each group may have in a cluster."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np

from kfc_core.errors import ImpossibleBoundsError, InputError, check_share
from kfc_core.model.arrays import Floats, Ints, Numbers
from kfc_core.model.constants import DEFAULT_DELTA
from kfc_core.model.groups import GroupKey, Groups, tolerance_of
from kfc_core.notices.quantities import to_decimals

Bound = float | Mapping[GroupKey, float] | None
SHARE_TOLERANCE = 1e-12
# What each setting is called, on every page and in the report.
BOUND_NAMES = {
    "delta": "Imbalance allowed (δ)",
    "alpha": "Largest share allowed (α)",
    "beta": "Smallest share allowed (β)",
}


@dataclass(frozen=True, eq=False)
class Bounds:
    alpha: Floats  # each group's largest share
    beta: Floats  # each group's smallest share

    @classmethod
    def off(cls, groups: Groups) -> "Bounds":
        return cls(np.ones(len(groups.keys)), np.zeros(len(groups.keys)))

    def violations(self, counts: Numbers, sizes: Numbers) -> Floats:
        """Clusters x groups: people over the bound (positive) or short of it (negative)."""
        over = counts - np.outer(sizes, self.alpha)
        under = np.outer(sizes, self.beta) - counts
        noise = tolerance_of(float(np.sum(sizes)))
        return np.select([over > noise, under > noise], [over, -under], 0.0)


@dataclass(frozen=True)
class ExcludedShare:
    """A group whose share of all people is outside one of its bounds."""

    fact: str  # the sentence that says so
    group: GroupKey
    share: float
    side: str  # "alpha" or "beta"

    def nearest(self, decimals: int) -> float:
        """The tightest value of so many decimals at which the bound allows the share."""
        return to_decimals(self.share, decimals, math.ceil if self.side == "alpha" else math.floor)

    def message(self, decimals: int) -> str:
        """The fact, and the advice for a user who can give so many decimals."""
        advice = "Raise alpha to at least" if self.side == "alpha" else "Lower beta to at most"
        return f"{self.fact} {advice} {self.nearest(decimals):g}."


class ExcludedShareError(ImpossibleBoundsError):
    """The refusal of such bounds, from which a front end can word its own advice."""

    excluded: ExcludedShare


@dataclass(frozen=True, eq=False)
class ShareRows:
    """The bounds that can bind, each written as ``sign * (count - share * size) <= 0``."""

    group: Ints
    sign: Floats
    share: Floats
    weights: Floats  # signatures x bounds: what one row adds to the left side


def share_rows(groups: Groups, bounds: Bounds) -> ShareRows:
    upper = np.flatnonzero(bounds.alpha < 1)
    lower = np.flatnonzero(bounds.beta > 0)
    group = np.concatenate([upper, lower])
    sign = np.repeat([1.0, -1.0], [len(upper), len(lower)])
    share = np.concatenate([bounds.alpha[upper], bounds.beta[lower]])
    weights = groups.membership[:, group] - np.outer(groups.weight, share)
    return ShareRows(group, sign, share, sign * weights)


def make_bounds(
    groups: Groups, delta: float | None = None, alpha: Bound = None, beta: Bound = None
) -> Bounds:
    """Bounds from delta, or from alpha and beta. Refuses those that no clustering can meet."""
    if alpha is None and beta is None:
        return delta_bounds(groups, DEFAULT_DELTA if delta is None else delta)
    if delta is not None:
        raise InputError(
            f"delta is {delta!r}, but alpha or beta is set too. Give one or the other."
        )
    bounds = Bounds(_per_group("alpha", alpha, 1, groups), _per_group("beta", beta, 0, groups))
    _refuse_impossible(groups, bounds)
    return bounds


def delta_bounds(groups: Groups, delta: float) -> Bounds:
    check_delta(delta)
    return Bounds(np.minimum(groups.shares / (1 - delta), 1), groups.shares * (1 - delta))


def check_delta(delta: object) -> None:
    if isinstance(delta, bool) or not isinstance(delta, Real) or not 0 <= float(delta) < 1:
        raise InputError(
            f"delta is {delta!r}, but must be a number from 0 (strictest) to just under 1. Try 0.2."
        )


def _per_group(name: str, bound: Bound, default: float, groups: Groups) -> Floats:
    if not isinstance(bound, Mapping):
        return np.full(len(groups.keys), check_share(name, default if bound is None else bound))
    for key in bound:
        if key not in groups.keys:
            raise InputError(
                f"{name} names the group {key!r}, which is not in the data. Keys are "
                f"(column, value) pairs, such as {groups.keys[0]!r}."
            )
    return np.array([check_share(f"{name}[{k!r}]", bound.get(k, default)) for k in groups.keys])


def _refuse_impossible(groups: Groups, bounds: Bounds) -> None:
    # One cluster of everyone is fair exactly when every share is within its bounds.
    shares = groups.shares
    over = shares - bounds.alpha
    under = bounds.beta - shares
    if over.max() > SHARE_TOLERANCE:
        group = int(np.where(over > SHARE_TOLERANCE, shares, -1).argmax())
        side = "alpha"
        rule = f"its largest share allowed (alpha) is {bounds.alpha[group]:.6g}"
    elif under.max() > SHARE_TOLERANCE:
        group = int(np.where(under > SHARE_TOLERANCE, shares, 2).argmin())
        side = "beta"
        rule = f"its smallest share allowed (beta) is {bounds.beta[group]:.6g}"
    else:
        return
    fact = (
        f"No clustering can meet these bounds: “{groups.names[group]}” is {shares[group]:.2%} "
        f"of all people, but {rule}."
    )
    excluded = ExcludedShare(fact, groups.keys[group], float(shares[group]), side)
    error = ExcludedShareError(excluded.message(decimals=4))
    error.excluded = excluded
    raise error
