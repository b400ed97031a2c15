"""The regions of a lambda-Venn diagram of a few centers: who is in each, and where they went."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from kfc_core.model.arrays import Floats, Ints, Numbers
from kfc_core.model.result import Result
from kfc_core.notices import listing

MOST_CENTERS = 3  # more circles cannot show every region


@dataclass(frozen=True, eq=False)
class Regions:
    """A region's code has bit i set if its people reach `centers[i]`. Code 0 reaches none."""

    result: Result
    centers: tuple[int, ...]
    radius: float

    @property
    def count(self) -> int:
        return 2 ** len(self.centers)

    @cached_property
    def distances(self) -> Floats:
        """These centers x people."""
        return self.result.layout.distances[list(self.centers)]

    @cached_property
    def code(self) -> Ints:
        """Of each person."""
        return 2 ** np.arange(len(self.centers)) @ (self.distances <= self.radius)

    @cached_property
    def sizes(self) -> Numbers:
        return self.result.problem.groups.cluster_sizes(self.code, self.count)

    @cached_property
    def counts(self) -> Numbers:
        """Regions x groups: head counts."""
        return self.result.problem.groups.counts(self.code, self.count)

    @property
    def order(self) -> list[int]:
        """The codes, from no choice to the most."""
        return sorted(range(self.count), key=int.bit_count)

    def name(self, code: int) -> str:
        reached = [c + 1 for bit, c in enumerate(self.centers) if code >> bit & 1]
        if not reached:
            return "None of these" if len(self.centers) < self.result.problem.k else "No center"
        return listing(reached) + " only" * (len(reached) < len(self.centers))

    def table(self) -> pd.DataFrame:
        names = self.result.problem.groups.names
        table = pd.DataFrame(self.counts[self.order], columns=names)
        table.insert(0, "People", self.sizes[self.order])
        table.insert(0, "Centers in reach", [self.name(code) for code in self.order])
        return table

    def destinations(
        self, code: int, cluster_names: list[str], attribute: int | None
    ) -> pd.DataFrame:
        """The clusters that a region's people are in, the commonest first."""
        problem = self.result.problem
        elsewhere = np.where(self.code == code, self.result.labels, problem.k)
        counts = problem.groups.counts(elsewhere, problem.k + 1)[:-1]
        shown = [] if attribute is None else problem.groups.by_attribute[attribute].tolist()
        table = pd.DataFrame({f"“{problem.groups.keys[g][1]}”": counts[:, g] for g in shown})
        table.insert(0, "People", problem.groups.cluster_sizes(elsewhere, problem.k + 1)[:-1])
        table.insert(0, "Sent to", cluster_names)
        return table[table["People"] > 0].sort_values("People", ascending=False, kind="stable")

    def sizes_at(self, radii: Floats) -> Floats:
        """Regions x radii, which must rise: the people in each region as the balls grow."""
        # A person passes through one region after another, at their distance to each center.
        by_distance = np.argsort(self.distances, axis=0)
        steps = np.searchsorted(radii, np.take_along_axis(self.distances, by_distance, axis=0))
        entered = np.cumsum(2**by_distance, axis=0)
        changes = np.zeros((self.count, len(radii) + 1))
        changes[0, 0] = self.sizes.sum()
        np.add.at(changes, (entered, steps), self.result.people)
        np.add.at(changes, (entered - 2**by_distance, steps), -self.result.people)
        return changes.cumsum(axis=1)[:, :-1]


def telling_centers(result: Result, first: int | None = None) -> tuple[int, ...]:
    """One center, or else that of the longest trip, and those that trade most people with it."""
    k, labels, nearest = result.problem.k, result.labels, result.layout.nearest
    first = int(labels[result.radius_rows[0]]) if first is None else first
    exchanged = np.bincount(nearest[labels == first], minlength=k)
    exchanged += np.bincount(labels[nearest == first], minlength=k)
    within = result.layout.distances <= result.radius
    shared = within[:, within[first]].sum(axis=1)
    others = [c for c in np.lexsort([-shared, -exchanged]).tolist() if c != first]
    return tuple(sorted([first, *others[: MOST_CENTERS - 1]]))
