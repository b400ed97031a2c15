"""A space whose distances come from a table, such as minutes by road."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from scipy.spatial.distance import cdist

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.constants import MAX_MAGNITUDE
from kfc_core.model.space import Space


@dataclass(frozen=True, eq=False)
class TravelSpace(Space):
    """`points` and `facilities` serve only to draw a map, and may have no columns."""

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
        """Sites without coordinates are drawn at the row that is nearest to them."""
        points = np.empty((table.shape[1], 0)) if points is None else points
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
        """Between two people it is how far their costs differ: a guide, never a proof."""
        rows, columns = first.ravel().astype(np.intp), second.ravel().astype(np.intp)
        if len(rows) and rows[0] < 0:
            if len(columns) < len(self.points) // 8:
                return self.table[-1 - rows[:, None], columns]
            some, everyone = self.table[-1 - rows], np.arange(len(self.points))
            return some if np.array_equal(columns, everyone) else some.take(columns, axis=1)
        if len(columns) and columns[0] < 0:
            return self.between(second, first).T
        costs = (np.minimum(self.table.T[some], MAX_MAGNITUDE) for some in (rows, columns))
        return cdist(*costs, "chebyshev")

    def at_sites(self, sites: Ints) -> Self:
        return type(self)(self.points, self.candidates[sites], self.metric, table=self.table[sites])

    def only(self, rows: Ints) -> Self:
        table = self.table.take(rows, axis=1)
        return type(self)(self.points[rows], self.facilities, self.metric, table=table)


def capped(space: Space, longest: Floats) -> TravelSpace:
    """The same sites and people, with each row's trips above `longest` forbidden."""
    table = space.between(space.sites, space.people)
    table = np.where(table <= longest * (1 + 1e-12), table, np.inf)
    return TravelSpace(space.points, space.facilities, space.metric, table=table)
