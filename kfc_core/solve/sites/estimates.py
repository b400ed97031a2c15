"""What a cut or a ray says of many choices at once. table.py explains both."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from kfc_core.model.arrays import Bools, Floats, Ints
from kfc_core.solve.compiled import compiled
from kfc_core.solve.sites.table import NOISE, Charged, SiteTable


class Estimates(NamedTuple):
    """One entry for each choice."""

    values: Floats  # lower bounds on the total, or on the radius
    shortfalls: Floats  # above 0 if it has no plan; the higher, the farther from having one
    steps: int  # the work that this took


@dataclass(frozen=True, eq=False)
class OnTotal:
    """A cut or a ray, as each row's candidates from the cheapest up."""

    charged: Charged  # its pairs are cases x rows x ranks
    ranked: Ints  # the candidate of each of those
    home: Ints
    unplaced: Floats  # what each row is charged if it has no trip
    is_ray: bool

    @classmethod
    def of(cls, table: SiteTable, charged: Charged, k: int, is_ray: bool = False) -> Self:
        unplaced = table.unplaced(charged)
        pairs = np.minimum(charged.pairs, unplaced) if is_ray else charged.pairs
        pairs = np.ascontiguousarray(pairs.transpose(0, 2, 1))
        enough = len(table.sites) - k + 1  # of so many, one is open in any choice
        ranked = np.ascontiguousarray(np.argsort(pairs, axis=2)[:, :, :enough])
        by_rank = Charged(np.take_along_axis(pairs, ranked, 2), charged.credits, charged.credit)
        return cls(by_rank, ranked.astype(np.int16), table.home, unplaced, is_ray)

    @property
    def noise(self) -> float:
        """What rounding can add to its value."""
        return NOISE * np.abs(self.unplaced).sum()

    def estimate(self, choices: Bools) -> Estimates:
        charged = self.charged
        sums = np.empty(len(choices))
        steps = _sum_cheapest(choices, charged.pairs, self.ranked, self.home, sums)
        sums -= choices @ charged.credits + charged.credit
        nothing = np.zeros(len(choices))
        return Estimates(nothing, sums, steps) if self.is_ray else Estimates(sums, nothing, steps)


@dataclass(frozen=True, eq=False)
class Trips:
    """All pairs of a table, from the shortest trip up."""

    lengths: Floats
    sites: Ints
    rows: Ints
    home: Ints

    @classmethod
    def of(cls, table: SiteTable) -> Self:
        distances = table.distances
        order = np.argsort(distances, axis=None)[: np.isfinite(distances).sum()]
        sites, rows = np.unravel_index(order, distances.shape)
        return cls(distances.flat[order], sites.astype(np.int16), rows.astype(np.int32), table.home)


@dataclass(frozen=True, eq=False)
class OnRadius:
    """A ray under the radius goal. It falls as longer trips are allowed, and a choice needs at
    least the radius at which it reaches 0."""

    charged: Charged  # its pairs are cases x trips
    unplaced: Floats  # what each row is charged until it has a trip
    trips: Trips

    @classmethod
    def of(cls, table: SiteTable, ray: Charged, trips: Trips) -> Self:
        by_length = np.ascontiguousarray(ray.pairs[:, trips.sites, trips.rows])
        return cls(Charged(by_length, ray.credits, ray.credit), table.unplaced(ray), trips)

    def estimate(self, choices: Bools) -> Estimates:
        charged, trips = self.charged, self.trips
        noise = NOISE * np.abs(self.unplaced).sum()
        sums = self.unplaced.sum() - choices @ charged.credits - charged.credit - noise
        last = np.empty(len(choices), np.intp)
        steps = _lengthen(
            choices, charged.pairs, trips.sites, trips.rows, trips.home, self.unplaced,
            np.empty(len(self.unplaced)), sums, last,
        )  # fmt: skip
        return Estimates(np.append(0.0, trips.lengths)[last], sums, steps)


@compiled
def _sum_cheapest(choices: Bools, pairs: Floats, ranked: Ints, home: Ints, sums: Floats) -> int:
    """Fill `sums` with each choice's total of its rows' cheapest open pairs. Returns the steps."""
    steps = 0
    for number in range(len(choices)):
        is_open = choices[number]
        total = size = 0.0
        for row in range(len(home)):
            case = 0 if home[row] >= 0 and is_open[home[row]] else len(pairs) - 1
            rank = 0
            while not is_open[ranked[case, row, rank]]:
                rank += 1
            total += pairs[case, row, rank]
            size += abs(pairs[case, row, rank])
            steps += rank + 1
        sums[number] = total - NOISE * size if total < np.inf else total
    return steps


@compiled
def _lengthen(
    choices: Bools,
    pairs: Floats,
    sites: Ints,
    rows: Ints,
    home: Ints,
    unplaced: Floats,
    cheapest: Floats,
    sums: Floats,
    last: Ints,
) -> int:
    """For each choice, allow one trip after another until its entry in `sums` has fallen to 0.

    `last` is filled with the number of trips that this took, and `cheapest` is scratch.
    """
    steps = 0
    for number in range(len(choices)):
        is_open = choices[number]
        for row in range(len(home)):
            cheapest[row] = unplaced[row]
        total = sums[number]
        trip = 0
        while total > 0 and trip < len(sites):
            if is_open[sites[trip]]:
                row = rows[trip]
                case = 0 if home[row] >= 0 and is_open[home[row]] else len(pairs) - 1
                if pairs[case, trip] < cheapest[row]:
                    total -= cheapest[row] - pairs[case, trip]
                    cheapest[row] = pairs[case, trip]
            trip += 1
        sums[number] = total
        last[number] = trip
        steps += trip + len(home)
    return steps
