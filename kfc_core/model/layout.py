"""A choice of centers with everyone's distance to them. It does not depend on the bounds."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats, Ints, first_true
from kfc_core.model.blocks import fill_in_blocks
from kfc_core.model.constants import MAX_HELD_DISTANCES
from kfc_core.model.space import Space

HELD_DISTANCES = 2**24  # up to so many (128 MB), a layout keeps its distances
FEW_FEATURES = 8  # with no more, a quarter of that: computing them again costs less than new memory
ALL = slice(None)


def are_worth_holding(space: Space, k: int) -> bool:
    """Whether to keep everyone's distances to k centers, and not compute them in each pass."""
    most = HELD_DISTANCES // 4 if space.points.shape[1] <= FEW_FEATURES else HELD_DISTANCES
    return k * len(space.points) <= most


def check_can_hold(rows: int, k: int) -> None:
    if rows * k > MAX_HELD_DISTANCES:
        raise InputError(
            f"{rows:,} rows times k = {k} is over the limit of {MAX_HELD_DISTANCES:,} distances "
            "held at once. Lower k or sample the rows."
        )


@dataclass(frozen=True, eq=False)
class Layout:
    space: Space
    centers: Ints  # rows of space.candidates
    free: bool = False  # the centers are means, not rows or sites

    @classmethod
    def at(cls, space: Space, positions: Floats) -> Self:
        """Centers that stand at these coordinates, as means do."""
        return cls(space.with_facilities(positions), np.arange(len(positions)), free=True)

    @classmethod
    def knowing(cls, space: Space, centers: Ints, **known: Floats) -> Self:
        """A layout whose `distances` or `nearest_distance` have been computed already."""
        layout = cls(space, centers)
        vars(layout).update(known)
        return layout

    @property
    def positions(self) -> Floats:
        return self.space.candidates[self.centers]

    def is_like(self, other: "Layout") -> bool:
        """Whether it has the same centers, in the same order."""
        same_rows = self.free == other.free and np.array_equal(self.centers, other.centers)
        return same_rows and np.array_equal(self.positions, other.positions)

    def only(self, clusters: Ints) -> Self:
        """The layout of only these centers."""
        part = type(self)(self.space, self.centers[clusters], self.free)
        vars(part)["distances"] = self.distances[clusters]
        return part

    @cached_property
    def distances(self) -> Floats:
        """Centers x people; infinite where a trip is forbidden. `block` needs no such matrix."""
        check_can_hold(len(self.space.points), len(self.centers))
        return self.space.between(self._sites, self.space.people)

    @property
    def finite_distances(self) -> Floats:
        """`distances`, with twice the longest possible trip in place of a forbidden one."""
        distances = self.distances
        if self.space.is_metric:
            return distances
        longest_possible = distances.max(where=distances < np.inf, initial=0)
        return np.minimum(distances, 2 * longest_possible or 1)

    @property
    def is_held(self) -> bool:
        """Whether the distances are kept, rather than computed again in every pass."""
        is_small = are_worth_holding(self.space, len(self.centers))
        return is_small or not self.space.is_metric or "distances" in vars(self)

    def block(self, rows: slice | Ints, clusters: slice | Ints = ALL) -> Floats:
        """Some columns of `distances`, perhaps of only some centers. Not to be written to."""
        if self.is_held:
            if isinstance(rows, slice):
                return self.distances[clusters, rows]
            if isinstance(clusters, slice) or len(clusters) == len(self.centers):
                return self.distances.take(rows, axis=1)[clusters]
            return self.distances[clusters[:, None], rows]
        people = self.space.people
        wanted = people[rows] if isinstance(rows, slice) else people.take(rows, axis=0)
        return self.space.between(self._sites[clusters], wanted)

    @cached_property
    def nearest_distance(self) -> Floats:
        """Each row's distance to its nearest center."""
        return self._nearest[1]

    @property
    def nearest(self) -> Ints:
        """Each row's nearest center."""
        return self._nearest[0]

    @cached_property
    def radius(self) -> float:
        """The radius without fairness, when everyone joins the nearest center."""
        return float(self.nearest_distance.max())

    def distance_to(self, labels: Ints, rows: Ints | None = None) -> Floats:
        """The distance from every row, or from these rows, to the center that `labels` gives it."""
        if self.is_held:
            return self.distances[labels, np.arange(len(labels)) if rows is None else rows]
        nearest, distances = self._nearest
        trips = distances.copy() if rows is None else distances[rows]

        def measure(part: slice) -> None:
            """Only the trips that are not to the nearest center are new, one center at a time."""
            rows_of_part = part if rows is None else rows[part]
            moved = np.flatnonzero(labels[part] != nearest[rows_of_part]) + part.start
            centers = labels[moved].astype(np.int16)  # which NumPy sorts by radix
            moved = moved[np.argsort(centers, kind="stable")]
            by_center = np.split(moved, np.cumsum(np.bincount(centers)))[:-1]
            for center, sent in enumerate(by_center):
                sent_rows = sent if rows is None else rows[sent]
                trips[sent] = self.block(sent_rows, np.array([center]))[0]

        fill_in_blocks(measure, len(labels), 1)
        return trips

    @cached_property
    def _sites(self) -> Floats:
        return self.space.sites[self.centers]

    @cached_property
    def _nearest(self) -> tuple[Ints, Floats]:
        """Each row's nearest center, and its distance to it."""
        n, k = len(self.space.points), len(self.centers)
        sites, people = self._sites, self.space.people
        nearest = np.empty(n, np.intp)
        distances = np.empty(n)
        # Distances that are to be held are made in this pass, while each block is in the cache.
        is_known = "distances" in vars(self) or not self.space.is_metric
        known = self.distances if is_known else None
        held = np.empty((k, n)) if self.is_held and not is_known else None

        def find(part: slice) -> None:
            block = self.space.between(sites, people[part]) if known is None else known[:, part]
            nearest[part] = first_true(block == block.min(axis=0, out=distances[part]))
            if held is not None:
                held[:, part] = block

        fill_in_blocks(find, n, k)
        if held is not None:
            vars(self)["distances"] = held
        return nearest, distances
