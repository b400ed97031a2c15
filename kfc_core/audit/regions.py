"""The regions of a lambda-Venn diagram: who is in each, and where they went.

Centers that have no circle of their own share one. So "only" in a region's name is true of all the
centers, however many there are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from kfc_core.model.arrays import Floats, Ints, Numbers
from kfc_core.model.result import Result
from kfc_core.notices import figure, listing, people_text

MOST_CIRCLES = 3  # more cannot show every region
TOO_FAR = "Farther than λ"


@dataclass(frozen=True, eq=False)
class Regions:
    """The regions into which circles of one radius around a result's centers cut the people.

    A region goes by its code, which has bit i set if the region is inside circle i. So code 0 is
    the people in no circle.
    """

    result: Result
    centers: tuple[int, ...]  # those that have a circle of their own
    radius: float
    cluster_names: Sequence[str]

    @cached_property
    def circles(self) -> list[list[int]]:
        """The centers of each circle. The last circle is shared by all that have none alone."""
        circles = [[center] for center in self.centers]
        rest = [center for center in range(self.result.problem.k) if center not in self.centers]
        if rest:
            circles.append(rest)
        return circles

    @property
    def circle_names(self) -> list[str]:
        return [
            self.cluster_names[centers[0]] if len(centers) == 1 else f"Any of {len(centers)} others"
            for centers in self.circles
        ]

    @property
    def count(self) -> int:
        """The number of regions, empty ones included."""
        return 2 ** len(self.circles)

    @cached_property
    def distances(self) -> Floats:
        """Circles x rows: the distance from each row to the circle's nearest center."""
        distances = self.result.layout.distances
        return np.array([distances[centers].min(axis=0) for centers in self.circles])

    @cached_property
    def code(self) -> Ints:
        """The code of each row's region."""
        bits = 2 ** np.arange(len(self.circles))
        return bits @ (self.distances <= self.radius)

    @cached_property
    def sizes(self) -> Numbers:
        """The people in each region."""
        return self.result.problem.groups.cluster_sizes(self.code, self.count)

    @cached_property
    def counts(self) -> Numbers:
        """Regions x groups: head counts."""
        return self.result.problem.groups.counts(self.code, self.count)

    @property
    def order(self) -> list[int]:
        """The regions' codes, from the one inside no circle to the one inside all."""
        return sorted(range(self.count), key=int.bit_count)

    def name(self, code: int) -> str:
        """A region's name, such as "Cluster 1 and others only"."""
        inside = [
            self.cluster_names[centers[0]] if len(centers) == 1 else "others"
            for bit, centers in enumerate(self.circles)
            if code >> bit & 1
        ]
        if not inside:
            return "In no circle"
        if len(inside) == len(self.circles):
            return listing(inside)
        if inside == ["others"]:
            return "Others only"
        return f"{listing(inside)} only"

    def table(self) -> pd.DataFrame:
        """A line for each region, with its people in all and in each group."""
        table = pd.DataFrame(self.counts[self.order], columns=self.result.problem.groups.names)
        table.insert(0, "People", self.sizes[self.order])
        table.insert(0, "Centers in reach", [self.name(code) for code in self.order])
        return table

    def destinations(self, code: int, attribute: int | None) -> pd.DataFrame:
        """Where the result sends a region's people, the commonest first, by one attribute's groups.

        The index is the cluster's number. If this radius is under the result's own, some go to a
        center that is farther than it; those are counted together as number k.
        """
        result = self.result
        groups = result.problem.groups
        too_far = result.problem.k
        other_region = too_far + 1
        destination = np.where(result.distances <= self.radius, result.labels, too_far)
        destination = np.where(self.code == code, destination, other_region)
        sizes = groups.cluster_sizes(destination, other_region + 1)[:other_region]
        counts = groups.counts(destination, other_region + 1)[:other_region]
        shown = [] if attribute is None else groups.by_attribute[attribute].tolist()
        table = pd.DataFrame({f"“{groups.keys[group][1]}”": counts[:, group] for group in shown})
        table.insert(0, "People", sizes)
        table.insert(0, "Sent to", [*self.cluster_names, TOO_FAR])
        return table[table["People"] > 0].sort_values("People", ascending=False, kind="stable")

    def sizes_at(self, radii: Floats) -> Floats:
        """Regions x radii: the people in each region as the circles grow. The radii must rise."""
        # Everyone starts in region 0. At their distance to each circle in turn, nearest first,
        # they leave their region for the one that has that circle's bit too.
        circles = np.argsort(self.distances, axis=0)
        steps = np.searchsorted(radii, np.take_along_axis(self.distances, circles, axis=0))
        entered = np.cumsum(2**circles, axis=0)
        left = entered - 2**circles
        changes = np.zeros((self.count, len(radii) + 1))  # the last step is past every radius
        changes[0, 0] = self.sizes.sum()
        np.add.at(changes, (entered, steps), self.result.people)
        np.add.at(changes, (left, steps), -self.result.people)
        return changes.cumsum(axis=1)[:, :-1]


def region_sentence(regions: Regions, code: int) -> str:
    """A region's name, its count, and where its people went."""
    table = regions.destinations(code, None)
    clauses = []
    for cluster, name, people in table.itertuples():
        where = "farther than λ" if cluster == len(regions.cluster_names) else f"to {name}"
        clauses.append(f"{figure(people)} {where}")
    if len(clauses) > 3:
        clauses[2:] = [f"{figure(table['People'].iloc[2:].sum())} elsewhere"]
    text = f"{regions.name(code)}: {people_text(regions.sizes[code])}."
    if clauses:
        text += f" The result sends {listing(clauses)}."
    return text


def most_named(k: int) -> int:
    """How many of k centers can have a circle of their own."""
    return k if k <= MOST_CIRCLES else MOST_CIRCLES - 1


def telling_centers(result: Result, in_the_way: Sequence[int] = ()) -> tuple[int, ...]:
    """The centers that most deserve a circle of their own.

    First come those that are `in_the_way` of a smaller radius, or else the center of the longest
    trip. Then come those that exchange the most rows with the first, or overlap it most.
    """
    k = result.problem.k
    labels = result.labels
    nearest = result.layout.nearest
    first = in_the_way[0] if in_the_way else int(labels[result.radius_rows[0]])
    taken_from = np.bincount(nearest[labels == first], minlength=k)
    given_to = np.bincount(labels[nearest == first], minlength=k)
    is_in_circle = result.layout.distances <= result.radius
    overlap = is_in_circle[:, is_in_circle[first]].sum(axis=1)
    closest_first = np.lexsort([-overlap, -(taken_from + given_to)]).tolist()
    ranked = list(dict.fromkeys([first, *in_the_way, *closest_first]))
    return tuple(sorted(ranked[: most_named(k)]))
