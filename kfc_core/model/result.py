"""A clustering. Every figure on it is recounted from its labels."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kfc_core.model.arrays import Bools, Floats, Ints, Numbers
from kfc_core.model.goals import MEAN, RADIUS
from kfc_core.model.layout import Layout
from kfc_core.model.limits import Limits
from kfc_core.model.pieces import border
from kfc_core.model.problem import Problem
from kfc_core.model.rules import Rule


@dataclass(frozen=True)
class Certificate:
    """No exactly fair clustering with k centers has a radius under `lower_bound`."""

    lower_bound: float
    reason: str


EDITED, BROUGHT, EARLIER = ORIGINS = "edited", "brought", "earlier"
UNPROVEN = Certificate(0.0, "no radius is under 0")


@dataclass(frozen=True)
class Probe:
    """One guess of the paper's binary search."""

    low: float
    high: float
    radius: float
    outcome: str  # "uncovered", "infeasible" or "feasible"
    variables: int


@dataclass(frozen=True, eq=False, repr=False)
class Result:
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
    layout: Layout
    labels: Ints
    lp_radius: float
    certificate: Certificate
    notes: tuple[str, ...] = ()
    trace: tuple[Probe, ...] = ()
    bound_here: float | None = (
        None  # no exactly fair assignment to these centers has a lower objective
    )
    # Nor one to any centers, perhaps still to be proven. The radius has its certificate.
    bound_anywhere: float | Callable[[], float | None] | None = None

    blind: "Result | None" = None  # the same settings with no bounds or floor, once that is solved
    origin: str = ""  # empty if it was solved; else it may break rules, and nothing is proven

    def __post_init__(self) -> None:
        self.labels.flags.writeable = False

    def __repr__(self) -> str:
        return (
            f"Result(k={self.problem.k}, radius={self.radius:.6g}, "
            f"max_violation={self.max_violation:.3g}, lower_bound={self.lower_bound:.6g})"
        )

    @property
    def center_indices(self) -> Ints:
        """The rows or sites that are centers; empty where centers are means."""
        return self.layout.centers[:0] if self.layout.free else self.layout.centers

    @property
    def cluster_centers(self) -> Floats:
        return self.layout.positions

    @property
    def people(self) -> Floats:
        """In each row."""
        return self.problem.groups.people

    @cached_property
    def objective(self) -> float:
        """The goal's own figure."""
        return self.problem.goal.value(self)

    @cached_property
    def objective_lower_bound(self) -> float | None:
        """No clustering that meets every rule exactly does better. None if nothing is proven."""
        bound = self.lower_bound if self.problem.goal.minimax else self.bound_anywhere
        return bound() if callable(bound) else bound

    @cached_property
    def home(self) -> Ints | None:
        """For each row, the cluster that carries on its zone of today, or -1."""
        today = self.problem.today
        return today.heirs(self.layout, self.labels, self.people)[today.labels] if today else None

    @cached_property
    def switched(self) -> Bools | None:
        """Whose site is not today's. None without a plan in force."""
        return None if self.home is None else self.labels != self.home

    @cached_property
    def reached(self) -> Bools | None:
        """Who is within reach of their own site. None if no reach is set."""
        within = self.problem.limits.within
        return None if within is None else self.distances <= within

    @cached_property
    def coverage(self) -> Floats | None:
        """Each group's share within reach; NaN for a group of nobody."""
        if self.reached is None:
            return None
        beyond, reached = self.problem.groups.counts(1 * self.reached, 2)
        return reached / np.where(beyond + reached > 0, beyond + reached, np.nan)

    @property
    def border(self) -> int | None:
        """Neighbouring pairs in different zones. None if neighbours are not known."""
        neighbours = self.problem.limits.neighbors
        return None if neighbours is None else border(neighbours, self.labels)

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
        """The plan in force, as a clustering on its own sites."""
        if (today := problem.today) is None:
            return None
        layout = today.layout(problem.space, problem.groups.people)
        if today.sites is None:
            limits = Limits(neighbors=problem.limits.neighbors, within=problem.limits.within)
            problem = replace(problem, space=layout.space, limits=limits, k=today.zones)
        return Result(
            replace(problem, k=today.zones), layout, today.labels.copy(), math.nan, UNPROVEN
        )

    @property
    def lower_bound(self) -> float:
        return self.certificate.lower_bound

    @cached_property
    def distances(self) -> Floats:
        """From each person to the assigned center."""
        return self.layout.distance_to(self.labels)

    @cached_property
    def radius(self) -> float:
        return RADIUS.value(self)

    @property
    def mean_distance(self) -> float:
        if self.problem.groups.are_areas:
            return MEAN.value(self)
        return float(self.distances.mean())

    @cached_property
    def moved(self) -> Bools:
        """Who is not at their nearest center. Of two that are as near, either is."""
        is_farther = self.distances > self.layout.nearest_distance * (1 + 1e-9)
        return (self.labels != self.layout.nearest) & is_farther

    @property
    def people_moved(self) -> float:
        """How many are not at their nearest center."""
        return self.problem.groups.people_in(self.moved)

    @property
    def share_moved(self) -> float:
        return self.people_moved / self.problem.groups.population

    @cached_property
    def sizes(self) -> Numbers:
        return self.problem.groups.cluster_sizes(self.labels, self.problem.k)

    @cached_property
    def counts(self) -> Numbers:
        """Clusters x groups: head counts."""
        return self.problem.groups.counts(self.labels, self.problem.k)

    @cached_property
    def violations(self) -> Floats:
        """Clusters x groups: people over the bound (positive) or short of it (negative)."""
        return self.problem.bounds.violations(self.counts, self.sizes)

    @property
    def max_violation(self) -> float:
        return float(np.abs(self.violations).max())

    @property
    def radius_rows(self) -> Ints:
        """The people whose distance is the radius."""
        return np.flatnonzero((self.distances >= self.radius * (1 - 1e-12)) & (self.people > 0))

    @cached_property
    def unconstrained(self) -> "Result":
        """The same centers with everyone at the nearest one."""
        layout = self.layout
        return Result(self.problem, layout, layout.nearest, layout.radius, self.certificate)

    @property
    def baseline(self) -> "Result":
        """What fairness is priced against."""
        return self.blind or self.unconstrained
