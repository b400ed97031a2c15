"""Who goes where, and the figures that follow. Each is recounted from the labels."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from kfc_core.model.arrays import Bools, Floats, Ints, Numbers
from kfc_core.model.certificates import UNPROVEN, About, Certificate, Deferred
from kfc_core.model.instance import Instance
from kfc_core.model.layout import Layout
from kfc_core.model.pieces import border


@dataclass(frozen=True, eq=False, repr=False)
class Clustering:
    """Every clustering is in fact a `Result`, which adds what needs `goals/` and `rules/`."""

    problem: Instance
    layout: Layout
    labels: Ints
    lp_radius: float = math.nan
    certificates: Mapping[About, Certificate | Deferred] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.labels.flags.writeable = False

    @property
    def center_indices(self) -> Ints:
        """The rows or sites that are centers; empty where centers are means."""
        return self.layout.centers[:0] if self.layout.free else self.layout.centers

    @property
    def cluster_centers(self) -> Floats:
        return self.layout.positions

    @property
    def people(self) -> Floats:
        """The people in each row."""
        return self.problem.groups.people

    # Trips

    @cached_property
    def distances(self) -> Floats:
        """Each row's distance to its center."""
        return self.layout.distance_to(self.labels)

    @cached_property
    def radius(self) -> float:
        """The longest trip that anybody makes."""
        return float(self.distances.max(where=self.people > 0, initial=0))

    @property
    def radius_rows(self) -> Ints:
        """The rows whose trip is the radius."""
        return np.flatnonzero((self.distances >= self.radius * (1 - 1e-12)) & (self.people > 0))

    @property
    def mean_distance(self) -> float:
        """The mean trip, over people."""
        return self.problem.groups.mean_of_everyone(self.distances)

    @cached_property
    def moved(self) -> Bools:
        """Whether each row is not at its nearest center. Of two that are as near, either counts."""
        is_farther = self.distances > self.layout.nearest_distance * (1 + 1e-9)
        return (self.labels != self.layout.nearest) & is_farther

    @property
    def people_moved(self) -> float:
        """How many people are not at their nearest center."""
        return self.problem.groups.people_in(self.moved)

    @property
    def share_moved(self) -> float:
        return self.people_moved / self.problem.groups.population

    @cached_property
    def reached(self) -> Bools | None:
        """Whether each row is within reach of its own site. None if no reach is set."""
        within = self.problem.limits.within
        return None if within is None else self.distances <= within

    @cached_property
    def coverage(self) -> Floats | None:
        """Each group's share within reach; NaN for a group of nobody."""
        if self.reached is None:
            return None
        beyond, reached = self.problem.groups.counts(self.reached.astype(np.intp), 2)
        return reached / np.where(beyond + reached > 0, beyond + reached, np.nan)

    # Who is in each cluster

    @cached_property
    def sizes(self) -> Numbers:
        """The people in each cluster."""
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

    # Beside today's plan, and on the map

    @cached_property
    def home(self) -> Ints | None:
        """For each row, the cluster that carries on its zone of today, or -1."""
        today = self.problem.today
        if today is None:
            return None
        return today.heirs(self.layout, self.labels, self.people)[today.labels]

    @cached_property
    def switched(self) -> Bools | None:
        """Whether each row's site is not today's. None if there is no plan of today."""
        return None if self.home is None else self.labels != self.home

    @cached_property
    def displaced(self) -> Bools | None:
        """Whether each row's site of today is closed. None unless today's plan has sites."""
        today = self.problem.today
        if today is None or today.sites is None:
            return None
        return today.closed_to(self.center_indices)

    @property
    def closed_sites(self) -> Ints:
        """The candidates that are in use today, and are not among its centers."""
        today = self.problem.today
        if today is None or today.sites is None:
            return self.labels[:0]
        return np.setdiff1d(today.used_sites, self.center_indices)

    @property
    def opened_sites(self) -> Ints:
        """Its centers that are not in use today. Empty unless today's plan has sites."""
        today = self.problem.today
        if today is None or today.sites is None:
            return self.labels[:0]
        return np.setdiff1d(self.center_indices, today.used_sites)

    @property
    def border(self) -> int | None:
        """The neighbouring pairs in different zones. None if neighbours are not known."""
        neighbours = self.problem.limits.neighbors
        return None if neighbours is None else border(neighbours, self.labels)

    # What is proven

    def certificate_about(self, about: About) -> Certificate | None:
        """What is proven about this figure, if anything is."""
        held = self.certificates.get(about)
        return held.found if isinstance(held, Deferred) else held

    def with_certificate(self, about: About, certificate: Certificate | Deferred | None) -> Self:
        """The same clustering with this in place of what was proven about that figure."""
        certificates = {key: held for key, held in self.certificates.items() if key is not about}
        if certificate is not None:
            certificates[about] = certificate
        return replace(self, certificates=certificates)

    @property
    def certificate(self) -> Certificate:
        """What is proven about the radius, which every goal reports."""
        return self.certificate_about(About.RADIUS) or UNPROVEN

    @property
    def lower_bound(self) -> float:
        """No clustering that meets every rule exactly has a smaller radius."""
        return self.certificate.lower_bound

    @property
    def objective_lower_bound(self) -> float | None:
        """No clustering that meets every rule exactly does better. None if nothing is proven."""
        return self.lower_bound if self.problem.goal.minimax else self._proven(About.GOAL)

    @property
    def bound_here(self) -> float | None:
        """No clustering on the same centers that meets every rule exactly does better."""
        return self._proven(About.GOAL_HERE)

    def _proven(self, about: About) -> float | None:
        certificate = self.certificate_about(about)
        return None if certificate is None else certificate.lower_bound
