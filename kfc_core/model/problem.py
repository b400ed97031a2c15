"""A fair clustering problem: its facts (see `Instance`), with its goal and its rules."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from kfc_core.model.arrays import Floats, Ints, kept_first
from kfc_core.model.goals import RADIUS, Goal
from kfc_core.model.instance import Instance
from kfc_core.model.layout import Layout
from kfc_core.model.limits import Limits
from kfc_core.model.rules import LOCKS, RULES, Rule, limits_of
from kfc_core.model.sharing import Sharing


@dataclass(frozen=True, eq=False)
class CenterRules:
    """All rules on given centers, as ``rows at a center, by signature @ weights <= limits``.

    The share rules come first, then a largest and a smallest size if sizes are limited.
    """

    weights: Floats  # signatures x rules
    limits: Floats  # centers x rules


@dataclass(frozen=True, eq=False)
class Problem(Instance):
    goal: Goal = RADIUS
    limits: Limits = field(default_factory=limits_of)

    @cached_property
    def rules(self) -> list[Rule]:
        """The rules that this problem turns on, the share bounds among them."""
        return [rule for rule in RULES if rule.is_in_force(self)]

    @property
    def is_sitewise(self) -> bool:
        """Whether no rule asks at one site what depends on the others; see `RuleTraits`."""
        return all(rule.is_sitewise for rule in self.rules)

    @cached_property
    def sharing(self) -> Sharing | None:
        """How the goal's cost is shared among the groups. None if it is a plain total."""
        return Sharing(self.groups, float(self.priority)) if self.shares_cost else None

    def in_order(self, sites: Ints) -> Ints:
        """These sites in the order of a layout: sorted as today's are, or else the kept first."""
        if self.goal.redraws:
            return np.sort(sites)
        return kept_first(np.array(LOCKS.sites_to_keep(self), np.intp), sites)

    def rules_at(self, centers: Ints) -> CenterRules:
        """The share bounds and the limits on size, as the paper's LP takes them."""
        weights = self.share_rows.weights
        limits = np.zeros((len(centers), weights.shape[1]))
        if not self.limits.on_sizes:
            return CenterRules(weights, limits)
        fewest, most = self.size_limits(centers)
        people = self.groups.weight
        return CenterRules(
            np.column_stack([weights, people, -people]),
            np.column_stack([limits, np.minimum(most, self.groups.population), -fewest]),
        )

    def costs(self, layout: Layout) -> Floats:
        """Centers x rows: what each pair adds to the total. Finite, even where it is forbidden."""
        return self.goal.row_costs(self, layout)
