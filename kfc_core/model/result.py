"""A clustering. Every figure on it is recounted from its labels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.model.layout import Layout
from kfc_core.model.problem import Problem


@dataclass(frozen=True)
class Certificate:
    """No exactly fair clustering with k centers has a radius under `lower_bound`."""

    lower_bound: float
    reason: str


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

    def __post_init__(self) -> None:
        self.labels.flags.writeable = False

    def __repr__(self) -> str:
        return (
            f"Result(k={self.problem.k}, radius={self.radius:.6g}, "
            f"max_violation={self.max_violation:.3g}, lower_bound={self.lower_bound:.6g})"
        )

    @property
    def center_indices(self) -> Ints:
        return self.layout.centers

    @property
    def lower_bound(self) -> float:
        return self.certificate.lower_bound

    @cached_property
    def distances(self) -> Floats:
        """From each person to the assigned center."""
        return self.layout.distance_to(self.labels)

    @cached_property
    def radius(self) -> float:
        return float(self.distances.max())

    @property
    def mean_distance(self) -> float:
        return float(self.distances.mean())

    @cached_property
    def moved(self) -> Bools:
        """Who is not in the cluster that they would join without fairness."""
        return self.labels != self.layout.nearest

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.labels, minlength=self.problem.k)

    @cached_property
    def counts(self) -> Ints:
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
        return np.flatnonzero(self.distances >= self.radius * (1 - 1e-12))

    @cached_property
    def unconstrained(self) -> "Result":
        """The same centers with everyone at the nearest one."""
        layout = self.layout
        return Result(self.problem, layout, layout.nearest, layout.radius, self.certificate)
