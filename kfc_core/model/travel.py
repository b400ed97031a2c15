"""A space whose distances come from a table, such as minutes by road."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
import scipy

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.constants import MAX_MAGNITUDE
from kfc_core.model.space import Space


@dataclass(frozen=True, eq=False)
class TravelSpace(Space):
    """Here `points` and `facilities` serve only to draw a map, and may have no columns."""

    table: Floats = field(kw_only=True)  # sites x people; infinite where there is no way
    is_metric: ClassVar[bool] = False

    @classmethod
    def of(
        cls,
        table: Floats,
        points: Floats | None = None,
        facilities: Floats | None = None,
        metric: str = "euclidean",
    ) -> Self:
        """The space of this table. Sites without coordinates are drawn at their nearest row."""
        if points is None:
            points = np.empty((table.shape[1], 0))
        if facilities is None:  # a table of the wrong shape is refused below
            facilities = points[np.minimum(table.argmin(axis=1), len(points) - 1)]
        return cls(points, facilities, metric, table=table)

    def __post_init__(self) -> None:
        if self.points.shape[1]:
            super().__post_init__()
        wanted = len(self.candidates), len(self.points)
        if self.table.shape != wanted:
            raise InputError(
                f"travel has shape {self.table.shape[::-1]}, but needs a row for each of the "
                f"{wanted[1]} rows and a column for each of the {wanted[0]} sites."
            )
        valid = (self.table >= 0) & ((self.table <= MAX_MAGNITUDE) | (self.table == np.inf))
        if not valid.all():
            site, row = np.argwhere(~valid)[0]
            raise InputError(
                f"travel has {self.table[site, row]:g} in row {row}, column {site}. A cost must be "
                f"from 0 to {MAX_MAGNITUDE:g}, or missing where the trip is not possible."
            )

    # A "coordinate" here is a place in the table: 0, 1, … for people and -1, -2, … for sites.
    @cached_property
    def people(self) -> Floats:
        return np.arange(len(self.points), dtype=float)[:, None]

    @cached_property
    def sites(self) -> Floats:
        return np.arange(-1, -1 - len(self.table), -1, dtype=float)[:, None]

    @cached_property
    def nearest_site(self) -> Ints:
        return self.table.argmin(axis=0)

    def between(self, first: Floats, second: Floats) -> Floats:
        """The table's costs. Between two people it is how far their costs differ, which is a
        guide and never a proof."""
        origins = first.ravel().astype(np.intp)
        ends = second.ravel().astype(np.intp)
        if _are_sites(origins):
            return self._costs(-1 - origins, ends)
        if _are_sites(ends):
            return self._costs(-1 - ends, origins).T
        costs = (np.minimum(self.table.T[rows], MAX_MAGNITUDE) for rows in (origins, ends))
        return scipy.spatial.distance.cdist(*costs, "chebyshev")

    def _costs(self, sites: Ints, rows: Ints) -> Floats:
        """A part of the table, copied in whichever way is quickest for its shape."""
        if len(rows) < len(self.points) // 8:
            return self.table[sites[:, None], rows]
        if np.array_equal(rows, np.arange(len(self.points))):
            return self.table[sites]
        return self.table[sites].take(rows, axis=1)

    def at_sites(self, sites: Ints) -> Self:
        return type(self)(self.points, self.candidates[sites], self.metric, table=self.table[sites])

    def only(self, rows: Ints) -> Self:
        table = self.table.take(rows, axis=1)
        return type(self)(self.points[rows], self.facilities, self.metric, table=table)


def _are_sites(places: Ints) -> bool:
    return len(places) > 0 and places[0] < 0
