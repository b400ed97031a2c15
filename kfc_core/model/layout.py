"""A choice of centers with everyone's distance to them. It does not depend on the bounds."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from kfc_core.model.arrays import Floats, Ints, first_true
from kfc_core.model.space import Space


@dataclass(frozen=True, eq=False)
class Layout:
    space: Space
    centers: Ints  # rows of space.candidates
    free: bool = False  # the centers are means, not rows or sites

    @classmethod
    def at(cls, space: Space, positions: Floats) -> Self:
        return cls(space.with_facilities(positions), np.arange(len(positions)), free=True)

    @classmethod
    def with_distances(cls, space: Space, centers: Ints, distances: Floats) -> Self:
        layout = cls(space, centers)
        vars(layout)["distances"] = distances
        return layout

    @property
    def positions(self) -> Floats:
        return self.space.candidates[self.centers]

    def is_like(self, other: "Layout") -> bool:
        """Whether it has the same centers, in the same order."""
        same_rows = self.free == other.free and np.array_equal(self.centers, other.centers)
        return same_rows and np.array_equal(self.positions, other.positions)

    def only(self, clusters: Ints) -> Self:
        part = type(self)(self.space, self.centers[clusters], self.free)
        vars(part)["distances"] = self.distances[clusters]
        return part

    @cached_property
    def distances(self) -> Floats:
        """Centers x people; infinite where a trip is forbidden."""
        return self.space.between(self.space.sites[self.centers], self.space.people)

    @cached_property
    def nearest_distance(self) -> Floats:
        return self.distances.min(axis=0)

    @cached_property
    def nearest(self) -> Ints:
        return first_true(self.distances == self.nearest_distance)

    @property
    def radius(self) -> float:
        """The radius without fairness, when everyone joins the nearest center."""
        return float(self.nearest_distance.max())

    def distance_to(self, labels: Ints) -> Floats:
        return self.distances[labels, np.arange(len(labels))]
