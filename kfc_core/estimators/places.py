"""The arguments of `fit` that name rows or sites, as places among the rows and the candidates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from kfc_core.errors import InputError
from kfc_core.estimators import inputs
from kfc_core.estimators.alignment import adjacency, along, site_labels
from kfc_core.estimators.inputs import Data
from kfc_core.estimators.labels import Axis, places
from kfc_core.estimators.locking import locks_of
from kfc_core.model.arrays import Floats, Ints
from kfc_core.model.groups import Groups
from kfc_core.model.locks import Locks
from kfc_core.model.space import Space
from kfc_core.model.today import Today, sites_in_zones


@dataclass(frozen=True, eq=False)
class Places:
    space: Space
    today: Today | None
    keep: tuple[int, ...]
    closed: tuple[int, ...]
    row_axis: Axis
    site_axis: Axis
    labels: Sequence[pd.Index]  # each way in which the arguments may name the candidates

    @classmethod
    def of(
        cls,
        data: Data,
        space: Space,
        groups: Groups,
        row_axis: Axis,
        site_axis: Axis,
        redraws: bool,
    ) -> Self:
        """The sites, today's plan, and the sites to keep and to close, from aligned data.

        Without sites, a plan that is redrawn or locked gets one in the middle of each zone.
        """
        has_sites = space.facilities is not None
        count = len(space.candidates)
        labels = site_labels(data, count) if has_sites else row_axis.labellings
        kind = "site" if has_sites else "row"

        def candidates(name: str, given: Any) -> tuple[int, ...]:
            if given is None:
                return ()
            return tuple(places(name, given, labels, count, kind).tolist())

        needs_sites = redraws or data.locked is not None
        zones_become_sites = needs_sites and not has_sites and data.current is not None
        keep = candidates("keep", data.keep)
        closed = () if zones_become_sites else candidates("close", data.close)
        today = None
        if data.current is not None:
            today = Today(inputs.zone_numbers(data.current, len(space.points)))
        if today and has_sites:
            site_of_row = places("current", data.current, labels, count, kind)
            today = Today.at_sites(site_of_row, keep if redraws else ())
        elif today and zones_become_sites:
            space, today = sites_in_zones(space, today, groups.people)
            zones = inputs.zone_labels(data.current)
            site_axis = Axis("sorted(set(current))", zones)
            labels = [zones]
            if data.close is not None:
                closed = inputs.closed_zones(data.close, zones)
        return cls(space, today, keep, tuple(dict.fromkeys(closed)), row_axis, site_axis, labels)

    def locks(self, locked: Any) -> Locks | None:
        if locked is None:
            return None
        if self.space.facilities is None:
            raise InputError("locked names sites. Give facilities, travel or current too.")
        rows, sites = len(self.space.points), len(self.space.facilities)
        return locks_of(locked, self.row_axis, rows, self.labels, sites)

    def seats(self, capacity: Any) -> Floats | None:
        if capacity is None:
            return None
        if self.space.facilities is None:
            raise InputError("capacity is the seats of sites. Give facilities or travel too.")
        in_order = along(self.site_axis, "capacity", capacity)
        return inputs.numbers("capacity", in_order, len(self.space.facilities), "sites")

    def neighbours(self, neighbors: Any) -> Ints | None:
        if neighbors is None:
            return None
        rows = len(self.space.points)
        in_order = adjacency(self.row_axis, neighbors, rows)
        return inputs.neighbour_pairs(in_order, rows, self.row_axis.labellings)
