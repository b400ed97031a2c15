"""All that is known of which rows touch, and what a planner should know of it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from kfc_core.model.arrays import Ints
from kfc_core.model.statements import public
from kfc_core.notices import Notice, counted, quoted
from kfc_core.preparing.neighbours.borders import land_of, tidied

TRIANGULATED = Notice(
    "There are no shapes, so neighbours come from a triangulation of the rows' points. It knows "
    "nothing of rivers or borders. For true neighbours, add the areas' shapes (--shapes), or a "
    "list of neighbours (--neighbors)."
)
TOUCHING, BRIDGED = "share a border", "face each other across a gap"
LISTED, ESTIMATED = "are in your list", "are estimated from the points"


@dataclass(frozen=True, eq=False)
class Graph:
    rows: int
    kinds: dict[str, Ints]  # the pairs, by how they are known
    widest_gap: float = 0  # metres

    @cached_property
    def pairs(self) -> Ints:
        return tidied(*np.vstack(list(self.kinds.values())).T)

    @cached_property
    def islands(self) -> list[Ints]:
        """The rows of each piece of land but the largest, the larger first."""
        land = land_of(self.pairs, self.rows)
        pieces: list[Ints] = np.split(
            np.argsort(land, kind="stable"), np.bincount(land).cumsum()[:-1]
        )
        return sorted(pieces, key=len, reverse=True)[1:]

    @property
    def bridged_gap(self) -> float:
        """In metres; 0 if no gap was bridged."""
        return self.widest_gap * bool(len(self.kinds.get(BRIDGED, ())))

    def nearest_of(self, some: Ints) -> Ints:
        """For each row, which of these is fewest steps away; on an island with none, the first."""
        steps = sparse.csr_array((np.ones(len(self.pairs)), self.pairs.T), (self.rows, self.rows))
        found = dijkstra(steps, False, some, return_predecessors=True, min_only=True)[2]
        return np.where(found < 0, some[0], found)

    def notices(self, names: Callable[[Ints], list[str]]) -> list[Notice]:
        if ESTIMATED in self.kinds:
            return [TRIANGULATED]
        notices = []
        if bridged := len(self.kinds.get(BRIDGED, ())):
            said = (
                f"{counted(bridged, 'pair')} of areas that do not touch, but face each other "
                f"across up to {self.widest_gap:.0f} m as along a road, count as neighbours."
            )
            notices.append(Notice(public(said)))
        if self.islands:
            rows = np.concatenate(self.islands)
            said = (
                f"{counted(len(rows), 'area')}, in {counted(len(self.islands), 'island')}, "
                f"{'does' if len(rows) == 1 else 'do'} not touch the rest. The rules on one piece "
                "and on the border cannot see across the gaps. For a bridge or a ferry, add a "
                "file of Neighbours (--neighbors) with a line of the two ids that it joins."
            )
            notices.append(Notice(public(said), f"See {quoted(names(rows), 6)}."))
        return notices
