"""Each group's share of each cluster is within its bounds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.bounds import Bounds, delta_bounds
from kfc_core.model.groups import Groups
from kfc_core.model.rules.base import Dial
from kfc_core.notices import Remedy, quoted

if TYPE_CHECKING:
    from kfc_core.model.problem import Problem
    from kfc_core.model.result import Result

LOOSEST = 0.99


@dataclass(frozen=True, eq=False)
class ShareRows:
    """The bounds that can bind, each written as ``sign * (count - share * size) <= 0``."""

    group: Ints
    sign: Floats
    share: Floats
    weights: Floats  # signatures x rules: what one row adds to the left side


def share_rows(groups: Groups, bounds: Bounds) -> ShareRows:
    upper, lower = np.flatnonzero(bounds.alpha < 1), np.flatnonzero(bounds.beta > 0)
    group = np.concatenate([upper, lower])
    sign = np.repeat([1.0, -1.0], [len(upper), len(lower)])
    share = np.concatenate([bounds.alpha[upper], bounds.beta[lower]])
    weights = groups.membership[:, group] - np.outer(groups.weight, share)
    return ShareRows(group, sign, share, sign * weights)


def balance(shares: Floats, overall: Floats) -> float:
    """The least ratio between a share and the population's, smaller over larger."""
    ratio = np.minimum(shares, overall) / np.maximum(shares, np.maximum(overall, 1e-300))
    return float(ratio.min(where=overall > 0, initial=1))


class Shares(Dial):
    name, title, drop = "delta", "the fairness bounds", "Turn the bounds off"

    def is_in_force(self, problem: "Problem") -> bool:
        return problem.has_bounds

    def value(self, problem: "Problem") -> float:
        """The delta above which some bound is looser than it is now."""
        rows = problem.share_rows
        overall = problem.groups.shares[rows.group]
        return min(1 - balance(rows.share[[r]], overall[[r]]) for r in range(len(overall)))

    def at(self, problem: "Problem", value: Any) -> "Problem":
        if value is None:
            return problem.without_bounds()
        return replace(problem, bounds=delta_bounds(problem.groups, value))

    def holds(self, plan: "Result") -> bool:
        return plan.max_violation == 0

    def breach(self, plan: "Result", names: Sequence[str]) -> str:
        zones = np.flatnonzero(plan.violations.any(axis=1)).tolist()
        return f"a group's share is out of bounds in {quoted(names[zone] for zone in zones)}"

    def needed(self, plan: "Result") -> float:
        filled = plan.sizes > 0
        shares = plan.counts[filled] / plan.sizes[filled, None]
        return min(1 - balance(shares, plan.problem.groups.shares), LOOSEST)

    def notch(self, problem: "Problem", needed: float) -> float:
        return 0.01

    def described(self, problem: "Problem") -> str:
        return f"{self.title} (delta, --delta)"

    def remedy(self, value: Any) -> Remedy:
        if value is None:
            off = {"use_delta": False, "alpha": 1.0, "beta": 0.0, "group_bounds": ()}
            return Remedy(self.drop, off, "--alpha 1 --beta 0")
        changes = {"use_delta": True, "delta": value, "group_bounds": ()}
        return Remedy(f"Use δ = {value:g}", changes, f"--delta {value:g}")


SHARES = Shares()
