"""Each group's share of each cluster is within its bounds.

This is the paper's rule. Its value is a problem's `Bounds`, which every program states itself.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kfc_core.model.arrays import Floats
from kfc_core.model.bounds import check_delta, delta_bounds
from kfc_core.model.clustering import Clustering
from kfc_core.model.constants import DEFAULT_DELTA
from kfc_core.model.instance import Instance
from kfc_core.model.limits import Scope
from kfc_core.model.rules.base import Dial, P
from kfc_core.notices import Remedy, quoted
from kfc_core.options.kinds import Special
from kfc_core.options.option import Option, Section

LOOSEST = 0.99  # the largest delta that a refusal offers


def balance(shares: Floats, overall: Floats) -> float:
    """The least ratio between a share and the population's, smaller over larger."""
    ratio = np.minimum(shares, overall) / np.maximum(shares, np.maximum(overall, 1e-300))
    return float(ratio.min(where=overall > 0, initial=1))


class Shares(Dial):
    option = Option(
        "delta",
        Special(lambda _, value: check_delta(value), {"type": float}),
        help=f"imbalance allowed; smaller is stricter (default {DEFAULT_DELTA})",
        default=DEFAULT_DELTA,
        title="δ",
        section=Section.WHAT,
    )
    scope = Scope.BUILT_IN
    is_sitewise = True
    drop = "Turn the bounds off"

    @property
    def title(self) -> str:
        return "the fairness bounds"

    @property
    def off(self) -> None:
        return None

    def is_in_force(self, problem: Instance) -> bool:
        return problem.has_bounds

    def value(self, problem: Instance) -> float:
        """The delta above which some bound is looser than it is now."""
        rows = problem.share_rows
        overall = problem.groups.shares[rows.group]
        return min(1 - balance(rows.share[[row]], overall[[row]]) for row in range(len(overall)))

    def at(self, problem: P, value: float | None) -> P:
        if value is None:
            return problem.without_bounds()
        return replace(problem, bounds=delta_bounds(problem.groups, value))

    def holds(self, clustering: Clustering) -> bool:
        return clustering.max_violation == 0

    def needed(self, clustering: Clustering) -> float:
        is_filled = clustering.sizes > 0
        shares = clustering.counts[is_filled] / clustering.sizes[is_filled, None]
        return min(1 - balance(shares, clustering.problem.groups.shares), LOOSEST)

    def notch(self, problem: Instance, needed: float) -> float:
        return 0.01

    def breach(self, clustering: Clustering, names: Sequence[str]) -> str:
        unfair = np.flatnonzero(clustering.violations.any(axis=1)).tolist()
        return f"a group's share is out of bounds in {quoted(names[zone] for zone in unfair)}"

    def described(self, problem: Instance) -> str:
        return f"{self.title} (delta, --delta)"

    def remedy(self, value: float | None) -> Remedy:
        if value is None:
            off = {"use_delta": False, "alpha": 1.0, "beta": 0.0, "group_bounds": ()}
            return Remedy(self.drop, off, "--alpha 1 --beta 0")
        changes = {"use_delta": True, "delta": value, "group_bounds": ()}
        return Remedy(f"Use δ = {value:g}", changes, f"--delta {value:g}")


SHARES = Shares()
