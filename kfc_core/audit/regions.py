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
    """A region's code has bit i set if its people reach circle i. Code 0 reaches no center."""

    result: Result
    centers: tuple[int, ...]  # with a circle of their own
    radius: float
    cluster_names: Sequence[str]

    @cached_property
    def circles(self) -> list[list[int]]:
        """The centers of each."""
        rest = [center for center in range(self.result.problem.k) if center not in self.centers]
        return [[center] for center in self.centers] + [rest] * bool(rest)

    @property
    def circle_names(self) -> list[str]:
        return [
            self.cluster_names[own[0]] if len(own) == 1 else f"Any of {len(own)} others"
            for own in self.circles
        ]

    @property
    def count(self) -> int:
        return 2 ** len(self.circles)

    @cached_property
    def distances(self) -> Floats:
        """Circles x people: to its nearest center."""
        distances = self.result.layout.distances
        return np.array([distances[own].min(axis=0) for own in self.circles])

    @cached_property
    def code(self) -> Ints:
        """Of each person."""
        return 2 ** np.arange(len(self.circles)) @ (self.distances <= self.radius)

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
        names = [
            name if len(own) == 1 else "others"
            for name, own in zip(self.circle_names, self.circles, strict=True)
        ]
        if not (reached := [name for bit, name in enumerate(names) if code >> bit & 1]):
            return "In no circle"
        said = listing(reached) + " only" * (len(reached) < len(names))
        return "Others only" if said == "others only" else said

    def table(self) -> pd.DataFrame:
        names = self.result.problem.groups.names
        table = pd.DataFrame(self.counts[self.order], columns=names)
        table.insert(0, "People", self.sizes[self.order])
        table.insert(0, "Centers in reach", [self.name(code) for code in self.order])
        return table

    def destinations(self, code: int, attribute: int | None) -> pd.DataFrame:
        """Where the result sends a region's people, the commonest first.

        Under the result's own radius, some go to a center that is out of this region's reach.
        """
        result, groups, k = self.result, self.result.problem.groups, self.result.problem.k
        sent = np.where(result.distances <= self.radius, result.labels, k)
        sent = np.where(self.code == code, sent, k + 1)
        counts = groups.counts(sent, k + 2)[:-1]
        shown = [] if attribute is None else groups.by_attribute[attribute].tolist()
        table = pd.DataFrame({f"“{groups.keys[g][1]}”": counts[:, g] for g in shown})
        table.insert(0, "People", groups.cluster_sizes(sent, k + 2)[:-1])
        table.insert(0, "Sent to", [*self.cluster_names, TOO_FAR])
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


def region_sentence(regions: Regions, code: int) -> str:
    """Its name, its count and where its people went."""
    table = regions.destinations(code, None)
    places = [
        f"{figure(people)} {'farther than λ' if at == len(regions.cluster_names) else f'to {name}'}"
        for at, name, people in table.itertuples()
    ]
    if len(places) > 3:
        places[2:] = [f"{figure(table['People'].iloc[2:].sum())} elsewhere"]
    sent = f" The result sends {listing(places)}." if places else ""
    return f"{regions.name(code)}: {people_text(regions.sizes[code])}.{sent}"


def most_named(k: int) -> int:
    """How many centers can have a circle of their own."""
    return k if k <= MOST_CIRCLES else MOST_CIRCLES - 1


def telling_centers(result: Result, in_the_way: Sequence[int] = ()) -> tuple[int, ...]:
    """Those in the way, or else that of the longest trip; then those that trade most with it."""
    k, labels, nearest = result.problem.k, result.labels, result.layout.nearest
    first = in_the_way[0] if in_the_way else int(labels[result.radius_rows[0]])
    exchanged = np.bincount(nearest[labels == first], minlength=k)
    exchanged += np.bincount(labels[nearest == first], minlength=k)
    within = result.layout.distances <= result.radius
    shared = within[:, within[first]].sum(axis=1)
    ranked = dict.fromkeys([first, *in_the_way, *np.lexsort([-shared, -exchanged]).tolist()])
    return tuple(sorted(list(ranked)[: most_named(k)]))
