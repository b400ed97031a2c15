"""The answer to a problem: a clustering (see `Clustering`), judged by its goal and its rules."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kfc_core.model.arrays import Floats
from kfc_core.model.certificates import About
from kfc_core.model.clustering import Clustering
from kfc_core.model.priority import shared_mean
from kfc_core.model.problem import Problem
from kfc_core.model.rules import Rule, limits_of

# Where a result that was not solved came from.
EDITED = "edited"
BROUGHT = "brought"
EARLIER = "earlier"  # it was solved, but for other settings or files
ORIGINS = EDITED, BROUGHT, EARLIER


@dataclass(frozen=True)
class Probe:
    """One guess of the paper's binary search."""

    low: float
    high: float
    radius: float
    outcome: str  # "uncovered", "infeasible" or "feasible"
    variables: int


@dataclass(frozen=True, eq=False, repr=False)
class Result(Clustering):
    """A frozen clustering, from KFC or from a baseline.

    Attributes
    ----------
    labels : ndarray of shape (n_samples,)
        Each person's cluster, an index into `center_indices`.
    lp_radius : float
        Lambda: the radius at which the method's linear program was feasible.
    notes : tuple of str
        What the user should know, such as a work limit that ran out.
    trace : tuple
        The probes of the paper-literal search; empty for other methods.
    """

    problem: Problem
    notes: tuple[str, ...] = ()
    trace: tuple[Probe, ...] = ()
    blind: "Result | None" = None  # the same settings without fairness, once that is solved
    runners_up: "tuple[Result, ...]" = ()  # under `close_any`, the next best choices found
    origin: str = ""  # empty if it was solved; else it may break rules, and nothing is proven

    def __repr__(self) -> str:
        return (
            f"Result(k={self.problem.k}, radius={self.radius:.6g}, "
            f"max_violation={self.max_violation:.3g}, lower_bound={self.lower_bound:.6g})"
        )

    @cached_property
    def objective(self) -> float:
        """What was made small: the goal's figure, with its mean counted as the priority says."""
        return self.problem.goal.shared_value(self)

    @cached_property
    def plain_objective(self) -> float:
        """The goal's figure over everyone alike. Without a priority, it is `objective`."""
        return self.problem.goal.value(self)

    @cached_property
    def group_costs(self) -> Floats:
        """Each group's mean cost under the goal; NaN for a group of nobody."""
        return self.problem.groups.means(self.problem.goal.costs_borne(self))

    @cached_property
    def mean_cost(self) -> float:
        """Everyone's mean cost under the goal."""
        return self.problem.groups.mean_of_everyone(self.problem.goal.costs_borne(self))

    @property
    def worst_group(self) -> int | None:
        """The group with the highest cost, among those that are large enough to count."""
        groups = self.problem.groups
        if not (groups.are_protected and groups.can_be_worst.any()):
            return None
        return int(np.where(groups.can_be_worst, self.group_costs, -np.inf).argmax())

    @property
    def worst_cost(self) -> float:
        """The cost of `worst_group`; everyone's, if there is no such group."""
        group = self.worst_group
        return self.mean_cost if group is None else float(self.group_costs[group])

    @property
    def rank(self) -> tuple[float, ...]:
        """A key by which the better result sorts first. A priority decides among equal ones."""
        problem = self.problem
        if not problem.shares_cost:
            return (self.objective,)
        return self.objective, shared_mean(problem, problem.goal.costs_borne(self)), self.mean_cost

    @property
    def broken_rules(self) -> list[Rule]:
        return [rule for rule in self.problem.rules if not rule.holds(self)]

    @property
    def is_valid(self) -> bool:
        """Whether it meets every rule, and has no trip that is forbidden."""
        return self.radius < math.inf and not self.broken_rules

    @cached_property
    def today(self) -> "Result | None":
        return Result.of_today(self.problem)

    @staticmethod
    def of_today(problem: Problem) -> "Result | None":
        """Today's plan, as a result on its own sites."""
        today = problem.today
        if today is None:
            return None
        layout = today.layout(problem.space, problem.groups.people)
        if today.sites is None:  # rules that name sites mean nothing among the zones' middles
            limits = limits_of(within=problem.limits.within, neighbors=problem.limits.neighbors)
            problem = replace(problem, space=layout.space, limits=limits, k=today.zones)
        return Result(replace(problem, k=today.zones), layout, today.labels.copy())

    @cached_property
    def unconstrained(self) -> "Result":
        """The same centers with everyone at the nearest one."""
        layout = self.layout
        certificates = {About.RADIUS: self.certificate}
        return Result(self.problem, layout, layout.nearest, layout.radius, certificates)

    @property
    def baseline(self) -> "Result":
        """The result that fairness is priced against."""
        return self.blind or self.unconstrained
